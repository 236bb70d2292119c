"""Rewrites the cells that only their whole column explains, so that each can be read alone."""

import re
import unicodedata

from runway_mip._files.lists.list_options import (
    ALL_TIME_FIELDS,
    RATE_FIELDS,
    ListOptions,
)
from runway_mip._files.tables.columns import Record, entries, rewritten
from runway_mip._files.tables.dates import date_order, day_of, parse_dated, sole_order
from runway_mip._files.tables.numbers import Entry, parse_number
from runway_mip._files.tables.table import Cell
from runway_mip._files.tables.times import (
    UNIX_FORMATS,
    iso_text,
    look_dotted,
    parse_date_time,
    undotted,
    unix_text,
)
from runway_mip._problem.errors import InputError

_CURRENCY_CODES = "USD|EUR|GBP|MXN|CAD|AUD|NZD|CHF|JPY|CNY|INR|BRL|SEK|NOK|DKK|PLN|SGD|HKD|AED|kr"
_JOINED_MIDNIGHT = re.compile(r"[T ](0?0:00(:00(\.0+)?)?Z?|12:00(:00)? ?AM)(?=-)", re.I)
_PRICE = re.compile(r"(?P<before>[^\d.,+-]*)(?P<amount>[-+]?[\d.,].*?)(?P<after>\D*)")


def without_currency(rows: list[Record]) -> list[Record]:
    """Return the rows with bare rates, if all that name a currency name the same."""
    first: dict[str, Entry] = {}

    def bare(entry: Entry) -> Cell:
        match = _PRICE.fullmatch(entry.cell[:100]) if isinstance(entry.cell, str) else None
        if match is None or not _is_currency(sign := (match["before"] + match["after"]).strip()):
            return entry.cell
        first.setdefault(sign, entry)
        if len(first) > 1:
            raise InputError(f"{entry} is in another currency than {next(iter(first.values()))}")
        return match["amount"]

    return rewritten(rows, RATE_FIELDS, bare)


def with_plain_times(rows: list[Record], options: ListOptions, decimal: str) -> list[Record]:
    """Return the rows with Unix times and all dates in ISO, and with ``08.55`` as ``08:55``."""
    joined = [name for name in ALL_TIME_FIELDS if "+" in options.columns.get(name, "")]
    rows = rewritten(rows, joined, _without_midnight)
    times = entries(rows, ALL_TIME_FIELDS)
    if options.time_format in UNIX_FORMATS:
        per_second = UNIX_FORMATS[options.time_format]
        return rewritten(rows, ALL_TIME_FIELDS, lambda time: _unix(time, per_second, decimal))
    if options.time_format == "hhmm" and look_dotted([time.cell for time in times]):
        return rewritten(rows, ALL_TIME_FIELDS, lambda time: undotted(time.cell))
    dated = [time for time in times if _is_other_date_time(time.cell)]
    if not dated:
        return rows
    order, others = date_order(options.date_format) or sole_order(dated), set(dated)
    return rewritten(rows, ALL_TIME_FIELDS, lambda t: _iso(t, order) if t in others else t.cell)


def shown_date_order(rows: list[Record], options: ListOptions) -> str | None:
    """Return the order of day and month that the user has given, or that the list's dates show."""
    times = [time for time in entries(rows, ALL_TIME_FIELDS) if _is_other_date_time(time.cell)]
    try:
        return date_order(options.date_format) or sole_order([*times, *entries(rows, ["date"])])
    except InputError:
        return None


def _without_midnight(entry: Entry) -> Cell:
    """Drop the midnight of a date that a time was joined to, or that time passes for a zone."""
    return _JOINED_MIDNIGHT.sub("", entry.cell) if isinstance(entry.cell, str) else entry.cell


def _is_currency(sign: str) -> bool:
    # Such as $, € and R$.
    is_symbol = 0 < len(sign) <= 3 and unicodedata.category(sign[-1]) == "Sc"
    return is_symbol or re.fullmatch(_CURRENCY_CODES, sign, re.IGNORECASE) is not None


def _unix(entry: Entry, per_second: int, decimal: str) -> str:
    number = parse_number(entry.cell, decimal)
    if number is None or not 0 <= number / per_second < 1e10:
        raise InputError(f"{entry} is no Unix time in {'milli' * (per_second > 1)}seconds")
    return unix_text(number / per_second)


def _is_other_date_time(cell: Cell) -> bool:
    if not isinstance(cell, str) or len(cell) < len("1/1/24 1:00") or parse_date_time(cell):
        return False
    dated = parse_dated(cell)
    return dated is not None and dated.time != ""


def _iso(entry: Entry, order: str | None) -> Cell:
    dated = parse_dated(entry.cell)
    return iso_text(day_of(entry, order), dated.time if dated else "") or entry.cell
