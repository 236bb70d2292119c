"""Turns a table with a flight in each row into flights."""

import difflib
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from runway_mip._files.lists.list_options import (
    DECIMAL_MARKS,
    FIELDS,
    NUMBER_FIELDS,
    TIME_FIELDS,
    ListOptions,
)
from runway_mip._files.lists.midnight import refuse_doubtful_days
from runway_mip._files.tables.columns import (
    Layout,
    Record,
    missing_column,
    records,
    report_ignored,
    unused_headers,
)
from runway_mip._files.tables.numbers import Entry, decimal_mark, number_in, parse_number
from runway_mip._files.tables.table import Cell, Table, as_cell, cell_text
from runway_mip._files.tables.times import TimeReader, clock_of, look_like_days, look_like_hhmm
from runway_mip._files.text.json_text import parse_json
from runway_mip._files.text.messages import listed, located, warn
from runway_mip._files.text.words import as_operation, plain
from runway_mip._problem.clock import Clock
from runway_mip._problem.errors import LARGEST_RATE, InputError, as_number, shown
from runway_mip._problem.flight import Flight

_SYNONYMS = {
    "flightid": "id",
    "operacion": "operation",
    "aerolinea": "airline",
    "clase": "class",
    "duracion": "duration",
}
_TOTALS = {"total", "totals", "grand total", "subtotal"}
_NO_VALUE = {"NA", "N/A", "#N/A", "NULL"}
# Ignoring one of these columns for a slip in its header would change the answer.
_COSTLY_TO_MISS = ("release", "deadline", "duration", "queued", "early_cost", "late_cost")
# By chance, this many different numbers all pass for HHMM once in 27,000 tables.
_ENOUGH_FOR_HHMM = 20


def flight_layout(options: ListOptions) -> Layout:
    """Return the layout of a flight list. A header may name the unit, as in "release (min)"."""
    units = {plain(name + options.time_unit): name for name in (*TIME_FIELDS, "duration")}
    return Layout(FIELDS, {**_SYNONYMS, **units}, options.columns)


def flights_from_table(
    table: Table, options: ListOptions, source: str
) -> tuple[tuple[Flight, ...], Clock | None]:
    """Return the table's flights, and the clock that their times were written in."""
    columns = flight_layout(options).find(table.header)
    ignored = unused_headers(table, columns)
    _refuse_missing_columns({*columns, *options.defaults}, table.header)
    _refuse_near_misses(ignored, {*columns, *options.columns})
    defaults = {name: _default_cell(name, value) for name, value in options.defaults.items()}
    filled = [Record(row, defaults | cells) for row, cells in records(table, columns)]
    rows = _without_missing(filled, options, source)
    decimal = DECIMAL_MARKS.get(options.decimal or "") or decimal_mark(
        _entries(rows, NUMBER_FIELDS), table.delimiter
    )
    clock = _clock(_entries(rows, TIME_FIELDS), options, source)
    reader = TimeReader(clock, options.time_unit, decimal)
    flights: dict[str, tuple[int, Flight]] = {}
    for row, cells in rows:
        with located(f"row {row}"):
            flight = _flight(cells, reader)
            if flight.id in flights:
                raise InputError(
                    f"the id {shown(flight.id)} is repeated from row {flights[flight.id][0]} "
                    "(--column id=HEADER+HEADER joins columns, and id=# numbers the rows)"
                )
        flights[flight.id] = row, flight
    report_ignored(source, ignored)
    return tuple(flight for _, flight in flights.values()), clock


def _refuse_missing_columns(present: Collection[str], header: list[str]) -> None:
    if "id" not in present:
        raise missing_column("id", header, ": give --column id=HEADER, or id=# for row numbers")
    if "target" not in present:
        absent = [name for name in ("window_start", "window_end") if name not in present]
        if absent:
            what = f"{' and '.join(absent)}, or for target"
            raise missing_column(what, header, ": name yours with --column FIELD=HEADER")


def _refuse_near_misses(ignored: Sequence[str], settled: Collection[str]) -> None:
    for name in _COSTLY_TO_MISS:
        for header in ignored if name not in settled else ():
            word = plain(header)[:40]
            if word.startswith(plain(name)) or difflib.get_close_matches(word, [name], cutoff=0.8):
                raise InputError(
                    f"the column {shown(header)} looks like {name}: rename it, use it with "
                    f"--column {name}=HEADER, or ignore it with --column {name}="
                )


def _default_cell(name: str, value: object) -> Cell:
    cell = as_cell(value)
    # A default has a decimal point, whichever mark the table has.
    number = parse_number(cell) if name in NUMBER_FIELDS and "," not in str(cell) else None
    return cell if number is None else number


