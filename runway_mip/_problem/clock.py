"""How an instance's times were written, and which moments they stand for."""

from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from typing import Literal

from runway_mip._problem.errors import InputError, as_count, shown

SECONDS_IN = {"min": 60, "s": 1}
HOUR = 3600
DAY = 24 * HOUR
ORDERS = ("dmy", "mdy", "ymd")

# A number this near to a list's own Unix time is no offset, which would be decades away.
_UNIX_REACH = 366 * DAY


@dataclass(frozen=True)
class Clock:
    """The way that times were written. They count from ``origin``, or else from midnight.

    Parameters
    ----------
    style
        ``hh:mm``, ``hhmm``, ``iso``, or ``number`` for numbers beside a column of dates.
    origin
        The date-time of time 0, if the list has dates.
    day_start
        In seconds from midnight. A clock time before it belongs to the next day.
    date_order
        How the list orders a date such as 01/02/2024, if it has shown that.
    """

    style: Literal["hh:mm", "hhmm", "iso", "number"]
    origin: str | None = None
    day_start: int = 0
    date_order: str | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        if self.style not in ("hh:mm", "hhmm", "iso", "number"):
            raise InputError(f"style must be hh:mm, hhmm, iso or number, not {shown(self.style)}")
        if self.origin is not None:
            as_origin(self.origin)
        elif not self.shows_time_of_day:
            raise InputError(f"the style {self.style} needs an origin")
        if self.date_order not in (None, *ORDERS):
            raise InputError(f"date_order must be dmy, mdy or ymd, not {shown(self.date_order)}")
        day_start = as_count(self.day_start, "day_start", least=0, most=DAY - 1)
        object.__setattr__(self, "day_start", day_start)

    @property
    def shows_time_of_day(self) -> bool:
        """Whether times are written as on a clock's face, without their date."""
        return self.style in ("hh:mm", "hhmm")

    def show(self, time: float, time_unit: str) -> str:
        """Write a time in this style, to the second. ``00:40+1`` is on the next day."""
        if not self.shows_time_of_day:
            return self.show_dated(time, time_unit) if self.style == "iso" else f"{time:.12g}"
        days, within_day = divmod(round(time * SECONDS_IN[time_unit]), DAY)
        minutes, second = divmod(within_day, 60)
        colon = ":" if self.style == "hh:mm" else ""
        text = f"{minutes // 60:02}{colon}{minutes % 60:02}"
        needs_day = days != 0 or within_day < self.day_start
        return text + (f":{second:02}" if second else "") + (f"{days:+}" if needs_day else "")

    def show_dated(self, time: float, time_unit: str) -> str:
        """Write a time as an ISO date-time if the list has dates, and else as HH:MM."""
        if self.origin is None:
            return replace(self, style="hh:mm").show(time, time_unit)
        try:
            moment = as_origin(self.origin) + timedelta(seconds=round(time * SECONDS_IN[time_unit]))
        except OverflowError:
            return f"{time:.15g}"
        return moment.isoformat(timespec="seconds").replace("+00:00", "Z")

    def seconds_to(self, moment: datetime, what: str) -> float:
        """Return the seconds from time 0. A moment without a time zone is in the list's."""
        if self.origin is None:
            raise InputError(
                f"{what} has a date, but the list's times have none: leave it out, or date the "
                "list with --column date=HEADER or --default date=DATE (--date-format, if in doubt)"
            )
        zero = as_origin(self.origin)
        if moment.tzinfo and not zero.tzinfo:
            raise InputError(
                f"{what} is in a time zone, but the list's times name none: "
                f"write it as they are, as in {self.show_dated(0, 's')}"
            )
        return (moment.replace(tzinfo=moment.tzinfo or zero.tzinfo) - zero).total_seconds()

    def seconds_to_unix(self, number: float, what: str) -> float | None:
        """Return the seconds from time 0, if the number can only be a Unix time in s or ms."""
        if self.origin is None or number < 2 * _UNIX_REACH:
            return None
        zero = as_origin(self.origin)
        since_1970 = zero.replace(tzinfo=zero.tzinfo or UTC).timestamp()
        for seconds in (number, number / 1000):
            if abs(seconds - since_1970) < _UNIX_REACH:
                what = f"{what}, the Unix time {number:.15g},"
                return self.seconds_to(datetime.fromtimestamp(seconds, UTC), what)
        return None


def as_origin(text: str) -> datetime:
    """Return the moment of time 0."""
    try:
        return datetime.fromisoformat(text)
    except (TypeError, ValueError):
        raise InputError(f"origin is no ISO date-time: {shown(text)}") from None
