"""Makespan and worst delay: the time to prove each, and the command `tradeoff`."""

import csv
import json
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.cases import Case, orlib
from benchmarks.log import Job, Log, Row, label, read_rows
from benchmarks.options import Options, given, spread
from benchmarks.part import Part
from benchmarks.process import RUNWAY_MIP, run_process
from benchmarks.references import Reference
from benchmarks.solving import solve_job
from benchmarks.tables import GAP, distinct, gap, is_proven, of, paired, percent, table, worst
from benchmarks.targets import faults
from runway_mip import Instance, read, write
from runway_mip._files.formats.instance_json import instance_from_json
from runway_mip._problem.objectives import OBJECTIVES, Objective, as_objective

TIME_LIMIT, SMALL_TIME_LIMIT = 10.0, 2.0
SMALL, AIRPORTS, ORLIB, TRADEOFF = "small", "airports", "orlib", "tradeoff"
# How many cases of each set CP-SAT gets.
_PEER_SAMPLE = {AIRPORTS: 12, ORLIB: 6}
_TRADEOFF_CASE, _POINTS, _TRADEOFF_SECONDS = "orly/orly-15-50.json", 10, 60


def _measure(log: Log, options: Options) -> None:
    job = partial(solve_job, options=options, task="prove")
    limit = given(options.time_limit, SMALL_TIME_LIMIT)
    log.run(
        (
            job(case, solver, time_limit=limit, threads=1, set=SMALL)
            for case in options.sampled(list(_small(options)))
            for solver in ("exact", "mip")
        ),
        side_by_side=True,
    )
    limit = given(options.time_limit, TIME_LIMIT)
    for name, find in ((AIRPORTS, _airports), (ORLIB, _orlib)):
        cases = options.sampled(list(find(options)))
        shared = spread(cases, given(options.peer_sample, _PEER_SAMPLE[name]))
        log.run(
            job(case, solver, time_limit=limit, set=name)
            for case in cases
            for solver in ("exact", "cp-sat")[: 1 + (case in shared)]
        )
    if (path := options.data / _TRADEOFF_CASE).exists():
        log.run(
            Job(
                {"case": f"{path.stem}-{against}", "solver": TRADEOFF, "set": TRADEOFF},
                partial(_tradeoff, path, against, options),
            )
            for against in OBJECTIVES[1:]
        )


def _small(options: Options) -> Iterator[Case]:
    source = options.data / "solved" / "objectives.jsonl"
    for line in map(json.loads, source.read_bytes().splitlines() if source.exists() else []):
        instance, value = instance_from_json(line["instance"], ""), line["optimum"]
        known = Reference(value, float("inf") if value is None else value)
        yield _case(options, instance, as_objective(line["objective"]), known)


def _airports(options: Options) -> Iterator[Case]:
    source = options.data / "objective-values.csv"
    lines = source.read_text(encoding="utf-8").splitlines() if source.exists() else []
    for line in csv.DictReader(lines):
        instance, value = read(options.data / line["instance"]), float(line["cost"])
        yield _case(options, instance, as_objective(line["objective"]), Reference(value, value))


def _orlib(options: Options) -> Iterator[Case]:
    for objective in OBJECTIVES[1:]:
        written: dict[Path, Case] = {}
        for case in orlib(options):
            if case.path not in written:
                written[case.path] = _case(options, read(case.path), objective, None)
            yield replace(written[case.path], runways=case.runways)


def _case(
    options: Options, instance: Instance, objective: Objective, known: Reference | None
) -> Case:
    path = options.scratch / f"{instance.name}-{objective}.json"
    write(replace(instance, objective=objective), path)
    return Case(path, instance.runways, published=known)


def _tradeoff(path: Path, against: str, options: Options) -> Row:
    rows = options.scratch / "tradeoff.csv"
    command = ["tradeoff", str(path), f"--against={against}", f"--points={_POINTS}"]
    command += [f"--time-limit={given(options.time_limit, 30):g}", f"--output={rows}"]
    if against == "makespan":
        options.results.mkdir(parents=True, exist_ok=True)
        command.append(f"--plot={options.results / 'tradeoff.png'}")
    finished = run_process([*RUNWAY_MIP, *command])
    if finished.exit_code != 0:
        return {"status": "crashed", "note": finished.errors.strip(), "points": 0, "proven": 0}
    points = read_rows(rows)
    counts = {"points": len(points), "proven": sum(map(is_proven, points))}
    return {"status": "done", "seconds": finished.wall_seconds, **counts}


def _in(rows: list[Row], name: str) -> list[Row]:
    return [row for row in rows if row["set"] == name]


def _misses(rows: list[Row]) -> Iterator[str]:
    yield from faults([row for row in rows if row["set"] != TRADEOFF])
    for row in of(rows, "exact"):
        if not is_proven(row):
            yield f"{label(row)}: not proven, with a gap of {percent(gap(row))}"
    for row in _in(rows, TRADEOFF):
        if row["proven"] < _POINTS or row["seconds"] > _TRADEOFF_SECONDS:
            yield f"{label(row)}: {row['proven']} points proven in {row['seconds'] or 0:.0f} s"


def _line(name: str, rows: list[Row]) -> list[object]:
    seconds = median(row["seconds"] or 0 for row in rows)
    line = [name, f"`{rows[0]['solver']}`", distinct(rows, "time_limit"), len(rows)]
    line += [sum(map(is_proven, rows)), percent(max(map(gap, rows)))]
    return [*line, f"{seconds:.2f}", f"{worst(rows, 'seconds'):.2f}"]


def _figure(rows: list[Row]) -> str:
    lines = []
    for name, title in ((SMALL, "Small"), (AIRPORTS, "Airports"), (ORLIB, "OR-Library")):
        own = _in(rows, name)
        groups = [(title, of(own, solver)) for solver in ("exact", "mip")]
        groups += [(f"{title}, sample", side) for side in paired(own, "cp-sat")]
        lines += [_line(*group) for group in groups if group[1]]
    header = [
        "Cases",
        "Solver",
        "Limit, s",
        "Runs",
        "Proven",
        "Worst gap",
        "Median, s",
        "Slowest, s",
    ]
    sweeps = [
        [row["case"], row["points"], row["proven"], f"{row['seconds'] or 0:.1f}"]
        for row in _in(rows, TRADEOFF)
    ]
    parts = [table(header, *lines), f"{GAP}\n"]
    if sweeps:
        parts.append(table(["`tradeoff`", "Points", "Proven", "Whole process, s"], *sweeps))
    return "\n".join(parts)


PART = Part("objectives", _measure, _misses, {"objectives": _figure})
