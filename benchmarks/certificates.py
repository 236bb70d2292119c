"""``python -m benchmarks certificates``: verifies the kept certificates, each in a new process."""

import argparse
import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.process import CHECKOUT, run_process
from benchmarks.references import exceeds, find_reference
from benchmarks.runs import RUNWAY_MIP, Case, Solve
from benchmarks.suites import BANDED_DAY, DAY, airports, orlib
from benchmarks.tables import table
from runway_mip._files.text.output import csv_text, write_text

KEPT_CERTIFICATES = CHECKOUT / "benchmarks" / "certificates"
_ORLIB_SECONDS, _AIRPORT_SECONDS, _DAY_SECONDS = 300.0, 30.0, 600.0
_MOST_MEGABYTES, _MOST_KILOBYTES = 2000, 5000
_SOLVING_SECONDS = 600


class Row(NamedTuple):
    """One verification, with the wall time and peak memory of its whole process."""

    case: str
    verdict: str
    cost: float | None
    seconds: float
    megabytes: int
    kilobytes: float


def main(arguments: Sequence[str]) -> int:
    """Return 1 if a certificate does not prove its case optimal, or a target is missed."""
    options = _parser().parse_args(arguments)
    cases = [case for case in kept_cases(options.data) if re.search(options.only, case.name)]
    present = [case for case in cases if case.path.exists()]
    if absent := len(cases) - len(present):
        print(f"Skipping {absent} case(s), since their data is not in {options.data}")
    rows, misses = {}, []
    for case in present:
        path = options.certificates.resolve() / f"{case.name}.json"
        if options.rewrite:
            misses += _rewrite(case, path)
        rows[case] = row = _verify(case, path)
        print(f"{row.case}: {row.verdict}, {row.seconds} s, {row.megabytes} MB", flush=True)
    if rows:
        _write_tables(list(rows.values()), options.results)
    misses += find_misses(rows)
    print(f"Misses: {len(misses)}", *misses, sep="\n")
    return 1 if misses else 0


def kept_cases(data: Path) -> list[Case]:
    """Return the cases of the suites `orlib` and `airports` that `exact` proves optimal."""
    runs = [run for suite in (orlib, airports) for run in suite(data.resolve(), data)]
    cases = dict.fromkeys(run.case for run in runs if isinstance(run, Solve))
    return [case for case in cases if case != BANDED_DAY]


def find_misses(rows: dict[Case, Row]) -> Iterator[str]:
    """Yield each target that the rows miss."""
    orlib_seconds = 0.0
    for case, row in rows.items():
        reference = find_reference(case)
        if row.verdict != "optimal" or row.cost is None:
            yield f"{row.case}: {row.verdict}"
        elif reference and (
            exceeds(row.cost, reference.cost) or exceeds(reference.bound, row.cost)
        ):
            yield f"{row.case}: {row.cost} contradicts the reference values"
        if row.megabytes > _MOST_MEGABYTES:
            yield f"{row.case}: {row.megabytes} MB, more than {_MOST_MEGABYTES}"
        if case.path.parent.name == "orlib":
            orlib_seconds += row.seconds
        elif row.seconds > (most := _DAY_SECONDS if case == DAY else _AIRPORT_SECONDS):
            yield f"{row.case}: {row.seconds} s, more than {most:g}"
    if orlib_seconds > _ORLIB_SECONDS:
        yield f"OR-Library: {orlib_seconds:.0f} s in all, more than {_ORLIB_SECONDS:g}"
    if (size := sum(row.kilobytes for row in rows.values())) > _MOST_KILOBYTES:
        yield f"the certificates take {size:.0f} kB, more than {_MOST_KILOBYTES}"


def _rewrite(case: Case, path: Path) -> list[str]:
    path.parent.mkdir(parents=True, exist_ok=True)
    options = f"--runways={case.runways}", f"--time-limit={_SOLVING_SECONDS}"
    command = [*RUNWAY_MIP, "solve", str(case.path), *options, f"--certificate={path}"]
    finished = run_process(command, 3 * _SOLVING_SECONDS)
    return [] if finished.exit_code == 0 else [f"{case.name}: not rewritten: {finished.errors}"]


def _verify(case: Case, path: Path) -> Row:
    options = f"--runways={case.runways}", f"--time-limit={_DAY_SECONDS}", "--json"
    command = [*RUNWAY_MIP, "verify", str(case.path), str(path), *options]
    finished = run_process(command, 2 * _DAY_SECONDS)
    answer = json.loads(finished.output or "{}")
    is_optimal = finished.exit_code == 0 and answer["gap"] == 0
    return Row(
        case=case.name,
        verdict="optimal" if is_optimal else answer.get("message", finished.errors.strip()),
        cost=answer.get("cost"),
        seconds=round(finished.wall_seconds, 2),
        megabytes=round(finished.megabytes),
        kilobytes=round(path.stat().st_size / 1000, 1) if path.exists() else 0.0,
    )


def _write_tables(rows: list[Row], folder: Path) -> None:
    total = Row(
        case="in all",
        verdict=f"{sum(row.verdict == 'optimal' for row in rows)} of {len(rows)}",
        cost=None,
        seconds=round(sum(row.seconds for row in rows), 2),
        megabytes=max(row.megabytes for row in rows),
        kilobytes=round(sum(row.kilobytes for row in rows), 1),
    )
    lines = [["" if cell is None else str(cell) for cell in row] for row in (*rows, total)]
    folder.mkdir(parents=True, exist_ok=True)
    write_text(folder / "certificates.csv", csv_text([Row._fields, *rows]).replace("\r\n", "\n"))
    write_text(folder / "certificates.md", table(list(Row._fields), *lines))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks certificates", description=__doc__)
    add = parser.add_argument
    add("--rewrite", action="store_true", help="solve each case again for a new certificate")
    add("--only", default="", metavar="REGEX", help="only the cases, such as airland9-r2, it finds")
    folder: dict[str, Any] = {"type": Path, "metavar": "FOLDER"}
    add("--data", default=CHECKOUT.parent / "shared" / "data", help="the data sets", **folder)
    add("--results", default=CHECKOUT / "benchmarks" / "results", help="the tables", **folder)
    add("--certificates", default=KEPT_CERTIFICATES, help="where they are kept", **folder)
    return parser
