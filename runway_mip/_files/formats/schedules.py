"""Schedules and results to and from JSON and tables."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from runway_mip._files.tables.columns import (
    Record,
    Schema,
    missing_column,
    records,
    refuse_faulty,
    report_ignored,
    unused_headers,
)
from runway_mip._files.tables.numbers import Entry, decimal_mark, number_in, parse_number
from runway_mip._files.tables.table import Cell, Table, as_cell, cell_text
from runway_mip._files.tables.times import (
    TimeReader,
    look_like_hhmm,
    parse_clock_time,
    parse_date_time,
)
from runway_mip._files.text.json_text import (
    FORMAT,
    as_list,
    as_name,
    refuse_newer_format,
    refuse_too_many,
)
from runway_mip._files.text.messages import located, suggestion, warn
from runway_mip._problem.clock import DAY, SECONDS_IN
from runway_mip._problem.errors import InputError, as_text, shown
from runway_mip._problem.instance import Instance
from runway_mip._problem.layout import runway_index
from runway_mip._problem.schedule import Schedule, Slot
from runway_mip._solving.result import Move, Result

_NEEDED = ("id", "runway", "start")
_COLUMNS = (*_NEEDED, "finish", "deviation", "cost")
_STAND_INS = {"runway": "runway_name", "start": "start_time"}
_CLOCK_COLUMNS = ("start_time", "finish_time")

SCHEDULE_SCHEMA = Schema(
    (*_COLUMNS, *_CLOCK_COLUMNS, "runway_name"), {"flightid": "id", "pista": "runway"}
)


def schedule_columns(schedule: Schedule, instance: Instance | None) -> tuple[str, ...]:
    """Return a written schedule's columns. Clock times come beside the exact numbers."""
    has_names = (instance and instance.layout) or any(slot.runway_name for slot in schedule)
    columns = (*_COLUMNS[:2], "runway_name", *_COLUMNS[2:]) if has_names else _COLUMNS
    return (*columns, *_CLOCK_COLUMNS) if instance and instance.clock else columns


def schedule_rows(schedule: Schedule, instance: Instance | None) -> list[dict[str, Any]]:
    """Return each slot's values by column."""
    columns = [name for name in schedule_columns(schedule, instance) if name not in _CLOCK_COLUMNS]
    rows = [{name: getattr(slot, name) for name in columns} for slot in schedule]
    if names := _runway_names(instance):
        for row in rows:
            row["runway_name"] = names.get(row["runway"])
    if instance and instance.clock:
        for row in rows:
            for name in ("start", "finish"):
                is_known = row[name] is not None
                row[f"{name}_time"] = (
                    instance.clock.show(row[name], instance.time_unit) if is_known else None
                )
    return rows


def result_to_json(result: Result, instance: Instance | None, **extras: object) -> dict[str, Any]:
    """Return the object that ``solve --json`` prints, which is a schedule file too."""
    figures = ("instance", "method", "status", "cost", "real_cost", "bound", "gap", "seconds")
    return {
        "format": FORMAT,
        **{name: getattr(result, name) for name in figures},
        "engines": dict(result.engines),
        "reason": result.reason,
        "conflict": list(result.conflict),
        **_replanning_figures(result),
        **extras,
        "schedule": None if result.schedule is None else schedule_rows(result.schedule, instance),
    }


def _replanning_figures(result: Result) -> dict[str, object]:
    """Return what a step of re-planning, or a replay, has beyond a plain result."""
    if result.displacement is None:
        return {}
    names = ("displacement", "steps", "steps_proven", "slowest_step")
    figures = {name: getattr(result, name) for name in names if hasattr(result, name)}
    return {**figures, "moves": move_rows(result.moves)}


def move_rows(moves: Iterable[Move]) -> list[dict[str, object]]:
    """Return the moves as they are written in JSON."""
    return [
        {
            "id": new.id,
            "now": now,
            "old_runway": old.runway,
            "old_start": old.start,
            "runway": new.runway,
            "start": new.start,
            "displacement": displacement,
        }
        for now, old, new, displacement in moves
    ]


def schedule_from_json(
    document: object, instance: Instance | None, source: str = "the schedule"
) -> Schedule:
    """Read a list of slots, or an object that has one. Whatever else it says is not used."""
    refuse_newer_format(document)
    if isinstance(document, dict):
        if "flights" in document and "schedule" not in document:
            raise InputError("this is an instance, not a schedule")
        _refuse_missing_keys(document, ["schedule"])
        if document["schedule"] is None:
            raise InputError(f"it holds no schedule: its status is {shown(document.get('status'))}")
        document = document["schedule"]
    entries = as_list(document, "the schedule")
    refuse_too_many(len(entries))
    starts = _Starts(instance)
    slots = []
    for number, entry in enumerate(entries, 1):
        with located(f"entry {number} of the schedule"):
            slots.append(_json_slot(entry, starts))
    return _named_as_in(instance, slots, source)


def schedule_from_table(table: Table, instance: Instance | None, source: str) -> Schedule:
    """Read the id, runway and start of each row."""
    columns = SCHEDULE_SCHEMA.find(table.header)
    for name in _NEEDED:
        if name not in columns and _STAND_INS.get(name) not in columns:
            raise missing_column(name, table.header)
    rows = records(table, columns)
    refuse_faulty(rows)
    numbers = (
        Entry(row, name, cells[name])
        for row, cells in rows
        for name in _COLUMNS[1:]
        if name in cells
    )
    starts = _Starts(instance, decimal_mark(numbers, table.delimiter))
    schedule = _named_as_in(instance, [_table_slot(record, starts) for record in rows], source)
    report_ignored(source, unused_headers(table, columns))
    is_hhmm = instance and instance.clock and instance.clock.style == "hhmm"
    if is_hhmm and "start_time" not in columns:
        written = [cells["start"] for _, cells in rows]
        if look_like_hhmm(written) and parse_number(written[0]) is not None:
            warn(source, "start was read as a plain number; if it is HHMM, name it start_time")
    return schedule


