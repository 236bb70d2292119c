"""The open model under added rows, and `mip`: its proofs, its solvers and its aids."""

import json
import math
import random
import shutil
import sys
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from statistics import mean
from typing import Any

from benchmarks.cases import Case, orlib
from benchmarks.log import Job, Log, Row, label
from benchmarks.options import Options, given
from benchmarks.part import Part
from benchmarks.process import run_process
from benchmarks.references import exceeds
from benchmarks.solving import solve_job
from benchmarks.tables import GAP, distinct, gap, is_proven, percent, table, total_seconds, worst
from benchmarks.targets import MOST_MEGABYTES, faults
from runway_mip import Instance, Result, build_model, read, solve, solve_model
from runway_mip._files.formats.instance_json import instance_from_json

HORIZON, SMALL_TIME_LIMIT, TIME_LIMIT, AIDS_TIME_LIMIT = 400, 10.0, 30.0, 5.0
GIVEN, DEFAULT = f"Small cases with rows, `horizon={HORIZON}`", "The same, default horizon"
KNOWN, NEARBY = "Rows that a tightened model gets wrong", "airland9-13, three rows in a queue"
SEVERAL, ONE = "`mip`, airland9-13, 2 to 4 runways", "`mip`, airland9-13, one runway"
SOLVERS, AIDS, BUILD = "`mip` with CBC and SCIP, airland1-3", "aids", "build"
_LEAST_PROVEN = {GIVEN: 0.93, KNOWN: 1.0, NEARBY: 1.0, SEVERAL: 1.0, SOLVERS: 1.0}
_MOST_GAP, _MOST_BUILD_SECONDS = 0.1, 5.0
_AIDS = ("warm_start", "narrowing", "dominance", "cuts", "blocks")
_AIDS_CASES = (
    "airland4-r2",
    "airland5-r1",
    "airland8-r1",
    "airland9-r1",
    "airland10-r2",
    "airland12-r3",
)
_BUILD = """
import sys, time
from dataclasses import replace
import runway_mip
instance = replace(runway_mip.read(sys.argv[1]), runways=int(sys.argv[2]))
began = time.monotonic()
runway_mip.build_model(instance)
print(time.monotonic() - began)
"""


def _measure(log: Log, options: Options) -> None:
    small, limit = (given(options.time_limit, usual) for usual in (SMALL_TIME_LIMIT, TIME_LIMIT))
    cases = {case.name: case for case in orlib(options)}

    def numbered(first: int, last: int, *runways: int) -> list[Case]:
        names = (f"airland{n}-r{r}" for n in range(first, last + 1) for r in runways)
        return options.sampled([cases[name] for name in names if name in cases])

    def job(name: str, solver: str, group: str, seconds: float, run: Callable[[float], Row]) -> Job:
        settings = {"case": name, "solver": solver, "set": group, "time_limit": seconds}
        return Job(settings, partial(run, seconds))

    log.run(
        job(instance.name, solver, group, small, partial(_with_rows, instance, horizon, rows, best))
        for solver, group, horizon in (("given", GIVEN, HORIZON), ("default", DEFAULT, None))
        for instance, rows, best in options.sampled(list(_stored(options)))
    )
    log.run(
        job(name, solver, KNOWN, limit, partial(run, instance, None, rows, best))
        for name, instance, rows, best in _known(cases)
        for solver, run in (("python", _with_rows), ("export", partial(_exported, options.scratch)))
    )
    log.run(job(c.name, "build", BUILD, limit, partial(_build, c)) for c in numbered(13, 13, 1, 3))
    log.run(
        job(c.name, "rows", NEARBY, limit, partial(_nearby, c)) for c in numbered(9, 13, 1, 2, 3)
    )

    # HiGHS uses one core.
    mip = partial(solve_job, options=options, threads=1)
    jobs = [mip(case, "mip", time_limit=limit, set=ONE) for case in numbered(9, 13, 1)]
    jobs += [mip(case, "mip", time_limit=limit, set=SEVERAL) for case in numbered(9, 13, 2, 3, 4)]
    installed = {"cbc": shutil.which("cbc"), "scip": find_spec("pyscipopt")}
    for case, solver in product(numbered(1, 3, 1, 2, 3), filter(installed.get, installed)):
        jobs.append(mip(case, f"mip[solver={solver}]", time_limit=limit, set=SOLVERS))
    brief = given(options.time_limit, AIDS_TIME_LIMIT)
    for case in options.sampled([cases[name] for name in _AIDS_CASES if name in cases]):
        labels = ["mip[blocks=true]", *(f"mip[{aid}=false]" for aid in _AIDS)]
        jobs += [mip(case, solver, time_limit=brief, set=AIDS) for solver in labels]
    log.run(jobs, side_by_side=True)


