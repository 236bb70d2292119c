"""Whole processes: the first solve, which compiles, a later one, and ``--help``."""

import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.log import Job, Log, Row, label
from benchmarks.options import Options
from benchmarks.part import Part
from benchmarks.process import run_process
from benchmarks.solving import BASELINE
from benchmarks.tables import by_case, of, table, worst

FIRST, LATER, HELP = "first solve", "later solve", "--help"
_REPEATS = {FIRST: 1, LATER: 3, HELP: 3}
_MOST_SECONDS = {FIRST: 60.0, LATER: 1.1, HELP: 0.5}


def _measure(log: Log, options: Options) -> None:
    pythons = {"exact": sys.executable} | (
        {BASELINE: str(options.baseline)} if options.baseline else {}
    )
    for solver, python in pythons.items():
        cache = options.scratch / solver
        log.run(
            Job(
                {"case": case, "solver": solver, "seed": repeat},
                partial(_timed, case, python, cache),
            )
            for case, repeats in _REPEATS.items()
            for repeat in range(repeats)
        )


def _timed(case: str, python: str, cache: Path) -> Row:
    command = [python, "-m", "runway_mip", *([HELP] if case == HELP else ["solve", "example10"])]
    # The user's own cache is a second place in which kernels are looked for.
    folders = {"NUMBA_CACHE_DIR": str(cache), "XDG_CACHE_HOME": str(cache)}
    if case == LATER and not cache.exists():
        run_process(command, environment=folders)
    finished = run_process(command, environment=folders)
    status = "done" if finished.exit_code == 0 else "crashed"
    return {"status": status, "seconds": finished.wall_seconds, "megabytes": finished.megabytes}


def _misses(rows: list[Row]) -> Iterator[str]:
    yield from (f"{label(row)}: crashed" for row in rows if row["status"] != "done")
    for case, own in by_case(rows).items():
        most = _MOST_SECONDS[case]
        if (seconds := worst(of(own, "exact"), "seconds")) > most:
            yield f"{case}: {seconds:.2f} s, more than {most:g}"
        if case == FIRST and 0 < (before := worst(of(own, BASELINE), "seconds")) < seconds:
            yield f"{case}: {seconds:.1f} s, where the baseline takes {before:.1f}"


def _figure(solver: str, rows: list[Row]) -> str:
    lines = [
        [case, len(own), f"{worst(own, 'seconds'):.2f}", f"{worst(own, 'megabytes'):.0f}"]
        for case, own in by_case(of(rows, solver)).items()
    ]
    return (
        table(["Process", "Runs", "Slowest, s", "Peak MB"], *lines) if lines else "It was not run."
    )


_FIGURES = {"startup": partial(_figure, "exact"), "startup-baseline": partial(_figure, BASELINE)}
PART = Part("startup", _measure, _misses, _FIGURES)
