"""Looks into a list's ignored columns for what should not have been ignored."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import groupby

from runway_mip._files.lists.flight_list import FlightList
from runway_mip._files.sense.reading import Reading
from runway_mip._files.tables.dates import parse_dated
from runway_mip._files.tables.numbers import parse_number
from runway_mip._files.tables.table import Cell
from runway_mip._files.tables.times import iso_text, parse_date_time
from runway_mip._files.text.words import is_no_value, plain
from runway_mip._problem.clock import DAY, ORDERS, SECONDS_IN
from runway_mip._problem.errors import shown

# Headers under which even a bare number or a word tells days apart.
_DAY_HEADER = re.compile(r"(fl|flight)?(date|day)|dayof(month|week)|weekday|month|fecha|dia|mes")


def ignored_column_doubts(reading: Reading, source: FlightList) -> Iterator[str]:
    """Yield a doubt for each ignored column that would have changed the answer."""
    instance = reading.instance
    if "date" not in reading.options.columns and _is_on_one_day(reading, source):
        for header, cells in source.ignored.items():
            if _holds_several_days(header, cells):
                yield (
                    f"the ignored column {shown(header)} holds several days, but all flights were "
                    "laid on one: give --column date=HEADER (or date=YEAR+MONTH+DAY), pick a day "
                    "with --where, or say that it is one day with --column date="
                )
                break
    if "runways" not in reading.options.columns and "runways" in map(plain, source.ignored):
        yield "the column runways was ignored, since only --layout FILE gives runways names"
    if reading.spacings() and not instance.separation and (run := pair_run(source)):
        yield f"if the columns {run} are separations, give --column separation={run}"


def pair_run(source: FlightList) -> str | None:
    """Return ``FIRST..LAST`` for a run of ignored columns of numbers, one for each flight."""
    size = len(source.flights)
    if size < 2 or len(source.ignored) < size:
        return None
    ids = {flight.id for flight in source.flights}
    numeric = [name for name, cells in source.ignored.items() if _are_numbers(cells)]
    for _, group in groupby(numeric, key=lambda name: name in ids or re.sub(r"\d+", "", name)):
        if len(run := list(group)) == size:
            return f"{run[0]}..{run[-1]}"
    return f"{numeric[0]}..{numeric[-1]}" if len(numeric) == size > 3 else None


def _are_numbers(cells: Sequence[Cell]) -> bool:
    """Allow one cell that is none: the diagonal's."""
    return sum(parse_number(str(cell).replace(",", ".")) is None for cell in cells) <= 1


def _is_on_one_day(reading: Reading, source: FlightList) -> bool:
    if any("date" in cells for _, cells in source.rows[:1]):
        return False
    if source.clock is not None:
        return source.clock.shows_time_of_day
    # HHMM that was read as a number runs to 2400.
    day = max(2400, DAY / SECONDS_IN[reading.instance.time_unit])
    return all(0 <= flight.window[0] <= day for flight in source.flights)


def _holds_several_days(header: str, cells: Sequence[Cell]) -> bool:
    values = {cell for cell in cells if cell != "" and not is_no_value(cell)}
    if len(values) < 2:
        return False
    dates = [dated for dated in map(parse_dated, values) if dated]
    if 2 * len(dates) <= len(values):
        return _DAY_HEADER.fullmatch(plain(header)) is not None
    # One day's times in another zone fall on two dates, so it is their span that counts.
    spans = []
    for order in ORDERS:
        days = [(dated.day(order), dated.time or "00:00") for dated in dates]
        texts = (iso_text(day, time) or f"{day}T00:00" for day, time in days if day)
        moments: list[datetime] = [m.replace(tzinfo=None) for m in map(parse_date_time, texts) if m]
        if len(moments) == len(dates):
            spans.append(max(moments) - min(moments))
    return bool(spans) and min(spans) >= timedelta(days=1)