class _Starts:
    """Reads a start from a number, from a clock time, or from both if they agree."""

    def __init__(self, instance: Instance | None, decimal: str = ".") -> None:
        self.instance = instance
        self.reader = TimeReader(
            instance.clock if instance else None, instance.time_unit if instance else "min", decimal
        )
        self.opens = {f.id: f.window[0] for f in instance.flights} if instance else {}

    def read(self, flight_id: str, cells: dict[str, Cell]) -> float:
        with located(f"flight {shown(flight_id)}"):
            if "start" not in cells and "start_time" not in cells:
                raise InputError("start is blank")
            name = "start" if "start" in cells else "start_time"
            cell = cells[name]
            is_number = name == "start" and parse_number(cell, self.reader.decimal) is not None
            if is_number:
                return self._agreed(number_in(cell, name, self.reader.decimal), cells)
            is_time = name == "start_time" or parse_clock_time(cell) or parse_date_time(cell)
            if is_time and self.instance is None:
                raise InputError(f"{name} is {shown(cell)}: pass the instance, to read its clock")
            return self._agreed(self._on_a_sure_day(flight_id, cell, name), cells)

    def _agreed(self, start: float, cells: dict[str, Cell]) -> float:
        """Refuse a file in which someone edited one of the two starts."""
        if self.reader.clock and "start_time" in cells:
            apart = abs(self.reader.time(cells["start_time"], "start_time") - start)
            if apart * SECONDS_IN[self.reader.time_unit] > 1:
                shown_as = self.reader.clock.show(start, self.reader.time_unit)
                raise InputError(
                    f"start is {shown_as}, but start_time is {shown(cells['start_time'])}: "
                    "remove the wrong one"
                )
        return start

    def _on_a_sure_day(self, flight_id: str, cell: Cell, name: str) -> float:
        start = self.reader.time(cell, name)
        written = parse_clock_time(cell, bare=True) if self.reader.clock else None
        early_by = (self.opens.get(flight_id, start) - start) * SECONDS_IN[self.reader.time_unit]
        if written and not written.names_day and early_by > DAY / 2:
            raise InputError(
                f"{name} {shown(cell)} may be on the next day: write +1 or +0 after it"
            )
        return start


def _json_slot(entry: object, starts: _Starts) -> Slot:
    if not isinstance(entry, dict):
        raise InputError(f"expected an object in braces, not {shown(entry)}")
    name = as_name(entry.get("runway_name"))
    _refuse_missing_keys(entry, [key for key in _NEEDED if key != "runway" or name is None])
    flight_id = as_text(as_name(entry["id"]), "id")
    cells = {
        key: as_cell(entry[key]) for key in ("start", "start_time") if entry.get(key) is not None
    }
    runway = _runway_number(entry.get("runway"), name, starts.instance)
    name = name if isinstance(name, str) else None
    return Slot(flight_id, runway, starts.read(flight_id, cells), runway_name=name)


def _table_slot(record: Record, starts: _Starts) -> Slot:
    row, cells = record
    with located(f"row {row}"):
        if "id" not in cells:
            raise InputError("id is blank")
        flight_id = cell_text(cells["id"])
        name = cell_text(cells.get("runway_name", "")) or None
        given = cells.get("runway")
        number = None if given is None else parse_number(given, starts.reader.decimal)
        runway = _runway_number(given if number is None else number, name, starts.instance)
        return Slot(flight_id, runway, starts.read(flight_id, cells), runway_name=name)


def _runway_number(given: Any, name: Any, instance: Instance | None) -> Any:
    """Return the runway's number. Under a layout, a name may stand in for it."""
    if given is None and name is None:
        raise InputError("runway is blank")
    if given is not None and not isinstance(given, str):
        return given
    if instance is None or instance.layout is None:
        raise InputError(
            f"runway must be a number from 1, not {shown(given or name)}: "
            "a name needs an instance with a layout"
        )
    return runway_index(instance.layout, given or name) + 1


def _runway_names(instance: Instance | None) -> dict[int, str]:
    runways = instance.layout.runways if instance and instance.layout else ()
    return {number: runway.name for number, runway in enumerate(runways, 1)}


def _named_as_in(instance: Instance | None, slots: list[Slot], source: str) -> Schedule:
    """Return the schedule, after a warning if someone edited only a number or only a name."""
    names = _runway_names(instance)
    for slot in slots:
        name = names.get(slot.runway)
        # A spreadsheet drops the zero of 09.
        if name and slot.runway_name and name.lstrip("0") != slot.runway_name.lstrip("0"):
            warn(
                source,
                f"flight {shown(slot.id)} has runway_name {shown(slot.runway_name)}, but runway "
                f"{slot.runway} is {shown(name)}: the numbers were used; "
                "remove them to go by the names",
            )
            break
    if names:
        slots = [replace(slot, runway_name=names.get(slot.runway)) for slot in slots]
    return Schedule(tuple(slots))


def _refuse_missing_keys(found: dict[str, Any], needed: Sequence[str]) -> None:
    for key in needed:
        if key not in found:
            slips = [other for other in found if suggestion(other, [key])]
            hint = f" (is {shown(slips[0])} meant to be it?)" if slips else ""
            raise InputError(f"the key {key!r} is missing{hint}")
