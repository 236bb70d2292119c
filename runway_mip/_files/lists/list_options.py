"""What a user can say about a flight list that the list itself does not."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from runway_mip._files.tables.dates import date_order
from runway_mip._files.tables.times import UNIX_FORMATS, parse_clock_time
from runway_mip._files.text.messages import refuse_unknown
from runway_mip._problem.clock import DAY, SECONDS_IN
from runway_mip._problem.errors import InputError, shown

TEXT_FIELDS = ("id", "operation", "airline", "class", "type", "runways")
TIME_FIELDS = ("release", "window_start", "window_end", "target", "deadline", "queued")
RATE_FIELDS = ("early_cost", "late_cost")
NUMBER_FIELDS = (*TIME_FIELDS, "duration", *RATE_FIELDS)
# A flight may appear long before its other times, so this one says nothing about their day.
ALL_TIME_FIELDS = (*TIME_FIELDS, "appears")
FIELDS = (*TEXT_FIELDS, *NUMBER_FIELDS, "early", "late", "appears", "date")
# The run of columns with a separation for each pair, which is never found by its header.
PAIRS = "separation"

TIME_FORMATS = ("auto", "number", "hhmm", *UNIX_FORMATS)
DECIMAL_MARKS = {"point": ".", "comma": ","}


@dataclass(frozen=True, kw_only=True)
class ListOptions:
    """The options of `read`, which describes them."""

    columns: Mapping[str, str] = field(default_factory=dict)
    defaults: Mapping[str, object] = field(default_factory=dict)
    where: Mapping[str, object] = field(default_factory=dict)
    time_unit: Literal["min", "s"] | None = None
    time_format: str = "auto"
    date_format: str | None = None
    day_start: str | None = None
    decimal: str | None = None
    skip_missing: bool = False
    header: bool = True
    sheet: str | None = None

    def __post_init__(self) -> None:
        for what in ("columns", "defaults", "where"):
            if not isinstance(given := getattr(self, what), Mapping):
                raise InputError(f"{what} must be a dict, not {shown(given)}")
        refuse_unknown(self.columns, (*FIELDS, PAIRS), "field")
        refuse_unknown(self.defaults, FIELDS, "field")
        for header in (*self.columns.values(), *self.where):
            if not isinstance(header, str):
                raise InputError(f"a column's header must be text, not {shown(header)}")
        refuse_unknown([self.unit], list(SECONDS_IN), "time unit")
        refuse_unknown([self.time_format], TIME_FORMATS, "time format")
        refuse_unknown([self.decimal or "point"], list(DECIMAL_MARKS), "decimal mark")
        date_order(self.date_format)
        self.day_start_seconds()

    @property
    def unit(self) -> Literal["min", "s"]:
        """The unit of the list's numbers."""
        return "min" if self.time_unit is None else self.time_unit

    @property
    def goes_by_position(self) -> bool:
        """Whether columns were chosen, and all by their positions."""
        chosen = [header for header in self.columns.values() if header not in ("", "#")]
        return bool(chosen) and all(re.fullmatch(r"[\d#+. ]+", header) for header in chosen)

    def day_start_seconds(self) -> int | None:
        """Return when the day starts, in seconds from midnight, if the user has said."""
        if self.day_start is None:
            return None
        time = parse_clock_time(str(self.day_start))
        if time is None or not 0 <= time.seconds < DAY:
            raise InputError(f"the day's start must be HH:MM, not {shown(self.day_start)}")
        return int(time.seconds)
