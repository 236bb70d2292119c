"""The command `shifts`."""

import argparse
from dataclasses import replace
from typing import Any

from runway_mip._cli.lists import counts
from runway_mip._cli.options import add_reading_options, add_rule_options, load_instance
from runway_mip._cli.report import add_summary_option, check_outputs, show_tables, warn_of_failures
from runway_mip._cli.running import add_harness_options, harness_from, perform
from runway_mip._problem.errors import InputError
from runway_mip._solving.solve import default_threads


def add_parser(subparsers: "argparse._SubParsersAction[Any]") -> None:
    """Add the command to the command line."""
    summary = "show the saving that each limit on reordering leaves"
    parser = subparsers.add_parser("shifts", help=summary, description=f"{summary.capitalize()}.")
    add = parser.add_argument
    add("instance", metavar="INSTANCE", help="a file, or the name of a bundled instance")
    add(
        "--limits",
        type=counts,
        default="0,1,2,3,5,10,20",
        metavar="K,...",
        help="the values of --max-shift to try, besides none (default: %(default)s)",
    )
    add("--runways", type=int, metavar="N", help="(default: the instance's own)")
    add("--plot", metavar="FILE", help="plot the saving against the limit (.png, .svg, .pdf)")
    add_summary_option(parser)
    add_harness_options(parser, time_limit=30, jobs=default_threads(), output="shifts.csv")
    add_rule_options(parser)
    add_reading_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Solve under each limit, and print the trade-off."""
    from runway_mip._studies.analysis.plots import save
    from runway_mip._studies.shift_study import plan_shifts, shift_plot, shift_table

    if args.max_shift is not None:
        raise InputError("shifts tries several values of --max-shift: give them as --limits")
    harness = harness_from(args)
    instance = load_instance(args.instance, args)
    if args.runways is not None:
        instance = replace(instance, runways=args.runways)
    check_outputs(args.summary, [args.plot], [args.instance, harness.output or ""])
    runs = plan_shifts(harness, instance, args.limits)
    records = perform(harness, runs, args)
    table = shift_table(runs, records)
    show_tables([table], args.summary, main=table)
    warn_of_failures(records)
    if len(records) < len(runs):
        raise KeyboardInterrupt
    if args.plot:
        save(shift_plot(table), args.plot)
    return 0
