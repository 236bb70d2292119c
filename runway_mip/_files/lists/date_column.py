"""Lays clock times on the days that a column of dates gives them."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from itertools import groupby, pairwise

from runway_mip._files.lists.list_options import ALL_TIME_FIELDS, TIME_FIELDS, ListOptions
from runway_mip._files.lists.midnight import PLAUSIBLY_EARLY, releases_say_nothing
from runway_mip._files.tables.columns import Record, entries
from runway_mip._files.tables.dates import counted_day, date_order, day_of, parse_dated, sole_order
from runway_mip._files.tables.numbers import Entry, number_in
from runway_mip._files.tables.table import Cell
from runway_mip._files.tables.times import TimeReader, parse_clock_time
from runway_mip._files.text.messages import located, warn
from runway_mip._problem.clock import DAY, HOUR, SECONDS_IN, Clock
from runway_mip._problem.errors import InputError

_ENDS = ("window_end", "deadline")


def dates_matter(rows: list[Record], options: ListOptions) -> bool:
    """Say whether a column that is merely headed ``date`` gives clock times their days."""
    cells = {cells["date"] for _, cells in rows if "date" in cells}
    is_hhmm = options.time_format == "hhmm"
    times = entries(rows, TIME_FIELDS)
    has_clock = any(is_hhmm or parse_clock_time(time.cell) for time in times)
    is_dated_twice = len(cells) == 1 and any(parse_dated(time.cell) for time in times[:1])
    return has_clock and not is_dated_twice and any(parse_dated(c) or counted_day(c) for c in cells)


def lone_date(rows: list[Record]) -> Cell | None:
    """Return the date of a column that has only one, which need not be in every row."""
    cells = {cells["date"] for _, cells in rows if "date" in cells}
    return cells.pop() if len(cells) == 1 else None


def on_their_days(
    rows: list[Record], clock: Clock | None, options: ListOptions, decimal: str, source: str
) -> tuple[list[Record], Clock | None]:
    """Return the rows with each time's day written out, and the clock that reads them."""
    if not rows:
        return rows, clock
    days = _days(entries(rows, ["date"]), options)
    first = min(days)
    offsets = [(day - first).days * DAY for day in days]
    origin = datetime(first.year, first.month, first.day)
    is_known = _is_day_known(rows, options)
    if clock is None:
        clock = Clock("number", origin.isoformat()) if is_known else None
        return _numbers_on(rows, offsets, options, decimal), clock
    if clock.origin is not None:
        raise InputError("the times have their own dates: leave out --column date=HEADER")
    is_one_day = options.day_start_seconds() == 0
    reader = TimeReader(clock, "s")
    times = [_row_seconds(row, reader, is_one_day=is_one_day) for row in rows]
    anchors = list(map(_anchor, times))
    # Times that already say which day they are on, as 00:10+1 does, must not move again.
    if len({offset - at // DAY * DAY for offset, at in zip(offsets, anchors, strict=True)}) == 1:
        if any(offsets):
            origin += timedelta(seconds=offsets[0] - anchors[0] // DAY * DAY)
        offsets = [0] * len(rows)
    if options.day_start is None:
        _doubt_days_of_service(rows, offsets, anchors, source)
    if is_known:
        style = "iso" if any(offsets) else clock.style
        clock = replace(clock, style=style, origin=origin.isoformat())
    is_open = releases_say_nothing(entries(rows, ["release"]))

    def written(name: str, seconds: float, offset: int) -> Cell:
        seconds = offset + (0 if name == "release" and is_open else seconds)
        if clock.style == "iso":
            return (origin + timedelta(seconds=seconds)).isoformat()
        day, within = divmod(seconds, DAY)
        return f"{within // HOUR:02.0f}:{within % HOUR // 60:02.0f}:{within % 60:09.6f}{day:+.0f}"

    return [
        Record(row, cells | {name: written(name, at, offset) for name, at in found.items()})
        for (row, cells), found, offset in zip(rows, times, offsets, strict=True)
    ], clock


def _is_day_known(rows: list[Record], options: ListOptions) -> bool:
    """Say whether the dates have one reading. A lone date is not refused for having two."""
    cell = lone_date(rows)
    dated = None if cell is None else parse_dated(cell)
    return dated is None or dated.day(date_order(options.date_format)) is not None


def _days(dates: Sequence[Entry], options: ListOptions) -> list[date]:
    order = date_order(options.date_format)
    if order is None and len({entry.cell for entry in dates}) == 1:
        # Which day it is makes no difference, if it is the only one.
        dated = parse_dated(dates[0].cell)
        order = next(iter(dated.days)) if dated else None
    order = order or sole_order(dates)
    return [counted_day(entry.cell) or day_of(entry, order) for entry in dates]


def _numbers_on(
    rows: list[Record], offsets: list[int], options: ListOptions, decimal: str
) -> list[Record]:
    moved = []
    for (row, cells), offset in zip(rows, offsets, strict=True):
        with located(f"row {row}"):
            times: dict[str, Cell] = {
                name: number_in(cells[name], name, decimal) + offset / SECONDS_IN[options.unit]
                for name in ALL_TIME_FIELDS
                if name in cells
            }
        moved.append(Record(row, cells | times))
    return moved


def _row_seconds(record: Record, reader: TimeReader, *, is_one_day: bool) -> dict[str, float]:
    """Return a flight's times from the midnight of its date, which is that of its target."""
    row, cells = record
    with located(f"row {row}"):
        times = {name: reader.time(cells[name], name) for name in ALL_TIME_FIELDS if name in cells}
    anchor = _anchor(times)
    for name in ALL_TIME_FIELDS:
        written = parse_clock_time(cells.get(name, ""), bare=True)
        if written is None or written.names_day or is_one_day:
            continue
        if name == "appears":
            times[name] -= DAY * (times[name] - anchor > DAY / 2)
        # Flights run late by many hours, but are seldom ready many hours early.
        elif anchor - times[name] > (6 if name in _ENDS else 12) * HOUR:
            times[name] += DAY
        elif name not in _ENDS and times[name] - anchor >= DAY - PLAUSIBLY_EARLY:
            times[name] -= DAY
    return times


def _anchor(times: dict[str, float]) -> float:
    return times["target" if "target" in times else "window_start"]


def _doubt_days_of_service(
    rows: list[Record], offsets: list[int], anchors: list[float], source: str
) -> None:
    """Warn if a date's rows run in order through midnight, as in a timetable's day of service."""
    for _, group in groupby(zip(offsets, anchors, rows, strict=True), key=lambda item: item[0]):
        day = list(group)
        falls = [(above, below) for above, below in pairwise(day) if below[1] < above[1]]
        if (
            len(falls) == 1
            and falls[0][0][1] - falls[0][1][1] > 18 * HOUR
            and day[-1][1] < day[0][1]
        ):
            warn(
                source,
                f"row {falls[0][1][2].row} was laid in the small hours of its date, before the "
                "rows above it: if it is on the day after, give --day-start HH:MM",
            )
            return
