"""`runway-mip tradeoff`: the least cost against the limit on makespan or worst delay."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from runway_mip._cli.options import add_instance_arguments, input_paths, named_instance
from runway_mip._cli.report import add_summary_option, check_outputs, show_tables, write_tables
from runway_mip._cli.solving import add_method_options, method_from
from runway_mip._files.formats.schedules import schedule_rows
from runway_mip._files.text.json_text import FORMAT, json_text
from runway_mip._files.text.messages import LOG
from runway_mip._files.text.output import ensure_suffix, ensure_writable, write_text
from runway_mip._problem.errors import InputError, as_count
from runway_mip._problem.objectives import OBJECTIVES
from runway_mip._reports.counter import step_counter
from runway_mip._solving.methods import choose
from runway_mip._solving.solve import check_options

if TYPE_CHECKING:
    from runway_mip._studies.experiments.tradeoff import Tradeoff

MOST_POINTS = 1000


def add_parser(subparsers: Any) -> None:
    """Add the command and its options."""
    summary = "show the least cost under each limit on makespan or worst delay"
    parser = subparsers.add_parser(
        "tradeoff",
        help=summary,
        description=summary,
        usage="%(prog)s INSTANCE --against makespan|max-delay [options]",
    )
    add = parser.add_argument
    add("--against", required=True, choices=OBJECTIVES[1:], help="what is limited")
    add("--points", type=int, default=10, metavar="N", help="the most rows (10)")
    add_method_options(parser.add_argument_group("solving"), 30.0, "each solve")
    add = (group := parser.add_argument_group("output")).add_argument
    add("--json", action="store_true", help="print one JSON object and nothing else")
    add("--output", metavar="FILE", help="save the rows as .csv, or with their schedules as .json")
    add("--plot", metavar="FILE", help="plot the cost against the limit (.png, .svg, .pdf)")
    add_summary_option(group)
    add_instance_arguments(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Return 1 if there is no point. After Ctrl-C, report those that are done."""
    from runway_mip._studies.experiments.tradeoff import Tradeoff

    if args.objective not in (None, "cost"):
        raise InputError(f"tradeoff minimises the cost: for {args.objective}, give only --against")
    choice = choose(method_from(args))
    if choice.name == "fifo":
        raise InputError("fifo follows the queue, so it cannot keep a limit")
    count = as_count(args.points, "--points", least=2, most=MOST_POINTS)
    limits = args.time_limit, args.seed, args.threads, args.iterations, False, args.work_limit
    time_limit, options = check_options(choice, *limits)
    instance = named_instance(args)
    check_outputs(args, [args.plot], [*input_paths(args), args.output or ""])
    if args.output is not None:
        ensure_suffix(args.output, (".csv", ".json"), "the rows")
        ensure_writable(args.output, input_paths(args))
    tradeoff = Tradeoff(instance, args.against, choice, time_limit, options)
    try:
        with step_counter("Points") as on_solve:
            tradeoff.run(count, on_solve)
    except KeyboardInterrupt:
        LOG.warning("Interrupted: these are the points so far.")
        _report(tradeoff, args)
        raise
    _report(tradeoff, args)
    return 0 if tradeoff.points() else 1


def _report(tradeoff: Tradeoff, args: argparse.Namespace) -> None:
    """Save, plot and print. A file that cannot be written must not lose the printed rows."""
    from runway_mip._studies.analysis.plots import save
    from runway_mip._studies.analysis.tables import to_csv
    from runway_mip._studies.experiments.tradeoff import tradeoff_plot, tradeoff_table

    table, least = tradeoff_table(tradeoff), tradeoff.least
    try:
        if table.frame.empty:
            why = "" if least is None else f" ({least.status}): {least.reason}"
            LOG.warning("No schedule, and so no points%s", why)
            return
        if args.output is not None:
            is_json = Path(args.output).suffix.lower() == ".json"
            write_text(args.output, _json(tradeoff) if is_json else to_csv(table.frame))
        write_tables([table], args.summary, table, args.text_width)
        if args.plot is not None:
            save(tradeoff_plot(table, tradeoff.limited), args.plot)
    finally:
        if args.json:
            sys.stdout.write(_json(tradeoff))
        elif not table.frame.empty:
            show_tables([table], [], table)


def _json(tradeoff: Tradeoff) -> str:
    instance, least = tradeoff.limited, tradeoff.least
    points = [
        point._asdict() | {"schedule": point.schedule and schedule_rows(point.schedule, instance)}
        for point in tradeoff.points()
    ]
    names = ("status", "cost", "bound", "reason")
    return json_text(
        {
            "format": FORMAT,
            "instance": instance.name,
            "against": instance.objective,
            "time_unit": instance.time_unit,
            "least": least and {name: getattr(least, name) for name in names},
            "points": points,
        }
    )
