"""One clock: reads every time of a second file or a flag as a moment of the flight list.

A dated list counts from the midnight before its earliest time, which moves as flights come and
go. So a date is always honoured, and a bare number gets a warning where it is in doubt.
"""

from collections.abc import Iterable
from datetime import date, datetime
from datetime import time as time_of_day
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

from runway_mip._files.tables.dates import Dated, counted_day, counted_moment, parse_dated
from runway_mip._files.tables.numbers import parse_number
from runway_mip._files.tables.table import Cell, as_cell, cell_text
from runway_mip._files.tables.times import (
    TimeReader,
    is_padded,
    moment_in,
    parse_clock_time,
    undotted,
)
from runway_mip._files.text.messages import warn
from runway_mip._problem.clock import DAY, HOUR, ORDERS, SECONDS_IN, Clock, as_origin
from runway_mip._problem.errors import InputError, as_number, shown
from runway_mip._problem.instance import Instance
from runway_mip._problem.rebasing import origin_of

# Unix milliseconds pass the limit on times until they have been recognised.
_LARGEST_NUMBER = 1e15
_NEAR_THE_TRAFFIC = 3 * HOUR


class Spelling(Enum):
    """How much a time says of its day."""

    MOMENT = auto()
    NUMBER = auto()
    TIME_OF_DAY = auto()
    # As in 00:40+1, which counts days from a midnight that it does not name.
    TIME_AND_DAY = auto()


class Time(NamedTuple):
    """A time in the instance's unit from its time 0, and how it was written."""

    value: float
    spelling: Spelling


