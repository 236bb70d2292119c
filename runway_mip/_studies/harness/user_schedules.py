"""Checks and prices a user's schedules, whether a function returned them or a folder holds them."""

from dataclasses import replace
from pathlib import Path

from runway_mip._files.reading import read_schedule
from runway_mip._problem.checker import check
from runway_mip._problem.errors import InputError
from runway_mip._problem.instance import Instance
from runway_mip._problem.schedule import Schedule
from runway_mip._solving.result import Result
from runway_mip._studies.content_hash import digest
from runway_mip._studies.harness.run import Run, to_record
from runway_mip._studies.record import Record

SUFFIXES = (".csv", ".json", ".tsv", ".xlsx")


def evaluate(instance: Instance, method: str, schedule: Schedule | None, seconds: float) -> Result:
    """Return the checker's word on a schedule. With no bound, it is `feasible` at best."""
    result = Result(instance=instance.name, method=method, status="unknown", seconds=seconds)
    if schedule is None:
        return replace(result, reason="it gave no schedule")
    verdict = check(instance, schedule)
    if not verdict.feasible:
        first, *others = verdict.violations
        more = f" (and {len(others)} more)" if others else ""
        reason = f"its schedule breaks the {first.rule} rule: {first.message}{more}"
        return replace(result, reason=reason)
    result = replace(result, status="feasible", schedule=verdict.schedule)
    return replace(result, cost=verdict.cost, real_cost=verdict.real_cost)


def evaluate_file(instance: Instance, run: Run) -> Record:
    """Return the record of the schedule that the method's folder holds for this run."""
    try:
        schedule = read_schedule(_find_file(instance, run), instance=instance)
    except InputError as error:
        return to_record(_identified_by(run, str(error)), str(error))
    run = _identified_by(run, [(slot.id, slot.runway, slot.start) for slot in schedule])
    return to_record(run, evaluate(instance, run.method.name, schedule, 0.0))


def _identified_by(run: Run, content: object) -> Run:
    return replace(run, method=replace(run.method, content_hash=digest(content)))


def _find_file(instance: Instance, run: Run) -> Path:
    runways, seed = f"-r{instance.runways}", f"-s{run.seed}"
    present = {path.name: path for path in run.method.folder.iterdir()}
    for ending in (runways + seed, runways, seed, ""):
        for name in (run.case.name, Path(run.case.source).stem):
            for suffix in SUFFIXES:
                if path := present.get(name + ending + suffix):
                    return path
    name = run.case.name
    raise InputError(f"{run.method.folder} has no schedule {name}.csv or {name}{runways}.csv")
