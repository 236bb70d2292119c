"""Checks and prices a user's schedules, and reads those that a folder holds."""

from dataclasses import replace
from pathlib import Path

from runway_mip._files.reading import read_schedule
from runway_mip._files.tables.columns import Schema, records, refuse_faulty
from runway_mip._files.tables.finding import Wanted
from runway_mip._files.tables.loading import table_in
from runway_mip._files.tables.numbers import Entry, decimal_mark, number_in
from runway_mip._files.tables.table import cell_text
from runway_mip._files.text.content import load
from runway_mip._files.text.json_text import parse_json
from runway_mip._files.text.messages import located, warn
from runway_mip._problem.checker import check
from runway_mip._problem.errors import InputError, as_number, shown
from runway_mip._problem.instance import Instance
from runway_mip._problem.schedule import Schedule
from runway_mip._solving.result import Result
from runway_mip._studies.content_hash import digest
from runway_mip._studies.harness.run import Run, to_record
from runway_mip._studies.record import Record

SUFFIXES = (".csv", ".json", ".tsv", ".xlsx")
SECONDS_FILE = "seconds.csv"

_SECONDS_SCHEMA = Schema(("file", "seconds"), {})


def evaluate(instance: Instance, method: str, schedule: Schedule | None, seconds: float) -> Result:
    """Return a schedule as the checker finds it. With no bound, it is `feasible` at best."""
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
        path = _find_file(instance, run)
        schedule = read_schedule(path, instance=instance)
    except InputError as error:
        return to_record(_identified_by(run, str(error)), str(error))
    run = _identified_by(run, [(slot.id, slot.runway, slot.start) for slot in schedule])
    record = to_record(run, evaluate(instance, run.method.name, schedule, 0.0))
    listed = run.method.seconds.get(path.name, run.method.seconds.get(path.stem))
    return record | {"seconds": _own_seconds(path) if listed is None else listed}


def listed_seconds(folder: Path) -> dict[str, float]:
    """Return the seconds in the folder's table of them, by file name, with or without a suffix."""
    path = folder / SECONDS_FILE
    if not path.exists():
        return {}
    present = {name for file in folder.iterdir() for name in (file.name, file.stem)}
    seconds: dict[str, float] = {}
    with located(path):
        table = table_in(load(path), Wanted(_SECONDS_SCHEMA.score))
        columns = _SECONDS_SCHEMA.find(table.header)
        if len(columns) < 2:
            raise InputError("it needs the columns file and seconds")
        rows = records(table, columns)
        refuse_faulty(rows)
        entries = (Entry(row, "seconds", cells.get("seconds", "")) for row, cells in rows)
        decimal = decimal_mark(entries, table.delimiter)
        for row, cells in rows:
            with located(f"row {row}"):
                name = cell_text(cells.get("file", ""))
                if name in seconds or name not in present:
                    fault = "is repeated" if name in seconds else "is not in the folder"
                    raise InputError(f"the file {shown(name)} {fault}")
                number = number_in(cells.get("seconds", ""), "seconds", decimal)
                seconds[name] = as_number(number, "seconds", least=0)
    return seconds


def _own_seconds(path: Path) -> float | None:
    """Return the ``seconds`` of a JSON schedule, such as ``solve --json`` prints."""
    content = load(path) if path.suffix == ".json" else None
    document = parse_json(content.text) if content and content.format == "json" else None
    if not isinstance(document, dict) or document.get("seconds") is None:
        return None
    try:
        return as_number(document["seconds"], "seconds", least=0)
    except InputError as error:
        warn(path, f"{error}, so the schedule has no time")
        return None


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
