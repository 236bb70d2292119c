"""Refuses clock times whose day is in doubt, so that none is silently read a day early."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from runway_mip._files.tables.numbers import Entry
from runway_mip._files.tables.times import parse_clock_time
from runway_mip._problem.clock import DAY, HOUR, Clock
from runway_mip._problem.errors import InputError, shown

# A pause this long, and longer than the one over midnight, may be the real night.
_SHORTEST_NIGHT = 3 * HOUR
# A flight is seldom ready longer than this before it is due.
PLAUSIBLY_EARLY = 3 * HOUR


class _Time(NamedTuple):
    seconds: float
    names_day: bool
    entry: Entry


def refuse_doubtful_days(entries: Sequence[Entry], day_start: int | None) -> None:
    """Raise if the times, which come row by row, seem to pass midnight without saying so."""
    times = _times(entries, day_start or 0)
    if day_start is None:
        for early, late in (*_split_rows(times), *_falls(times), *_long_night(times)):
            raise InputError(
                f"{early.entry} may be on the day after {shown(late.entry.cell)}: if so, give "
                f"--day-start {_likely_day_start(times)} or write +1 after it; "
                "if not, give --day-start 00:00"
            )
    elif day_start > 0:
        for early, late in _split_rows(times):
            raise InputError(
                f"{early.entry} is on the other side of --day-start from {shown(late.entry.cell)}: "
                "choose a quieter hour, or write each time's day after it, as +0 or +1"
            )


def releases_say_nothing(entries: Sequence[Entry]) -> bool:
    """Say whether all releases are at midnight, which only says that flights may start any time."""
    times = (parse_clock_time(e.cell, bare=True) for e in entries if e.field == "release")
    return all(time.seconds == 0 for time in times if time)


def _times(entries: Sequence[Entry], day_start: int) -> list[_Time]:
    times = []
    for entry in entries:
        if time := parse_clock_time(entry.cell, bare=True):
            is_next_day = not time.names_day and time.seconds < day_start
            times.append(_Time(time.seconds + is_next_day * DAY, time.names_day, entry))
    if day_start == 0 and releases_say_nothing(entries):
        return [time for time in times if time.entry.field != "release"]
    return times


def _split_rows(times: list[_Time]) -> Iterator[tuple[_Time, _Time]]:
    """Yield the times that are far before another of the same flight."""
    for _, group in groupby(times, key=lambda time: time.entry.row):
        row = list(group)
        # A deadline may well be at the far end of the day.
        latest = max(
            (time for time in row if time.entry.field != "deadline"), key=_seconds, default=row[0]
        )
        for time in row:
            far = 6 * HOUR if time.entry.field == "deadline" else 12 * HOUR
            if not time.names_day and latest.seconds - time.seconds > far:
                yield time, latest


def _falls(times: list[_Time]) -> Iterator[tuple[_Time, _Time]]:
    """Yield where a column falls from late in the evening to the small hours."""
    above: dict[str, _Time] = {}
    for time in times:
        previous = above.get(time.entry.field, time)
        if not time.names_day and previous.seconds - time.seconds > 18 * HOUR:
            yield time, previous
        above[time.entry.field] = time


def _long_night(times: list[_Time]) -> Iterator[tuple[_Time, _Time]]:
    """Yield the two ends of the day if the times lie closer together around midnight."""
    traffic = [time for time in times if not time.names_day and time.entry.field != "deadline"]
    if traffic:
        first, last = min(traffic, key=_seconds), max(traffic, key=_seconds)
        begins, ends = _longest_pause(traffic)
        if ends - begins > max(_SHORTEST_NIGHT, first.seconds + DAY - last.seconds):
            yield first, last


def _longest_pause(times: list[_Time]) -> tuple[float, float]:
    pauses = pairwise(sorted(time.seconds % DAY for time in times))
    return max(pauses, key=lambda pause: pause[1] - pause[0], default=(0, 0))


def _likely_day_start(times: list[_Time]) -> str:
    begins, ends = _longest_pause(times)
    whole_hour = ends // HOUR * HOUR
    return Clock("hh:mm").show(whole_hour if whole_hour > begins else ends // 60 * 60, "s")


def _seconds(time: _Time) -> float:
    return time.seconds
