"""The command line: ``python -m benchmarks SUITE...``."""

import argparse
import os
import re
import sys
import tempfile
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from benchmarks.judging import joint_misses
from benchmarks.kept import KEPT_SCHEDULES
from benchmarks.machine import describe_machine
from benchmarks.measuring import measure
from benchmarks.planning import Choices, plan_runs
from benchmarks.process import CHECKOUT
from benchmarks.suites import SUITES
from benchmarks.tables import markdown, progress_line, read_rows, write_tables
from runway_mip._solving.cores import usable_cores

# Benchmarks with options of their own, and the modules whose `main` takes them.
COMMANDS = {
    "soundness": "benchmarks.soundness.command",
    "replay": "benchmarks.replay",
    "certificates": "benchmarks.certificates",
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the suites, and return 1 if any run misses its target or contradicts a reference."""
    arguments = sys.argv[1:] if arguments is None else arguments
    if arguments and arguments[0] in COMMANDS:
        return int(import_module(COMMANDS[arguments[0]]).main(arguments[1:]))
    parser = _parser()
    options = parser.parse_args(arguments)
    if options.side_by_side and not (hasattr(os, "sched_setaffinity") and usable_cores() > 1):
        parser.error("--side-by-side needs Linux and two cores")
    misses = []
    try:
        for suite in dict.fromkeys(options.suites):
            misses += [f"{suite}: {miss}" for miss in _run_suite(suite, options)]
    except KeyboardInterrupt:
        return 130
    print(f"Misses: {len(misses)}", *misses, sep="\n")
    return 1 if misses else 0


def _run_suite(suite: str, options: argparse.Namespace) -> list[str]:
    choices = Choices(*(getattr(options, name) for name in Choices._fields))
    rows = {row.label: row for row in (read_rows(options.results, suite) if options.only else ())}
    misses = []
    with tempfile.TemporaryDirectory() as scratch:
        batches = plan_runs(suite, SUITES[suite](options.data.resolve(), Path(scratch)), choices)
        for batch in batches:
            options.results.mkdir(parents=True, exist_ok=True)
            (options.results / "machine.md").write_text(describe_machine(), encoding="utf-8")
            for row in measure(batch, options.schedules):
                rows[row.label] = row
                misses += [f"{row.label}: {miss}" for miss in row.misses]
                print(progress_line(row), *row.misses, sep="\n  MISS: ", flush=True)
            write_tables([*rows.values()], options.results, suite)
    if not batches:
        print(f"{suite}: skipped, since it has nothing to run")
        return []
    print(f"\n{markdown([*rows.values()])}")
    return [*misses, *joint_misses(suite, [*rows.values()])]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description="Measure runway-mip against its targets.",
        epilog=f"These stand alone, each with its own --help: {', '.join(COMMANDS)}.",
    )
    parser.add_argument(
        "suites", nargs="+", choices=SUITES, metavar="SUITE", help=", ".join(SUITES)
    )
    add = parser.add_argument
    add("--time-limit", type=float, metavar="S", help="replaces every limit, but no target")
    add("--peer-time-limit", type=float, metavar="S", help="replaces that of HiGHS and CP-SAT")
    add("--seeds", type=_seeds, metavar="N,...", help="replaces the seeds of our methods")
    add(
        "--only",
        type=_pattern,
        metavar="REGEX",
        help="redoes only the runs whose label, such as 'airland9-r2 exact', has a match",
    )
    add("--baseline", type=_checkout, metavar="FOLDER", help="also runs that checkout's exact")
    add("--side-by-side", action="store_true", help="runs one-core solvers two at a time, pinned")
    for flag, default, meaning in (
        ("--data", CHECKOUT.parent / "shared" / "data", "the data sets (../shared/data)"),
        ("--results", CHECKOUT / "benchmarks" / "results", "the tables (benchmarks/results)"),
        ("--schedules", KEPT_SCHEDULES, "our best schedules (benchmarks/schedules)"),
    ):
        parser.add_argument(flag, type=Path, default=default, metavar="FOLDER", help=meaning)
    return parser


def _seeds(text: str) -> list[int]:
    if not re.fullmatch(r"\d+(,\d+)*", text):
        raise argparse.ArgumentTypeError(f"seeds are written as 0,1,2, not as {text!r}")
    return [int(seed) for seed in text.split(",")]


def _checkout(text: str) -> Path:
    # Python would quietly run the installed package in its place.
    if not Path(text, "runway_mip", "__main__.py").exists():
        raise argparse.ArgumentTypeError(f"{text} is no checkout of runway-mip")
    return Path(text).resolve()


def _pattern(text: str) -> re.Pattern[str]:
    try:
        return re.compile(text)
    except re.error as error:
        raise argparse.ArgumentTypeError(str(error)) from None


if __name__ == "__main__":
    sys.exit(main())
