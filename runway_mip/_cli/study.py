"""The command `study`."""

import argparse
from typing import Any

from runway_mip._cli.lists import names
from runway_mip._cli.report import add_summary_option, check_outputs, show_tables, warn_of_failures
from runway_mip._cli.running import add_harness_options, harness_from, perform
from runway_mip._solving.solve import default_threads


def add_parser(subparsers: "argparse._SubParsersAction[Any]") -> None:
    """Add the command to the command line."""
    summary = "repeat the thesis's experiment, on its own day and on simulated ones"
    parser = subparsers.add_parser("study", help=summary, description=f"{summary.capitalize()}.")
    add = parser.add_argument
    add("--days", type=int, default=31, metavar="N", help="simulated days (default: 31)")
    add("--flights", type=int, default=630, metavar="N", help="on each of them (default: 630)")
    add(
        "--methods",
        type=names,
        default="thesis-tabu,tabu,anneal,exact",
        metavar="M,...",
        help="to set beside fifo, as in bench (default: %(default)s)",
    )
    add_summary_option(parser)
    add_harness_options(parser, time_limit=10, jobs=default_threads(), output="study.csv")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Run what is missing of the experiment, and print its tables."""
    from runway_mip._studies.thesis_study import BASELINE, study_cases, study_tables

    harness = harness_from(args)
    check_outputs(args.summary, [], [harness.output or ""])
    cases = study_cases(args.days, args.flights)
    runs = harness.plan(cases, [BASELINE, *args.methods])
    records = perform(harness, runs, args)
    if records:
        tables = study_tables(cases, records)
        show_tables(tables, args.summary, main=tables[min(2, len(tables) - 1)])
        warn_of_failures(records)
    if len(records) < len(runs):
        raise KeyboardInterrupt
    return 0
