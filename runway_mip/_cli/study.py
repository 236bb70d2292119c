"""`runway-mip study`: repeats the thesis's experiment."""

import argparse
from typing import Any

from runway_mip._cli.report import add_summary_option, check_outputs, show_tables, warn_of_failures
from runway_mip._cli.running import add_harness_options, harness_from, method_labels, perform
from runway_mip._solving.cores import default_threads


def add_parser(subparsers: Any) -> None:
    """Add the command and its options."""
    summary = "repeat the thesis's experiment, on its own day and on simulated ones"
    parser = subparsers.add_parser("study", help=summary, description=summary)
    add = parser.add_argument
    add("--days", type=int, default=31, metavar="N", help="simulated days (default: 31)")
    add("--flights", type=int, default=630, metavar="N", help="on each of them (default: 630)")
    add(
        "--methods",
        type=method_labels,
        default="thesis-tabu,tabu,anneal,exact",
        metavar="M,...",
        help="to set beside fifo, as in bench (default: %(default)s)",
    )
    add_summary_option(parser)
    add_harness_options(parser, time_limit=10, jobs=default_threads(), output="study.csv")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Run what is missing of the experiment, and print its tables."""
    from runway_mip._studies.analysis.conditions import conditions
    from runway_mip._studies.analysis.gaps import comparable
    from runway_mip._studies.experiments.thesis import (
        BASELINE,
        THESIS_DAYS,
        study_cases,
        study_tables,
    )
    from runway_mip._studies.record import Record

    harness = harness_from(args)
    check_outputs(args, [], [harness.output or ""])
    cases = study_cases(args.days, args.flights)

    def report(records: list[Record], stored: list[Record]) -> None:
        tables = study_tables(cases, records, stored)
        main = tables[: len(THESIS_DAYS) + 1][-1]
        show_tables([*tables, conditions(comparable(records))], args.summary, main, args.text_width)
        warn_of_failures(records)

    return perform(harness.plan(cases, [BASELINE, *args.methods]), args, report)
