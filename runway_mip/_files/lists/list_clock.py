"""Tells how a list's times are written, and asks where numbers may be something else."""

from collections.abc import Sequence
from dataclasses import replace

from runway_mip._files.lists.list_options import ListOptions
from runway_mip._files.tables.numbers import Entry, parse_number
from runway_mip._files.tables.table import cell_text
from runway_mip._files.tables.times import (
    clock_of,
    look_dotted,
    look_like_days,
    look_like_hhmm,
    look_like_unix,
)
from runway_mip._files.text.messages import warn
from runway_mip._problem.clock import Clock
from runway_mip._problem.errors import InputError

# By chance, this many different numbers all pass for HHMM once in 27,000 tables.
_ENOUGH_FOR_HHMM = 20
# Two decimals on every time, and none past 24, are rare to begin with.
_ENOUGH_FOR_DOTTED = 5
# A quarter of an hour in days is under a second in minutes, which no aircraft takes.
_LONGEST_IN_DAYS = 15 / 1440


def list_clock(times: Sequence[Entry], options: ListOptions) -> Clock | None:
    """Return the clock that the times are written in, if they are no plain numbers."""
    if options.time_format == "number":
        return None
    clock = clock_of(times)
    if options.time_format == "hhmm" and (clock is None or clock.origin is None):
        clock = Clock("hhmm")
    if clock is None or clock.origin is not None:
        return clock
    return replace(clock, day_start=options.day_start_seconds() or 0)


def doubt_numbers(times: Sequence[Entry], source: str) -> None:
    """Raise or warn if times that were read as numbers look like clock times or dates."""
    cells = [entry.cell for entry in times]
    if look_like_days(cells):
        raise InputError(
            f"{times[0]} looks like a spreadsheet's count of days: format the column as a time, "
            "or give --time-format number"
        )
    if look_like_unix([parse_number(cell) or 0.0 for cell in cells], per_second=1000):
        raise InputError(f"{times[0]} looks like Unix milliseconds: give --time-format unix-ms")
    is_dotted = look_dotted(cells) and all(isinstance(cell, str) for cell in cells)
    if not is_dotted and not look_like_hhmm(cells):
        return
    fix = "give --time-format hhmm or --time-format number"
    for entry in times:
        text = cell_text(entry.cell)
        if text.startswith("0") and (
            len(text) == 5 if is_dotted else len(text) == 4 and text.isdigit()
        ):
            raise InputError(f"{entry} may be a clock time or a number: {fix}")
    # Below 100 the two readings agree.
    differs = is_dotted or any((parse_number(cell) or 0) >= 100 for cell in cells)
    if differs and len(set(cells)) >= (_ENOUGH_FOR_DOTTED if is_dotted else _ENOUGH_FOR_HHMM):
        form = "HH.MM" if is_dotted else "HHMM"
        warn(source, f"the times were read as numbers, but look like {form}: {fix}")


def refuse_durations_in_days(durations: Sequence[Entry]) -> None:
    """Raise if durations are lengths of time that lost their format, as pandas writes them."""
    cells = [entry.cell for entry in durations]
    days = [parse_number(cell) or parse_number(cell, ",") or 0.0 for cell in cells]
    if look_like_days(cells) and max(days) <= _LONGEST_IN_DAYS:
        raise InputError(
            f"{durations[days.index(max(days))]} looks like {max(days) * 1440:.4g} minutes as a "
            "spreadsheet's count of days: format the column as HH:MM:SS, write minutes, "
            "or give --time-format number"
        )
