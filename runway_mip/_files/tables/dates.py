"""Reads dates in whichever order of day, month and year a whole column allows."""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from runway_mip._files.tables.numbers import Entry, parse_number
from runway_mip._files.tables.table import Cell, cell_text
from runway_mip._problem.clock import DAY, ORDERS
from runway_mip._problem.errors import InputError, shown

_MONTH_NAMES = (
    *("january enero", "february febrero", "march marzo", "april abril", "may mayo"),
    *("june junio", "july julio", "august agosto", "september septiembre", "october octubre"),
    *("november noviembre", "december diciembre"),
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, len(name))
}
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_PART = r"(\d{4}(?!\d)|\d{1,2}(?!\d)|[a-z]{3,10}(?![a-z]))(?:st|nd|rd|th)?"
_GAP = r"(?: de |[-/.,]? ?)"
_REST = r"\.?(?:(?:,? (?:at )?|[-t_:])(\d.*))?"
_DATE = re.compile(rf"{_WEEKDAY}{_PART}{_GAP}{_PART}{_GAP}{_PART}{_REST}")
_COMPACT_DATE = re.compile(rf"(\d{{8}}){_REST}")
_ORDER_WORDS = {"dayfirst": "dmy", "monthfirst": "mdy", "yearfirst": "ymd", "iso": "ymd"}
# As strptime has it.
_LAST_SHORT_YEAR = 68
# From 1990 to 2100 in days from 1900, as spreadsheets count.
DAY_COUNTS = range(32_875, 73_051)
_DAY_ZERO = date(1899, 12, 30)


class Dated(NamedTuple):
    """The day that a cell means in each order that can read it, and the time written after it."""

    days: dict[str, date]
    time: str
    # A year or a month that is written out leaves no choice, whatever the other cells say.
    is_plain: bool

    def day(self, order: str | None) -> date | None:
        """Return the day in that order, or without an order the only day that it can be."""
        if order is not None and not self.is_plain:
            return self.days.get(order)
        days = set(self.days.values())
        return days.pop() if len(days) == 1 else None


def date_order(date_format: str | None) -> str | None:
    """Return the order that ``dmy``, ``day-first``, ``DD/MM/YYYY`` or ``%d/%m/%Y`` asks for."""
    if date_format is None:
        return None
    letters = re.sub("[^a-z]", "", re.sub("%[bB]", "m", str(date_format)).lower())
    order = _ORDER_WORDS.get(letters) or "".join(dict.fromkeys(re.findall("[dmy]", letters)))
    if order not in ORDERS:
        raise InputError(f"the date format must be dmy, mdy or ymd, not {shown(date_format)}")
    return order


@lru_cache(maxsize=4096)
def parse_dated(cell: Cell) -> Dated | None:
    """Read a date in digits or with the month's name, which a time of day may follow."""
    text = " ".join(cell_text(cell)[:80].lower().split())
    if match := _COMPACT_DATE.fullmatch(text):
        digits = match[1]
        ends_in_year = digits[:2], digits[2:4], digits[4:]
        ways = {
            "ymd": (digits[:4], digits[4:6], digits[6:]),
            "dmy": ends_in_year,
            "mdy": ends_in_year,
        }
        return _dated(ways, match[2], is_plain=False)
    if (match := _DATE.fullmatch(text)) is None:
        return None
    parts = match[1], match[2], match[3]
    is_named = not all(map(str.isdigit, parts))
    if len(parts[0]) == 4 and parts[0].isdigit():
        return _dated({"ymd": parts}, match[4], is_plain=True)
    if is_named:
        return _dated({"dmy" if parts[0].isdigit() else "mdy": parts}, match[4], is_plain=True)
    return _dated(dict.fromkeys(ORDERS, parts), match[4], is_plain=False)


def sole_order(entries: Iterable[Entry]) -> str | None:
    """Return the one order that reads all these dates. Raise if there are two, or none."""
    dates = [(entry, found) for entry in entries if (found := parse_dated(entry.cell))]
    dates = [(entry, dated) for entry, dated in dates if not dated.is_plain]
    orders, witness = list(ORDERS), None
    for entry, dated in dates:
        left = [order for order in orders if order in dated.days]
        if not left:
            raise InputError(f"{entry} has its day and month in another order than {witness}")
        if left != orders:
            orders, witness = left, entry
    for entry, dated in dates:
        days = {order: dated.days[order] for order in orders}
        if len(set(days.values())) > 1:
            ways = " or ".join(f"--date-format {order} for {day}" for order, day in days.items())
            raise InputError(f"{entry} may be read in more than one way: give {ways}")
    return orders[0] if dates else None


def counted_day(cell: Cell) -> date | None:
    """Read a spreadsheet's date that lost its format. Only a column of dates may be read so."""
    count = parse_number(cell)
    return (
        _DAY_ZERO + timedelta(int(count))
        if count and count % 1 == 0 and int(count) in DAY_COUNTS
        else None
    )


def counted_moment(count: float) -> datetime | None:
    """Read a spreadsheet's date and time that lost its format, to the second."""
    day = counted_day(count // 1)
    since_midnight = timedelta(seconds=round(count % 1 * DAY))
    return datetime(day.year, day.month, day.day) + since_midnight if day else None


def day_of(entry: Entry, order: str | None) -> date:
    """Return the cell's day, or raise an error that names it."""
    dated = parse_dated(entry.cell)
    if dated is None or (day := dated.day(order)) is None:
        how = f" in the order {order}" if dated else ", such as 2024-07-31"
        raise InputError(f"{entry} is no date{how}")
    return day


def _dated(
    ways: dict[str, tuple[str, str, str]], time: str | None, *, is_plain: bool
) -> Dated | None:
    days = {
        order: day
        for order, parts in ways.items()
        if (day := _day(**dict(zip(order, parts, strict=True))))
    }
    return Dated(days, time or "", is_plain) if days else None


def _day(d: str, m: str, y: str) -> date | None:
    if not (d.isdigit() and y.isdigit() and len(y) in (2, 4)):
        return None
    year = int(y) + (0 if len(y) == 4 else 2000 if int(y) <= _LAST_SHORT_YEAR else 1900)
    try:
        day = date(year, int(m) if m.isdigit() else _MONTHS.get(m, 0), int(d))
    except ValueError:
        return None
    return day if 1900 <= year < 2200 else None
