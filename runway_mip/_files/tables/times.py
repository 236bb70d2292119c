"""Reads times written as numbers, as clock times or as ISO date-times."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple

from runway_mip._files.tables.dates import DAY_COUNTS, parse_dated
from runway_mip._files.tables.numbers import Entry, number_in, parse_number
from runway_mip._files.tables.table import Cell, cell_text
from runway_mip._problem.clock import DAY, HOUR, SECONDS_IN, Clock, as_origin
from runway_mip._problem.errors import InputError, shown

_SECONDS = r"(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?"
_DAYS = r" ?(?P<days>[-+]\d{1,3})?"
_HALF = r" ?(?:(?P<half>[ap])\.? ?m\.?)?"
_COLON_TIME = re.compile(
    rf"(?P<hour>\d{{1,3}})[:h](?P<minute>[0-5]\d){_SECONDS}{_HALF}{_DAYS}", re.I
)
_BARE_TIME = re.compile(rf"(?P<hour>[0-4]\d)(?P<minute>[0-5]\d){_SECONDS}{_DAYS}")
_ISO_TIME = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:?\d\d")
_DOTTED_TIME = re.compile(r"([01]?\d|2[0-4])[.,]([0-5]\d)")
_ZONE = re.compile(r"(.*?) ?(?:(z|utc|gmt)|(?:utc|gmt)?([-+]\d\d(?::?\d\d)?))?", re.I)
# What each format counts in a second.
UNIX_FORMATS = {"unix": 1, "unix-ms": 1000}
# From 2001 to 2096, in seconds.
_UNIX_TIMES = 1e9, 4e9


class ClockTime(NamedTuple):
    """Seconds from the first midnight, and whether the text said which day it meant."""

    seconds: float
    names_day: bool


def parse_clock_time(cell: Cell, *, bare: bool = False) -> ClockTime | None:
    """Read ``8:05``, ``8:05:30 pm``, ``24:40`` or ``00:40+1``; if ``bare``, ``805`` too."""
    text = " ".join(cell_text(cell).split())
    match = _COLON_TIME.fullmatch(text)
    if match is None and bare:
        match = _BARE_TIME.fullmatch(re.sub(r"^(\d+)(\.0+$)?", lambda m: m[1].zfill(4), text))
    if match is None:
        return None
    hour = int(match["hour"])
    if half := match.groupdict().get("half"):
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if half in "pP" else 0)
    second = float((match["second"] or "0").replace(",", "."))
    seconds = int(match["days"] or 0) * DAY + hour * HOUR + int(match["minute"]) * 60 + second
    return ClockTime(seconds, hour >= 24 or match["days"] is not None)


def parse_date_time(cell: Cell) -> datetime | None:
    """Read an ISO date with a time of day."""
    if not isinstance(cell, str) or not _ISO_TIME.match(
        text := cell.strip().upper().replace("/", "-")
    ):
        return None
    try:
        return datetime.fromisoformat(text.replace(" UTC", "Z"))
    except ValueError:
        return None


def moment_in(cell: Cell, order: str | None) -> datetime | None:
    """Read a date with a time of day, however it is spelt. Without an order it must need none."""
    moment = parse_date_time(cell)
    if moment is None and (dated := parse_dated(cell)) and (day := dated.day(order)):
        return parse_date_time(iso_text(day, dated.time) or "")
    return moment


def unix_text(seconds: float) -> str:
    """Write a Unix time as an ISO date-time."""
    return (datetime.fromtimestamp(0, UTC) + timedelta(seconds=seconds)).isoformat()


def is_padded(cell: Cell) -> bool:
    """Say whether digits begin with a zero, as a clock time does and a number does not."""
    return isinstance(cell, str) and re.match(r"0\d", cell) is not None


def iso_text(day: date, time: str) -> str | None:
    """Join a day and a time such as ``8:05 pm`` or ``0805 UTC``, if that is a time."""
    zoned = _ZONE.fullmatch(time)
    if zoned is None or len(zoned[1]) < 3:
        return None
    clock_time = parse_clock_time(undotted(zoned[1]), bare=True)
    if clock_time is None:
        return None
    moment = datetime(day.year, day.month, day.day) + timedelta(seconds=clock_time.seconds)
    return moment.isoformat() + ("Z" if zoned[2] else zoned[3] or "")


def undotted(cell: Cell) -> Cell:
    """Return ``08.55`` as ``08:55``. A workbook has it as a number, without its last zeros."""
    text = cell if isinstance(cell, str) or round(cell, 2) != cell else f"{cell:.2f}"
    match = _DOTTED_TIME.fullmatch(str(text))
    return f"{match[1]}:{match[2]}" if match else cell


def clock_of(entries: Sequence[Entry]) -> Clock | None:
    """Return the clock that the first of a table's times is written in, if it is no number."""
    if not entries:
        return None
    if parse_clock_time(entries[0].cell):
        return Clock("hh:mm")
    if (first := parse_date_time(entries[0].cell)) is None:
        return None
    moments = (parse_date_time(entry.cell) for entry in entries)
    alike = (moment for moment in moments if moment and bool(moment.tzinfo) == bool(first.tzinfo))
    return Clock("iso", min(alike).replace(hour=0, minute=0, second=0, microsecond=0).isoformat())