def _stored(options: Options) -> Iterator[tuple[Instance, list[Any], float]]:
    source = options.data / "solved" / "rows.jsonl"
    for line in map(json.loads, source.read_bytes().splitlines() if source.exists() else []):
        best = math.inf if line["optimum"] is None else line["optimum"]
        yield instance_from_json(line["instance"], ""), line["rows"], best


def _known(cases: dict[str, Case]) -> Iterator[tuple[str, Instance, list[Any], float | None]]:
    """Numbered runways, narrowed windows and a short horizon would each spoil one of these."""
    if (case := cases.get("airland1-r2")) is not None:
        yield "airland1-on-runway", case.read(), [["on-runway", "3", 2]], 90
        yield "airland1-together", case.read(), [["together", "7", "8"]], 180
    yield "example10-cap", read("example10"), [["cap", 2, 15]], None


def _model(instance: Instance, horizon: float | None, rows: list[Any]) -> Any:
    # Pyomo takes a second to load, and most commands of this package never need it.
    from benchmarks.rows import add_rows

    return add_rows(build_model(instance, horizon), rows)


def _with_rows(
    instance: Instance, horizon: float | None, rows: list[Any], best: float | None, seconds: float
) -> Row:
    return _row(solve_model(_model(instance, horizon, rows), seconds), best)


def _row(result: Result, best: float | None) -> Row:
    row = {name: getattr(result, name) for name in ("status", "cost", "bound", "seconds")}
    return row | {"optimum": best, "note": result.reason}


def _exported(
    folder: Path,
    instance: Instance,
    horizon: None,
    rows: list[Any],
    best: float | None,
    seconds: float,
) -> Row:
    from runway_mip._arrays.highs import new_highs, run_highs
    from runway_mip._open.export import export_open

    export_open(_model(instance, horizon, rows), path := folder / "open.mps", None)
    highs = new_highs(time_limit=seconds, mip_rel_gap=1e-6)
    highs.readModel(str(path))
    run_highs(highs)
    info, is_optimal = highs.getInfo(), highs.getModelStatus().name == "kOptimal"
    figures = {"cost": info.objective_function_value, "bound": info.mip_dual_bound}
    row = {name: round(value, 3) for name, value in figures.items()} | {"optimum": best}
    return row | {"status": "optimal" if is_optimal else "feasible", "seconds": highs.getRunTime()}


def _build(case: Case, _: float) -> Row:
    finished = run_process([sys.executable, "-c", _BUILD, str(case.path), str(case.runways)])
    if finished.exit_code != 0:
        return {"status": "crashed", "seconds": math.inf, "megabytes": 0, "note": finished.errors}
    return {"status": "done", "seconds": float(finished.output), "megabytes": finished.megabytes}


