"""The command line: ``python -m benchmarks [PART...]``."""

import argparse
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path

from benchmarks.kept import with_kept
from benchmarks.log import Log, code_digest, read_rows
from benchmarks.machine import describe_machine
from benchmarks.options import ALL, DATA, KEPT_SCHEDULES, RESULTS, Options
from benchmarks.pages import filled, make_figures, pages, read_results
from benchmarks.parts import PARTS
from benchmarks.parts.suites import SUITES
from benchmarks.references import read_lines, write_lines
from benchmarks.tables import of
from benchmarks.workers import warm_workers
from runway_mip._cli.lists import counts
from runway_mip._files.text.output import write_text


def main(arguments: Sequence[str] | None = None) -> int:
    """Measure and report. Return 1 if a chosen part misses a target."""
    parser = _parser()
    args = parser.parse_args(arguments)
    if unknown := [name for name in args.parts if name not in PARTS]:
        parser.error(f"there is no part {unknown[0]!r}: choose from {', '.join(PARTS)}")
    names = list(dict.fromkeys(args.parts or PARTS))
    is_published = args.results.resolve() == RESULTS
    args.data = args.data.resolve()
    args.schedules = KEPT_SCHEDULES if is_published else args.results / "schedules"
    try:
        for name in () if args.report else names:
            _measure(name, args)
    except KeyboardInterrupt:
        print("Stopped. The same command goes on from here.")
        return 130
    if is_published:
        _publish(args.data)
    figures, misses = make_figures(args.results), []
    if not is_published and any(suite.name in names for suite in SUITES):
        print(*(figures[key] for key in ("proofs", "costs", "peers", "baseline")), sep="\n\n")
    for name in names:
        if rows := read_rows(args.results / f"{name}.csv"):
            print(*(f"\n{figures[key]}\n" for key in PARTS[name].figures), sep="", end="")
            misses += [f"{name}: {miss}" for miss in PARTS[name].misses(rows)]
            if any(row["code"] != code_digest() for row in rows):
                print(f"{name}: its rows are from other code than this checkout's")
    print(f"Misses: {len(misses)}", *misses, sep="\n")
    return 1 if misses else 0


def _measure(name: str, args: argparse.Namespace) -> None:
    path, began = args.results / f"{name}.csv", time.monotonic()
    if args.again:
        path.unlink(missing_ok=True)
    log = Log(path, args.only, any_code=args.any_code)
    before = log.rows
    with tempfile.TemporaryDirectory() as scratch, warm_workers():
        chosen = {field.name: getattr(args, field.name, None) for field in fields(Options)}
        PARTS[name].measure(log, Options(**chosen | {"scratch": Path(scratch)}))  # type: ignore[arg-type]
    if log.rows != before:
        write_text(args.results / "machine.md", describe_machine())
        print(f"{name}: done in {time.monotonic() - began:.0f} s", flush=True)


def _publish(data: Path) -> None:
    """Bring the reference values and the manual up to date."""
    results = read_results(RESULTS)
    proofs = [row for suite in SUITES for row in of(results[suite.name], "exact")]
    write_lines([with_kept(line, data, KEPT_SCHEDULES, proofs) for line in read_lines()])
    figures = make_figures(RESULTS)
    for page in pages():
        if (new := filled(old := page.read_text(encoding="utf-8"), figures)) != old:
            write_text(page, new)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description="Measure runway-mip against its targets, and fill the manual's figures.",
    )
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help=f"all by default: {', '.join(PARTS)}")
    add("--data", type=Path, default=DATA, metavar="FOLDER", help="the sets (../shared/data)")
    add("--baseline", type=_python, metavar="PYTHON", help="a Python that has another release")
    add("--sample", type=_size, metavar="N", help="cases of each part, or all")
    add("--peer-sample", type=_size, metavar="N", help="how many of those the peers get")
    add("--seeds", type=counts, default=[0], metavar="N,...", help="of our methods (0)")
    add("--time-limit", type=float, metavar="S", help="replaces every solver's, but no target")
    add("--work-limit", type=float, metavar="W", help="replaces that of the ablations")
    add(
        "--only",
        type=_pattern,
        default="",
        metavar="REGEX",
        help="runs such as 'airland9-r2 exact'",
    )
    add("--results", type=Path, default=RESULTS, metavar="FOLDER", help="leaves the manual alone")
    add("--again", action="store_true", help="discard the parts' rows first")
    add("--any-code", action="store_true", help="go on from rows that other code made")
    add("--report", action="store_true", help="measure nothing, and fill the figures")
    add("--rewrite-certificates", action="store_true", help="solve each case for a new one")
    return parser


def _size(text: str) -> int:
    if text != "all" and not text.isdecimal():
        raise argparse.ArgumentTypeError(f"a sample is a whole number or all, not {text!r}")
    return ALL if text == "all" else int(text)


def _python(text: str) -> Path:
    # Not resolved, since a virtual environment's Python is a link out of it.
    if (found := shutil.which(text)) is None or Path(found).absolute() == Path(sys.executable):
        raise argparse.ArgumentTypeError(f"{text} is not the Python of another environment")
    return Path(found).absolute()


def _pattern(text: str) -> re.Pattern[str]:
    try:
        return re.compile(text)
    except re.error as error:
        raise argparse.ArgumentTypeError(str(error)) from None


if __name__ == "__main__":
    sys.exit(main())
