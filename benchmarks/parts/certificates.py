"""Verifies the kept certificates, each in a new process."""

import json
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.cases import Case, airports, orlib
from benchmarks.log import Job, Log, Row
from benchmarks.options import Options
from benchmarks.part import Part
from benchmarks.process import CHECKOUT, RUNWAY_MIP, run_process
from benchmarks.references import exceeds
from benchmarks.tables import table, worst
from benchmarks.targets import MOST_MEGABYTES

KEPT_CERTIFICATES = CHECKOUT / "benchmarks" / "certificates"
_LIMIT = 600
_MOST_SECONDS_IN_ALL = 300


def kept_cases(options: Options) -> list[Case]:
    """Return the cases that have a certificate."""
    return [*orlib(options), *airports(options)]


def verified(case: Case, path: Path) -> Row:
    """Return the verifier's verdict, with the wall time and peak memory of its whole process."""
    arguments = f"--runways={case.runways}", f"--time-limit={_LIMIT}", "--json"
    command = [*RUNWAY_MIP, "verify", str(case.path), str(path), *arguments]
    finished = run_process(command, 2 * _LIMIT)
    answer = json.loads(finished.output or "{}")
    is_optimal = finished.exit_code == 0 and answer["gap"] == 0
    return {
        "status": "optimal" if is_optimal else "refused",
        "cost": answer.get("cost"),
        "best_known": case.reference and case.reference.cost,
        "seconds": finished.wall_seconds,
        "megabytes": finished.megabytes,
        "kilobytes": path.stat().st_size / 1000 if path.exists() else 0,
        "note": None if is_optimal else answer.get("message", finished.errors.strip()),
    }


def _measure(log: Log, options: Options) -> None:
    cases = kept_cases(options)
    paths = {case: KEPT_CERTIFICATES / f"{case.name}.json" for case in options.sampled(cases)}
    for case, path in paths.items():
        if options.rewrite_certificates and log.wants({"case": case.name}):
            _rewrite(case, path)
    jobs = (
        Job({"case": case.name, "set_size": len(cases)}, partial(verified, case, path))
        for case, path in paths.items()
    )
    log.run(jobs, side_by_side=True)


def _rewrite(case: Case, path: Path) -> None:
    arguments = f"--runways={case.runways}", f"--time-limit={_LIMIT}", f"--certificate={path}"
    finished = run_process([*RUNWAY_MIP, "solve", str(case.path), *arguments], 3 * _LIMIT)
    if finished.exit_code != 0:
        raise SystemExit(f"{path.name} could not be rewritten: {finished.errors}")


def _misses(rows: list[Row]) -> Iterator[str]:
    for row in rows:
        cost, known = row["cost"], row["best_known"]
        if row["status"] != "optimal":
            yield f"{row['case']}: {row['note']}"
        elif known is not None and (exceeds(cost, known) or exceeds(known, cost)):
            yield f"{row['case']}: WRONG: it proves {cost}, but the reference value is {known}"
        if row["megabytes"] > MOST_MEGABYTES:
            yield f"{row['case']}: {row['megabytes']} MB, more than {MOST_MEGABYTES}"
    if (seconds := sum(row["seconds"] for row in rows)) > _MOST_SECONDS_IN_ALL:
        yield f"{seconds:.0f} s in all, more than {_MOST_SECONDS_IN_ALL}"


def _figure(rows: list[Row]) -> str:
    cells = {
        "Certificates run": f"{len(rows)} of {rows[0]['set_size']}",
        "Shown optimal": sum(row["status"] == "optimal" for row in rows),
        "Seconds in all": f"{sum(row['seconds'] for row in rows):.0f}",
        "Slowest, s": f"{worst(rows, 'seconds'):.1f}",
        "Peak MB": f"{worst(rows, 'megabytes'):.0f}",
        "kB in all": f"{sum(row['kilobytes'] for row in rows):.0f}",
    }
    return table(list(cells), list(cells.values()))


PART = Part("certificates", _measure, _misses, {"certificates": _figure})
