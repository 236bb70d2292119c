"""The command line: ``python -m benchmarks SUITE...``."""

import argparse
import math
import re
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from benchmarks.kept import KEPT_SCHEDULES
from benchmarks.machine import describe_machine
from benchmarks.measuring import measure
from benchmarks.process import CHECKOUT
from benchmarks.runs import PEERS, Row, Run, Solve
from benchmarks.suites import SUITES, TOTAL_SECONDS
from benchmarks.tables import markdown, progress_line, write_tables

# Benchmarks with options of their own, and the modules whose `main` takes them.
COMMANDS = {"soundness": "benchmarks.soundness.command"}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the suites, and return 1 if any run misses its target or contradicts a reference."""
    arguments = sys.argv[1:] if arguments is None else arguments
    if arguments and arguments[0] in COMMANDS:
        return int(import_module(COMMANDS[arguments[0]]).main(arguments[1:]))
    options = _parser().parse_args(arguments)
    misses = []
    try:
        for suite in dict.fromkeys(options.suites):
            misses += [f"{suite}: {miss}" for miss in _run_suite(suite, options)]
    except KeyboardInterrupt:
        return 130
    print(f"Misses: {len(misses)}", *misses, sep="\n")
    return 1 if misses else 0


def _run_suite(suite: str, options: argparse.Namespace) -> list[str]:
    rows: list[Row] = []
    with tempfile.TemporaryDirectory() as scratch:
        runs = SUITES[suite](options.data.resolve(), Path(scratch))
        for run in _possible(suite, (run for run in runs if options.only.search(run.label))):
            if isinstance(run, Solve) and options.time_limit is not None:
                run = replace(run, time_limit=options.time_limit)
            options.results.mkdir(parents=True, exist_ok=True)
            (options.results / "machine.md").write_text(describe_machine(), encoding="utf-8")
            rows.append(row := measure(run, options.schedules))
            write_tables(rows, options.results, suite)
            print(progress_line(row), *row.misses, sep="\n  MISS: ", flush=True)
    print(f"\n{markdown(rows)}" if rows else f"{suite}: skipped, since it has nothing to run")
    misses = [f"{row.label}: {miss}" for row in rows for miss in row.misses]
    total = sum(row.charged_seconds for row in rows if row.solver not in PEERS)
    if total > (most := TOTAL_SECONDS.get(suite, math.inf)):
        misses.append(f"our solves took {total:.1f} s in all, more than {most:g} s")
    return misses


def _possible(suite: str, runs: Iterable[Run]) -> list[Run]:
    """Leave out the runs that lack their data or their solver, and say so."""
    obstacles = [(run, _obstacle(run)) for run in runs]
    for obstacle, count in Counter(obstacle for _, obstacle in obstacles if obstacle).items():
        print(f"{suite}: skipping {count} run(s), since {obstacle}")
    return [run for run, obstacle in obstacles if not obstacle]


def _obstacle(run: Run) -> str | None:
    if isinstance(run, Solve) and not run.case.path.exists():
        return f"their data is not in {run.case.path.parent}"
    if isinstance(run, Solve) and run.solver == "cp-sat" and find_spec("ortools") is None:
        return "OR-Tools is not installed: it is in the extra `peers`"
    return None


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description="Measure runway-mip against its targets.",
        epilog=f"These stand alone, each with its own --help: {', '.join(COMMANDS)}.",
    )
    parser.add_argument(
        "suites", nargs="+", choices=SUITES, metavar="SUITE", help=", ".join(SUITES)
    )
    parser.add_argument(
        "--time-limit", type=float, metavar="S", help="replaces every limit, but no target"
    )
    parser.add_argument(
        "--only",
        type=_pattern,
        default="",
        metavar="REGEX",
        help="only the runs whose label, such as 'airland9-r2 exact', has a match",
    )
    for flag, default, meaning in (
        ("--data", CHECKOUT.parent / "shared" / "data", "the data sets (../shared/data)"),
        ("--results", CHECKOUT / "benchmarks" / "results", "the tables (benchmarks/results)"),
        ("--schedules", KEPT_SCHEDULES, "our best schedules (benchmarks/schedules)"),
    ):
        parser.add_argument(flag, type=Path, default=default, metavar="FOLDER", help=meaning)
    return parser


def _pattern(text: str) -> re.Pattern[str]:
    try:
        return re.compile(text)
    except re.error as error:
        raise argparse.ArgumentTypeError(str(error)) from None


if __name__ == "__main__":
    sys.exit(main())
