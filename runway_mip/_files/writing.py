"""The public writer, which chooses a format by the file's suffix."""

from runway_mip._files.formats.instance_json import instance_to_json
from runway_mip._files.formats.orlib import instance_to_orlib, lost_in_orlib
from runway_mip._files.formats.schedules import result_to_json, schedule_columns, schedule_rows
from runway_mip._files.text.json_text import FORMAT, json_text
from runway_mip._files.text.messages import FilePath, located, warn
from runway_mip._files.text.output import csv_text, ensure_suffix, whole_file, write_text
from runway_mip._problem.errors import InputError, shown
from runway_mip._problem.instance import Instance
from runway_mip._problem.schedule import Schedule
from runway_mip._solving.result import Result

INSTANCE_SUFFIXES = (".json", ".txt")
SCHEDULE_SUFFIXES = (".csv", ".tsv", ".json", ".xlsx")


def write(
    what: Instance | Schedule | Result, path: FilePath, *, instance: Instance | None = None
) -> None:
    """Write a file whole or not at all, with numbers at full precision.

    Parameters
    ----------
    what
        An instance goes to ``.json``, or to ``.txt`` if the OR-Library's format can say it. A
        schedule, or a result's, goes to ``.csv``, ``.tsv``, ``.json`` or ``.xlsx``; in JSON a
        result keeps its status, cost and bound and, after re-planning, its displacement and moves.
    instance
        A schedule's instance. If that has clock times, the file shows them too.
    """
    if isinstance(what, Instance):
        _write_instance(what, path)
        return
    suffix = ensure_suffix(path, SCHEDULE_SUFFIXES, "a schedule")
    if suffix == ".json" and isinstance(what, Result):
        write_text(path, json_text(result_to_json(what, instance)))
        return
    schedule = schedule_in(what)
    rows = schedule_rows(schedule, instance)
    grid = [schedule_columns(schedule, instance), *(row.values() for row in rows)]
    if suffix == ".json":
        write_text(path, json_text({"format": FORMAT, "schedule": rows}))
    elif suffix == ".xlsx":
        from runway_mip._files.tables.workbook import write_workbook

        with whole_file(path) as draft:
            write_workbook(grid, draft)
    else:
        write_text(path, csv_text(grid, "\t" if suffix == ".tsv" else ","))


def _write_instance(instance: Instance, path: FilePath) -> None:
    if ensure_suffix(path, INSTANCE_SUFFIXES, "an instance") == ".json":
        write_text(path, json_text(instance_to_json(instance)))
        return
    with located(path):
        text = instance_to_orlib(instance)
    write_text(path, text)
    if lost := lost_in_orlib(instance):
        warn(path, f"the OR-Library format keeps the costs, but not the {', '.join(lost)}")


def schedule_in(what: object) -> Schedule:
    """Return a schedule, or a result's schedule."""
    if isinstance(what, Result):
        if what.schedule is None:
            raise InputError(f"the result has no schedule: its status is {what.status}")
        return what.schedule
    if not isinstance(what, Schedule):
        raise InputError(f"expected a Schedule or a Result, not {shown(what)}")
    return what
