"""Turns a table with a flight in each row into flights."""

import difflib
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial

from runway_mip._files.lists.date_column import dates_matter, lone_date, on_their_days
from runway_mip._files.lists.flight_row import flight_in
from runway_mip._files.lists.list_clock import doubt_numbers, list_clock, refuse_durations_in_days
from runway_mip._files.lists.list_options import (
    DECIMAL_MARKS,
    FIELDS,
    NUMBER_FIELDS,
    PAIRS,
    TIME_FIELDS,
    ListOptions,
)
from runway_mip._files.lists.midnight import refuse_doubtful_days
from runway_mip._files.lists.missing import without_marks, without_missing
from runway_mip._files.lists.pair_columns import pair_columns, with_pairs
from runway_mip._files.lists.spellings import shown_date_order, with_plain_times, without_currency
from runway_mip._files.names import Runways
from runway_mip._files.tables.columns import (
    Columns,
    Record,
    Schema,
    column_named,
    entries,
    missing_column,
    records,
    report_ignored,
    unused_columns,
    unused_headers,
)
from runway_mip._files.tables.dates import date_order
from runway_mip._files.tables.finding import Wanted
from runway_mip._files.tables.numbers import decimal_mark, parse_number
from runway_mip._files.tables.selection import TimeSpelling
from runway_mip._files.tables.table import Cell, Table, as_cell, cell_text
from runway_mip._files.tables.times import TimeReader
from runway_mip._files.text.messages import located
from runway_mip._files.text.words import plain
from runway_mip._files.wake.classing import Fleet
from runway_mip._problem.clock import Clock
from runway_mip._problem.errors import InputError, shown
from runway_mip._problem.flight import Flight
from runway_mip._problem.layout import Layout
from runway_mip._problem.separation import Separation

_SYNONYMS = {
    "flightid": "id",
    "operacion": "operation",
    "aerolinea": "airline",
    "clase": "class",
    "duracion": "duration",
}
# Each of these is read only where it makes a difference, and is otherwise just another column.
_OPTIONAL_HEADERS = {
    "date": ("date", "flightdate", "fldate", "fecha"),
    "type": ("aircrafttype", "actype", "icaotype", "typecode", "type", "tipo"),
    "runways": ("runways",),
    "appears": ("appears",),
}
# Ignoring one of these columns for a slip in its header would change the answer.
_COSTLY_TO_MISS = ("release", "deadline", "duration", "queued", "early_cost", "late_cost")


@dataclass(frozen=True)
class FlightList:
    """What a table held.

    Attributes
    ----------
    rows
        Each flight's cells, in the flights' order.
    ignored
        The cells of each column that holds no field, by its header.
    row_ids
        Whether the ids hold the rows' numbers.
    """

    flights: tuple[Flight, ...]
    clock: Clock | None
    separation: Separation
    fleet: Fleet
    rows: list[Record]
    ignored: dict[str, list[Cell]]
    row_ids: bool


def flight_schema(options: ListOptions) -> Schema:
    """Return the fields of a flight list. A header may name the unit, as in "release (min)"."""
    units = {plain(name + options.unit): name for name in (*TIME_FIELDS, "duration")}
    fields = [name for name in FIELDS if name not in _OPTIONAL_HEADERS]
    chosen = {name: header for name, header in options.columns.items() if name != PAIRS}
    return Schema(fields, {**_SYNONYMS, **units}, chosen)


def wanted_table(options: ListOptions) -> Wanted:
    """Return how to find the list in a file."""
    return Wanted(
        flight_schema(options).score,
        options.sheet,
        header=None if options.header and options.goes_by_position else options.header,
        no_header="add one, or give the columns by position, as in --column id=1 --column target=2",
        too_many=": pick one airport or day with --where COLUMN=VALUE",
        where=options.where,
        spelling=TimeSpelling(
            date_order(options.date_format), options.time_format, partial(_dated_by, options)
        ),
    )