def _nearby(case: Case, seconds: float) -> Row:
    """Add three rows that the optimum breaks, among six flights in the dearest part of the day."""
    instance, rng = case.read(), random.Random(case.name)
    slots = list(solve(instance).schedule or ())
    first = max(range(len(slots) - 5), key=lambda k: sum(s.cost or 0 for s in slots[k : k + 6]))
    near, rows = slots[first : first + 6], list[list[Any]]()
    rows.append(["within", near[0].id, near[3].id, (near[3].start - near[0].start) // 2])
    for a, b in rng.sample([near[1:3], near[4:6]], 2):
        choices: list[list[Any]] = [["after", b.id, a.id, 60], ["not-before", a.id, a.start + 150]]
        if case.runways > 1:
            choices.append(["apart" if a.runway == b.runway else "together", a.id, b.id])
            choices.append(["on-runway", a.id, a.runway % case.runways + 1])
        rows.append(rng.choice(choices))
    return _with_rows(instance, None, rows, None, seconds)


def _in(rows: list[Row], group: str) -> list[Row]:
    return [row for row in rows if row["set"] == group]


def _is_wrong(row: Row) -> bool:
    """Return whether a bound is above the known optimum, or a cost below it."""
    if (best := row.get("optimum")) is None:
        return False
    bound = math.inf if row["status"] == "infeasible" else row["bound"] or 0
    cost = math.inf if row["cost"] is None else row["cost"]
    return (best < math.inf and exceeds(bound, best)) or (cost < math.inf and exceeds(best, cost))


def _misses(rows: list[Row]) -> Iterator[str]:
    yield from faults([row for group in (ONE, SEVERAL, SOLVERS, AIDS) for row in _in(rows, group)])
    yield from (f"{label(row)}: WRONG" for row in rows if _is_wrong(row))
    caps = [row["cost"] for row in _in(rows, KNOWN) if row["optimum"] is None and is_proven(row)]
    if caps and exceeds(max(caps), min(caps)):
        yield "the cap on movements: WRONG, since Python and the export differ"
    for group, least in _LEAST_PROVEN.items():
        if (proven := sum(map(is_proven, own := _in(rows, group)))) < least * len(own):
            yield f"{group}: {proven} of {len(own)} proven, fewer than {least:.0%}"
    for row in _in(rows, ONE):
        if gap(row) > _MOST_GAP:
            yield f"{label(row)}: a gap of {percent(gap(row))}, more than {percent(_MOST_GAP)}"
    for row in _in(rows, BUILD):
        if row["seconds"] > _MOST_BUILD_SECONDS or row["megabytes"] > MOST_MEGABYTES:
            yield f"{label(row)}: {row['seconds']:.1f} s and {row['megabytes']:,} MB"


def _figure(rows: list[Row]) -> str:
    lines = [
        [
            *(group, distinct(own, "time_limit"), len(own), sum(map(is_proven, own))),
            *(percent(max(map(gap, own))), f"{worst(own, 'seconds'):.1f}"),
        ]
        for group in (GIVEN, DEFAULT, KNOWN, NEARBY, SEVERAL, ONE, SOLVERS)
        if (own := _in(rows, group))
    ]
    text = table(["Cases", "Limit, s", "Runs", "Proven", "Worst gap", "Slowest, s"], *lines)
    text += f"\n{GAP} {sum(map(_is_wrong, rows))} runs contradict a known optimum."
    if built := _in(rows, BUILD):
        seconds, megabytes = worst(built, "seconds"), worst(built, "megabytes")
        text += (
            f" `build_model` takes at most {seconds:.1f} s and {megabytes:,.0f} MB on airland13,"
        )
        text += " with its imports."
    return text


def _aids_figure(rows: list[Row]) -> str:
    rows, lines = _in(rows, AIDS), []
    for aid in ("none", *_AIDS):
        solver = "mip[blocks=true]" if aid == "none" else f"mip[{aid}=false]"
        if own := [row for row in rows if row["solver"] == solver]:
            gaps = [gap(row) for row in own]
            line = [
                aid if aid == "none" else f"`{aid}`",
                f"{sum(map(is_proven, own))} of {len(own)}",
            ]
            lines.append(
                [*line, percent(mean(gaps)), percent(max(gaps)), f"{total_seconds(own):.1f}"]
            )
    text = table(["Switched off", "Proven", "Mean gap", "Worst gap", "Total, s"], *lines)
    return f"{text}\nOn {distinct(rows, 'case')}, with {distinct(rows, 'time_limit')} s each."


PART = Part("open-model", _measure, _misses, {"open-model": _figure, "mip-aids": _aids_figure})
