"""How an instance's times were written, so that they can be shown back that way."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

from runway_mip._problem.errors import InputError, as_count, shown

SECONDS_IN = {"min": 60, "s": 1}
HOUR = 3600
DAY = 24 * HOUR


@dataclass(frozen=True)
class Clock:
    """The way that times were written. They count from ``origin``, or else from midnight.

    Parameters
    ----------
    style
        ``hh:mm``, ``hhmm`` or ``iso``.
    origin
        For ``iso`` only: the date-time of time 0.
    day_start
        In seconds from midnight. A clock time before it belongs to the next day.
    """

    style: Literal["hh:mm", "hhmm", "iso"]
    origin: str | None = None
    day_start: int = 0

    def __post_init__(self) -> None:
        if self.style not in ("hh:mm", "hhmm", "iso"):
            raise InputError(f"style must be hh:mm, hhmm or iso, not {shown(self.style)}")
        if (self.style == "iso") != (self.origin is not None):
            raise InputError("the style iso needs an origin, and no other style has one")
        day_start = as_count(self.day_start, "day_start", least=0, most=DAY - 1)
        object.__setattr__(self, "day_start", day_start)
        if self.origin is not None:
            try:
                datetime.fromisoformat(self.origin)
            except (TypeError, ValueError):
                raise InputError(f"origin is no ISO date-time: {shown(self.origin)}") from None

    def show(self, time: float, time_unit: str) -> str:
        """Write a time in this style, to the second. ``00:40+1`` is on the next day."""
        seconds = round(time * SECONDS_IN[time_unit])
        if self.origin is not None:
            try:
                moment = datetime.fromisoformat(self.origin) + timedelta(seconds=seconds)
            except OverflowError:
                return f"{time:.15g}"
            return moment.isoformat(timespec="seconds").replace("+00:00", "Z")
        days, within_day = divmod(seconds, DAY)
        minutes, second = divmod(within_day, 60)
        colon = ":" if self.style == "hh:mm" else ""
        text = f"{minutes // 60:02}{colon}{minutes % 60:02}"
        needs_day = days != 0 or within_day < self.day_start
        return text + (f":{second:02}" if second else "") + (f"{days:+}" if needs_day else "")
