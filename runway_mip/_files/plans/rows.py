"""Finds a schedule's rows in JSON or in a table."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from runway_mip._files.tables.columns import (
    Schema,
    missing_column,
    records,
    refuse_faulty,
    report_ignored,
    unused_headers,
)
from runway_mip._files.tables.numbers import Entry, decimal_mark
from runway_mip._files.tables.table import Cell, Table, as_cell, cell_text
from runway_mip._files.text.json_text import (
    as_list,
    as_name,
    in_lower_case,
    refuse_newer_format,
    refuse_too_many,
)
from runway_mip._files.text.messages import located, suggestion
from runway_mip._problem.errors import InputError, as_text, shown
from runway_mip._problem.instance import Instance
from runway_mip._problem.rebasing import origin_of

_NUMBERS = ("start", "finish", "deviation", "cost")
_READ = ("runway", "runway_name", "start", "start_time", "date")

SCHEDULE_SCHEMA = Schema(
    ("id", *_READ, *_NUMBERS, "finish_time"),
    {"flightid": "id", "pista": "runway", "fecha": "date"},
)


class PlanRow(NamedTuple):
    """Where a flight is in the file, and its cells that are not blank."""

    place: str
    id: str
    cells: dict[str, Cell]


@dataclass(frozen=True)
class WrittenPlan:
    """A schedule's rows, as yet unexplained. In JSON a number is known to be one."""

    rows: list[PlanRow]
    source: str
    decimal: str = "."
    is_json: bool = False


def plan_in_json(document: object, instance: Instance | None, source: str) -> WrittenPlan:
    """Find a list of slots, or an object that has one. Whatever else it says is not used."""
    document = in_lower_case(document)
    refuse_newer_format(document)
    if isinstance(document, dict):
        if "flights" in document and "schedule" not in document:
            raise InputError("this is an instance, not a schedule")
        _refuse_missing_key(document, ["schedule"])
        if document["schedule"] is None:
            raise InputError(f"it holds no schedule: its status is {shown(document.get('status'))}")
        document = document["schedule"]
    entries = as_list(document, "the schedule")
    refuse_too_many(len(entries))
    rows = []
    for number, entry in enumerate(map(in_lower_case, entries), 1):
        with located(place := f"entry {number} of the schedule"):
            if not isinstance(entry, dict):
                raise InputError(f"expected an object in braces, not {shown(entry)}")
            for keys in _needed(instance):
                _refuse_missing_key(entry, keys)
            cells = {key: as_cell(entry[key]) for key in _READ if entry.get(key) not in (None, "")}
            rows.append(PlanRow(place, as_text(as_name(entry["id"]), "id"), cells))
    return WrittenPlan(rows, source, is_json=True)


def plan_in_table(table: Table, instance: Instance | None, source: str) -> WrittenPlan:
    """Find the id, runway and start of each row."""
    columns = SCHEDULE_SCHEMA.find(table.header)
    for names in _needed(instance):
        if columns.keys().isdisjoint(names):
            raise missing_column(names[0], table.header)
    if instance is not None and origin_of(instance) is None:
        columns.pop("date", None)
    found = records(table, columns)
    refuse_faulty(found)
    rows = []
    for row, cells in found:
        if "id" not in cells:
            raise InputError(f"row {row}: id is blank")
        rows.append(PlanRow(f"row {row}", cell_text(cells["id"]), cells))
    numbers = (
        Entry(row, name, cells[name])
        for row, cells in found
        for name in ("runway", *_NUMBERS)
        if name in cells
    )
    decimal = decimal_mark(numbers, table.delimiter)
    report_ignored(source, unused_headers(table, columns))
    return WrittenPlan(rows, source, decimal)


def _needed(instance: Instance | None) -> list[tuple[str, ...]]:
    """Return the fields that a row needs, each with those that may stand in for it."""
    has_a_choice = instance is None or instance.runways > 1
    return [("id",), *[("runway", "runway_name")] * has_a_choice, ("start", "start_time")]


def _refuse_missing_key(found: dict[str, Any], keys: Sequence[str]) -> None:
    if found.keys().isdisjoint(keys):
        slips = [other for other in found if suggestion(other, keys[:1])]
        hint = f" (is {shown(slips[0])} meant to be it?)" if slips else ""
        raise InputError(f"the key {keys[0]!r} is missing{hint}")