def flight_list(
    table: Table,
    options: ListOptions,
    source: str,
    *,
    layout: Layout | None,
    needs_classes: bool,
    is_ours: bool = False,
) -> FlightList:
    """Read the table's flights.

    Parameters
    ----------
    layout, needs_classes
        Only under a layout do ``runways`` count, and only under a separation table does ``type``.
    is_ours
        Whether `to_frame` made the table, so that its numbers are known to be numbers.
    """
    columns = flight_schema(options).find(table.header)
    _refuse_missing_columns({*columns, *options.defaults}, table.header)
    wanted = {"type": needs_classes, "runways": layout is not None}
    columns |= _optional_columns(table, columns, options, wanted)
    pairs = pair_columns(table.header, run) if (run := options.columns.get(PAIRS)) else None
    if pairs:
        columns.pop("class", None)
    used = {**columns, PAIRS: list[int | None](pairs or ())}
    _refuse_near_misses(unused_headers(table, used), {*columns, *options.columns})
    rows, default_class = _filled_rows(table, columns, options, needs_classes)
    is_dated = "date" in columns or "date" in options.defaults
    only_day = lone_date(rows) if "date" in columns and "date" not in options.columns else None
    if only_day is not None:
        rows = [Record(row, {"date": only_day, **cells}) for row, cells in rows]
    rows = without_currency(without_missing(rows, options, source, is_dated=is_dated))
    given_mark = DECIMAL_MARKS.get(options.decimal or "")
    numbers = entries(rows, (*NUMBER_FIELDS, "appears"))
    decimal = given_mark or decimal_mark(numbers, table.delimiter)
    written, rows = rows, with_plain_times(rows, options, decimal)
    times = entries(rows, TIME_FIELDS)
    clock = list_clock(times, options)
    if options.time_format != "number" and not is_ours:
        refuse_durations_in_days(entries(rows, ["duration"]))
        if clock is None:
            doubt_numbers(times, source)
    if only_day is not None:
        # One date for flights on both sides of midnight is more likely a day of service.
        refuse_doubtful_days(entries(rows, ("target", "window_start")), options.day_start_seconds())
    if is_dated:
        rows, clock = on_their_days(rows, clock, options, decimal, source)
    elif clock is not None and clock.origin is None:
        refuse_doubtful_days(times, options.day_start_seconds())
    if clock is not None and clock.origin is not None:
        clock = replace(clock, date_order=shown_date_order(written, options))
    by_row = _flights(rows, TimeReader(clock, options.unit, decimal), layout)
    flights, separation = (
        with_pairs(by_row, table, pairs, given_mark) if pairs else (tuple(by_row.values()), {})
    )
    picked_by = [column_named(table.header, name) for name in options.where]
    report_ignored(source, unused_headers(table, {**used, "where": picked_by}))
    codes = {by_row[row].id: cell_text(cells["type"]) for row, cells in rows if "type" in cells}
    kept = [row for row in table.rows if row.number in by_row]
    ignored = {name: [row.cells[at] for row in kept] for at, name in unused_columns(table, used)}
    fleet = Fleet(codes, default_class, has_types="type" in columns)
    return FlightList(
        flights, clock, separation, fleet, rows, ignored, None in columns.get("id", ())
    )


def _dated_by(options: ListOptions, header: list[str]) -> dict[int, list[int]]:
    """Return the columns of the target's date. Any other time may be on the day before or after."""
    columns = _optional_headers(header, options) | flight_schema(options).find(header)
    target = columns.get("target") or columns.get("window_start", [])
    if len(target) != 1 or target[0] is None or options.day_start_seconds():
        return {}
    return {target[0]: [at for at in columns.get("date", ()) if at is not None]}


def _optional_headers(header: list[str], options: ListOptions) -> Columns:
    headers = [plain(text) for text in header]
    found: Columns = {}
    for name, words in _OPTIONAL_HEADERS.items():
        places = [headers.index(word) for word in words if word in headers]
        if places and name not in options.columns:
            found[name] = [places[0]]
    return found


def _optional_columns(
    table: Table, columns: Columns, options: ListOptions, wanted: dict[str, bool]
) -> Columns:
    present = _optional_headers(table.header, options)
    found = {name: at for name, at in present.items() if wanted.get(name, True)}
    if "date" in found and not dates_matter(records(table, {**columns, **found}), options):
        del found["date"]
    if "appears" in found:
        cells = (cells.get("appears", "") for _, cells in records(table, found))
        if not any(letter.isdigit() for cell in cells for letter in str(cell)):
            del found["appears"]
    return found


def _filled_rows(
    table: Table, columns: Columns, options: ListOptions, needs_classes: bool
) -> tuple[list[Record], str | None]:
    """Return the rows with their defaults, and the class for flights whose type gives none."""
    defaults = {name: _default_cell(name, value) for name, value in options.defaults.items()}
    default_class = cell_text(defaults.pop("class", "")) if needs_classes else None
    rows = [
        Record(row, defaults | without_marks(cells, is_text=bool(table.delimiter)))
        for row, cells in records(table, columns)
    ]
    return rows, default_class or None


def _flights(rows: list[Record], reader: TimeReader, layout: Layout | None) -> dict[int, Flight]:
    flights: dict[int, Flight] = {}
    row_of: dict[str, int] = {}
    runways = Runways(layout) if layout else None
    for row, cells in rows:
        with located(f"row {row}"):
            flights[row] = flight = flight_in(cells, reader, runways)
            if row_of.setdefault(flight.id, row) != row:
                raise InputError(
                    f"the id {shown(flight.id)} is repeated from row {row_of[flight.id]} (--column "
                    "id=HEADER+HEADER joins columns, and id=# numbers the rows)"
                )
    return flights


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