@dataclass(frozen=True)
class TimeReader:
    """Turns cells written in one way into times in an instance's unit."""

    clock: Clock | None
    time_unit: str
    decimal: str = "."

    def time(self, cell: Cell, what: str) -> float:
        """Read a time that is written in the clock's style, or as a number if there is none."""
        if self.clock is None or self.clock.style == "number":
            return self._number(cell, what)
        if self.clock.style == "iso":
            seconds = _seconds_since(as_origin(self.clock.origin or ""), cell, what)
        else:
            seconds = _seconds_on(self.clock, cell, what)
        return seconds / SECONDS_IN[self.time_unit]

    def duration(self, cell: Cell) -> float:
        """Read a number in the instance's unit, or ``HH:MM[:SS]``."""
        elapsed = parse_clock_time(cell)
        if elapsed is None:
            return number_in(cell, "duration", self.decimal)
        if elapsed.seconds >= HOUR and cell_text(cell).count(":") == 1:
            raise InputError(f"duration {shown(cell)} may be hours or minutes: write HH:MM:SS")
        return elapsed.seconds / SECONDS_IN[self.time_unit]

    def _number(self, cell: Cell, what: str) -> float:
        if isinstance(cell, str) and re.search(r"\d[:/]\d|\d-\d+-\d", cell):
            if parse_clock_time(cell) or parse_date_time(cell):
                raise InputError(f"{what} is {shown(cell)}, but the instance's times are numbers")
            raise InputError(
                f"{what} must be a number, HH:MM[:SS] or an ISO date-time such as "
                f"2024-07-31T08:05, not {shown(cell)}"
            )
        return number_in(cell, what, self.decimal)


def _seconds_on(clock: Clock, cell: Cell, what: str) -> float:
    time = parse_clock_time(cell, bare=clock.style == "hhmm")
    if time is None:
        form = clock.style.upper()
        raise InputError(f"{what} must be {form}, like the other times, not {shown(cell)}")
    is_next_day = not time.names_day and time.seconds < clock.day_start
    return time.seconds + (DAY if is_next_day else 0)


def _seconds_since(origin: datetime, cell: Cell, what: str) -> float:
    moment = moment_in(cell, None)
    if moment is None or bool(moment.tzinfo) != bool(origin.tzinfo):
        form = f"an ISO date-time {'with' if origin.tzinfo else 'without'} a time zone"
        raise InputError(f"{what} must be {form}, like the other times, not {shown(cell)}")
    return (moment - origin).total_seconds()


def look_like_days(cells: Sequence[Cell]) -> bool:
    """Say whether these numbers are a spreadsheet's times or dates that lost their format."""
    days = [parse_number(cell) or parse_number(cell, ",") or 0.0 for cell in cells]
    # Such a number is a whole count of seconds, though its decimals go on and on.
    return (
        all(0 <= day < 2 or DAY_COUNTS.start <= day < DAY_COUNTS.stop for day in days)
        and all(abs(math.remainder(day * DAY, 1)) < 0.01 for day in days)
        and any(round(day, 6) != day for day in days)
        and max(days) - min(days) < 31
    )


def look_like_unix(numbers: Sequence[float], per_second: int = 1) -> bool:
    """Say whether these numbers, but for any zeros, are moments of this century since 1970."""
    first, last = _UNIX_TIMES
    return any(numbers) and all(first <= n / per_second < last for n in numbers if n)


def look_dotted(cells: Sequence[Cell]) -> bool:
    """Say whether these numbers could all be clock times with a point for their colon."""
    is_typed_whole = all(isinstance(cell, float) and cell.is_integer() for cell in cells)
    return not is_typed_whole and all(undotted(cell) != cell for cell in cells)


def look_like_hhmm(cells: Sequence[Cell]) -> bool:
    """Say whether these numbers could all be clock times without their colon."""
    times = (parse_clock_time(cell, bare=True) for cell in cells)
    return bool(cells) and all(time and time.seconds <= DAY for time in times)
