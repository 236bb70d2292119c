"""`runway-mip shifts`: the saving against the limit on reordering."""

import argparse
from typing import Any

from runway_mip._cli.lists import counts
from runway_mip._cli.options import add_instance_arguments, input_paths, named_instance
from runway_mip._cli.report import add_summary_option, check_outputs, show_tables, warn_of_failures
from runway_mip._cli.running import add_harness_options, harness_from, perform
from runway_mip._problem.errors import InputError
from runway_mip._reports.figures import objective_text
from runway_mip._solving.cores import default_threads


def add_parser(subparsers: Any) -> None:
    """Add the command and its options."""
    summary = "show the saving that each limit on reordering leaves"
    parser = subparsers.add_parser(
        "shifts", help=summary, description=summary, usage="%(prog)s INSTANCE [options]"
    )
    add = parser.add_argument
    add(
        "--limits",
        type=counts,
        default="0,1,2,3,5,10,20",
        metavar="K,...",
        help="the values of --max-shift to try, besides none (default: %(default)s)",
    )
    add("--plot", metavar="FILE", help="plot the saving against the limit (.png, .svg, .pdf)")
    add_summary_option(parser)
    add_harness_options(parser, time_limit=30, jobs=default_threads(), output="shifts.csv")
    add_instance_arguments(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Solve under each limit, and print the trade-off."""
    from runway_mip._studies.analysis.conditions import conditions
    from runway_mip._studies.analysis.gaps import comparable
    from runway_mip._studies.analysis.plots import save
    from runway_mip._studies.experiments.shifts import plan_shifts, shift_plot, shift_table
    from runway_mip._studies.record import Record

    if args.max_shift is not None:
        raise InputError("shifts tries several values of --max-shift: give them as --limits")
    harness = harness_from(args)
    instance = named_instance(args)
    check_outputs(args, [args.plot], [*input_paths(args), harness.output or ""])
    runs = plan_shifts(harness, instance, args.limits)

    def report(records: list[Record], _: list[Record]) -> None:
        table = shift_table(runs, records)
        show_tables([table, conditions(comparable(records))], args.summary, table, args.text_width)
        warn_of_failures(records)
        if args.plot and len(records) == len(runs):
            save(shift_plot(table, objective_text(instance)), args.plot)

    return perform(runs, args, report)