class Moments:
    """Reads the times of one source against an instance.

    Parameters
    ----------
    cells
        All of the source's times, since only together do they show the order of their dates.
    is_plan
        Whether they are the flights' own times, and so must lie near them.
    """

    def __init__(
        self,
        instance: Instance,
        source: object,
        cells: Iterable[object] = (),
        *,
        decimal: str = ".",
        is_plan: bool = False,
    ) -> None:
        self.instance, self.clock, self.source = instance, instance.clock, source
        self.unit = SECONDS_IN[instance.time_unit]
        self.decimal, self._is_plan = decimal, is_plan
        self._texts = [cell for cell in cells if isinstance(cell, str)]
        self._warned: set[str] = set()

    def read(self, cell: Cell, what: str, *, is_number: bool = False) -> Time:
        """Read a time in any spelling. Digits are a clock time, unless ``is_number``."""
        clock, number = self.clock, parse_number(cell, self.decimal)
        if clock is None:
            plain = TimeReader(None, self.instance.time_unit, self.decimal)
            return Time(plain.time(cell, what), Spelling.NUMBER)
        if number is not None:
            number = as_number(number, what, largest=_LARGEST_NUMBER)
            if (seconds := clock.seconds_to_unix(number, what)) is not None:
                return Time(seconds / self.unit, Spelling.MOMENT)
            if is_number or clock.style == "number":
                return Time(number, Spelling.NUMBER)
            if self._is_plan and clock.origin and (moment := counted_moment(number)):
                return Time(self._since_zero(clock, moment, what), Spelling.MOMENT)
        elif moment := self._moment(cell):
            return Time(self._since_zero(clock, moment, f"{what} {shown(cell)}"), Spelling.MOMENT)
        is_bare = clock.style == "hhmm" or is_padded(cell) or (self._is_plan and bool(clock.origin))
        if (time := parse_clock_time(undotted(cell), bare=is_bare)) is None:
            forms = [clock.style.upper()] * clock.shows_time_of_day
            forms += [f"a date-time such as {self.show(0)}"] * (clock.origin is not None)
            number_too = "a number, or " * is_number
            raise InputError(
                f"{what} must be {number_too}{' or '.join(forms)}, like the other times, "
                f"not {shown(cell)}"
            )
        if time.names_day:
            return Time(time.seconds / self.unit, Spelling.TIME_AND_DAY)
        seconds = time.seconds + DAY * (time.seconds < clock.day_start)
        return Time(seconds / self.unit, Spelling.TIME_OF_DAY)

    def midnight(self, cell: Cell, what: str) -> float:
        """Return when the day in a column of dates begins."""
        dated = parse_dated(cell)
        day = counted_day(cell) or (dated and self._day(dated))
        if not day or self.clock is None:
            raise InputError(f"{what} {shown(cell)} is no date, such as 2024-07-31")
        return self.clock.seconds_to(datetime.combine(day, time_of_day()), what) / self.unit

    def span(self, ends: Iterable[object], names: Iterable[str], is_file: bool) -> list[float]:
        """Read a moment or a period that belongs to no flight, such as a closure.

        A number that a program gives is what it says. One in a file may be doubted.
        """
        given = list(ends)
        times = [self._lone_time(end, what) for end, what in zip(given, names, strict=True)]
        values = [time.value for time in times]
        spellings = {time.spelling for time in times}
        is_typed = is_file or any(isinstance(end, str) for end in given)
        if Spelling.NUMBER in spellings and is_typed and self._may_be_otherwise(values):
            self._say_how_read("number", given, values)
        elif spellings == {Spelling.TIME_OF_DAY} and self._suits_another_day(values):
            self._say_how_read("day", given, values)
        return values

    def show(self, time: float) -> str:
        """Write a time so that it leaves no doubt."""
        unit = self.instance.time_unit
        return f"{time:.12g}" if self.clock is None else self.clock.show_dated(time, unit)

    def doubt_zone(self, time: float, what: str) -> None:
        """Say what a time without a zone was taken for, since a list may have several zones."""
        if (origin := origin_of(self.instance)) and as_origin(origin).tzinfo:
            self.warn_once("zone", f"{what} has no time zone, and was taken for {self.show(time)}")

    def warn_once(self, topic: str, notice: str) -> None:
        """Warn, unless this source has had a warning on the topic."""
        if topic not in self._warned:
            self._warned.add(topic)
            warn(self.source, notice)

    def _lone_time(self, given: object, what: str) -> Time:
        if isinstance(given, str | date | time_of_day):
            time = self.read(cell_text(as_cell(given)).strip(), what)
        else:
            time = self.read(as_number(given, what, largest=_LARGEST_NUMBER), what, is_number=True)
        has_no_date = time.spelling in (Spelling.TIME_OF_DAY, Spelling.TIME_AND_DAY)
        if has_no_date and self.clock and not self.clock.shows_time_of_day and self._spans_days:
            example = self.show(0)
            raise InputError(f"{what} needs a date, as in {example}: the flights span several days")
        as_number(time.value, what)
        if has_no_date:
            self.doubt_zone(time.value, f"{what} {shown(as_cell(given))}")
        return time

    def _since_zero(self, clock: Clock, moment: datetime, what: str) -> float:
        time = clock.seconds_to(moment, what) / self.unit
        if moment.tzinfo is None:
            self.doubt_zone(time, what)
        return time

    def _moment(self, cell: Cell) -> datetime | None:
        dated = parse_dated(cell)
        is_in_doubt = dated and self.clock and self.clock.origin and dated.day(None) is None
        return moment_in(cell, self._order if is_in_doubt else dated and next(iter(dated.days)))

    def _day(self, dated: Dated) -> date | None:
        return dated.day(None) or dated.day(self._order)

    @cached_property
    def _order(self) -> str:
        """The order of day and month: the source's own, or the list's, or the one that fits it."""
        assert self.clock is not None
        assert self.clock.origin is not None
        found = {text: parse_dated(text) for text in self._texts}
        dates = {text: dated for text, dated in found.items() if dated and not dated.is_plain}
        orders = [order for order in ORDERS if all(order in one.days for one in dates.values())]
        if not orders:
            raise InputError("the dates have their days and months in different orders")
        zero, own = as_origin(self.clock.origin).date(), self.clock.date_order
        first, last = (time * self.unit // DAY for time in self._traffic)
        near = [
            order
            for order in orders
            if any(first - 2 <= (one.days[order] - zero).days <= last + 2 for one in dates.values())
        ]
        if own in orders and (own in near or not near or not self._is_plan):
            return own
        if len(orders) == 1:
            return orders[0]
        text, dated = next(pair for pair in dates.items() if pair[1].day(None) is None)
        if len({tuple(one.days[order] for one in dates.values()) for order in near}) != 1:
            days = " or ".join(dict.fromkeys(str(dated.days[order]) for order in orders))
            raise InputError(f"{shown(text)} may be on {days}: write the one that is meant")
        if not self._is_plan:
            self.warn_once("order", f"{shown(text)} was taken to be on {dated.days[near[0]]}")
        return near[0]

    @cached_property
    def _traffic(self) -> tuple[float, float]:
        """When the first flight is due, and when the last is due or ready."""
        flights = self.instance.flights
        first = min((flight.window[0] - flight.duration for flight in flights), default=0.0)
        return first, max((max(f.window[1], f.release) for f in flights), default=0.0)

    @cached_property
    def _spans_days(self) -> bool:
        return any(flight.window[0] * self.unit >= DAY for flight in self.instance.flights)

    def _is_near(self, times: list[float], reach: float = _NEAR_THE_TRAFFIC) -> bool:
        first, last = self._traffic
        return max(first - times[-1], times[0] - last) * self.unit <= reach

    def _may_be_otherwise(self, numbers: list[float]) -> bool:
        """Say whether numbers may count from another midnight, or be HHMM or in another unit."""
        if self.clock is None:
            return False
        as_hhmm = [parse_clock_time(undotted(n) if n % 1 else n, bare=True) for n in numbers]
        hhmm = [time.seconds / self.unit for time in as_hhmm if time]
        is_hhmm = len(hhmm) == len(numbers) and hhmm != numbers
        if (is_hhmm and self.clock.style == "hhmm") or (self.clock.origin and self._spans_days):
            return True
        if self._is_near(numbers, 0):
            return False
        in_minutes = [number * 60 / self.unit for number in numbers]
        others = [hhmm] * is_hhmm + [in_minutes] * (in_minutes != numbers)
        is_beyond_the_day = not 0 <= numbers[0] * self.unit < 2 * DAY
        return bool(self.clock.origin) or is_beyond_the_day or any(map(self._is_near, others))

    def _suits_another_day(self, times: list[float]) -> bool:
        others = ([time + days * DAY / self.unit for time in times] for days in (-1, 1))
        return not self._is_near(times, DAY / 2) and any(map(self._is_near, others))

    def _say_how_read(self, topic: str, given: list[object], times: list[float]) -> None:
        written = " to ".join(cell_text(as_cell(end)).strip() for end in given)
        if topic == "day":
            fix = "for the day after or before, write +1 or -1 after it"
        else:
            as_hhmm = parse_clock_time(as_cell(given[0]), bare=True)
            is_hhmm = self.clock is not None and self.clock.style == "hhmm" and as_hhmm
            example = cell_text(as_cell(given[0])).zfill(4) if is_hhmm else self.show(times[0])
            fix = f'a number counts from {self.show(0)}, so write a moment as text: "{example}"'
        taken = " to ".join(map(self.show, times))
        self.warn_once(topic, f"{written} was taken for {taken}: {fix}")


def parse_time(instance: Instance, time: object, what: str) -> float:
    """Read the time of a flag or an argument. A Python number is in the instance's unit."""
    return Moments(instance, what, [time]).span([time], [what], is_file=False)[0]