def _entries(rows: list[Record], fields: Sequence[str]) -> list[Entry]:
    return [
        Entry(row, name, cells[name]) for row, cells in rows for name in fields if name in cells
    ]


def _without_missing(rows: list[Record], options: ListOptions, source: str) -> list[Record]:
    """Refuse the rows that lack a value, such as cancelled flights, or else skip and count them."""
    gaps = {row: gap for row, cells in rows if (gap := _missing_value(cells, options))}
    if not gaps:
        return rows
    count = f"{len(gaps):,} row{'s' if len(gaps) > 1 else ''}"
    if not options.skip_missing:
        row, gap = next(iter(gaps.items()))
        raise InputError(
            f"row {row}: {gap}; give --skip-missing to leave out the {count} with a missing value"
            + (f" ({listed(list(gaps), most=5)})" if len(gaps) > 1 else "")
        )
    warn(source, f"skipped {count} with a missing value: {listed(list(gaps), most=5)}")
    return [record for record in rows if record.row not in gaps]


def _missing_value(cells: dict[str, Cell], options: ListOptions) -> str | None:
    for name in NUMBER_FIELDS:
        if isinstance(cell := cells.get(name), str) and cell.upper() in _NO_VALUE:
            return f"{name} is {shown(cell)}"
    if "target" not in cells and not ("window_start" in cells and "window_end" in cells):
        ends = [name for name in ("window_start", "window_end") if name not in cells]
        return f"{ends[0] if len(ends) == 1 else 'the window or target'} is blank"
    # Another program's export leaves a cancelled flight blank, and does not mean our default.
    if options.columns.get("release") and "release" not in cells:
        return "release is blank"
    return None


def _clock(times: list[Entry], options: ListOptions, source: str) -> Clock | None:
    if options.time_format == "number":
        return None
    clock = Clock("hhmm") if options.time_format == "hhmm" else clock_of(times)
    if clock is None:
        _doubt_numbers(times, source)
    elif clock.origin is None:
        day_start = options.day_start_seconds()
        refuse_doubtful_days(times, day_start)
        return replace(clock, day_start=day_start or 0)
    return clock


def _doubt_numbers(times: list[Entry], source: str) -> None:
    cells = [entry.cell for entry in times]
    if look_like_days(cells):
        raise InputError(
            f"{times[0]} looks like a spreadsheet's count of days: format the column as a time, "
            "or give --time-format number"
        )
    if not look_like_hhmm(cells):
        return
    fix = "give --time-format hhmm or --time-format number"
    for entry in times:
        if len(text := cell_text(entry.cell)) == 4 and text.isdigit() and text.startswith("0"):
            raise InputError(f"{entry} may be a clock time or a number: {fix}")
    if len(set(cells)) >= _ENOUGH_FOR_HHMM:
        warn(source, f"the times were read as numbers, but look like HHMM: {fix}")


def _flight(cells: dict[str, Cell], reader: TimeReader) -> Flight:
    if "id" not in cells:
        raise InputError("id is blank")
    flight_id = cell_text(cells["id"])
    if flight_id.casefold().rstrip(":") in _TOTALS:
        raise InputError(f"{shown(flight_id)} looks like a row of totals, not a flight: remove it")
    with located(f"flight {shown(flight_id)}"):
        fields: dict[str, Any] = {
            name: reader.time(cells[name], name) for name in TIME_FIELDS if name in cells
        }
        target = fields.pop("target", None)
        window = fields.pop("window_start", target), fields.pop("window_end", target)
        if target is not None and window != (target, target):
            raise InputError(
                "both a target and a window are given: ignore one, as with --column target="
            )
        if "duration" in cells:
            fields["duration"] = reader.duration(cells["duration"])
        if "operation" in cells:
            fields["operation"] = as_operation(cells["operation"])
        for side in ("early", "late"):
            fields[side] = _curve(cells, side, reader.decimal)
    for name, argument in (("airline", "airline"), ("class", "flight_class")):
        if name in cells:
            fields[argument] = cell_text(cells[name])
    return Flight(flight_id, window, **fields)


def _curve(cells: dict[str, Cell], side: str, decimal: str) -> object:
    rate_field = f"{side}_cost"
    if rate_field in cells and side in cells:
        raise InputError(
            f"both {side} and {rate_field} are given: ignore one, as with --column {side}="
        )
    if rate_field in cells:
        rate = number_in(cells[rate_field], rate_field, decimal)
        return ((0.0, as_number(rate, rate_field, least=0, largest=LARGEST_RATE)),)
    if side not in cells:
        return None
    text = cell_text(cells[side])
    if not text.startswith("["):
        raise InputError(
            f"{side} must be a curve such as [[0, 66], [60, 83]], not {shown(text)}; "
            f"a single rate goes under {rate_field}"
        )
    with located(side):
        return parse_json(text)
