"""What a user can say about a flight list that the list itself does not."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from runway_mip._files.tables.times import parse_clock_time
from runway_mip._files.text.messages import refuse_unknown
from runway_mip._problem.clock import DAY, SECONDS_IN
from runway_mip._problem.errors import InputError, shown

TEXT_FIELDS = ("id", "operation", "airline", "class")
TIME_FIELDS = ("release", "window_start", "window_end", "target", "deadline", "queued")
NUMBER_FIELDS = (*TIME_FIELDS, "duration", "early_cost", "late_cost")
FIELDS = (*TEXT_FIELDS, *NUMBER_FIELDS, "early", "late")

TIME_FORMATS = ("auto", "number", "hhmm")
DECIMAL_MARKS = {"point": ".", "comma": ","}


@dataclass(frozen=True, kw_only=True)
class ListOptions:
    """The options of `read`, which describes them."""

    columns: Mapping[str, str] = field(default_factory=dict)
    defaults: Mapping[str, object] = field(default_factory=dict)
    time_unit: Literal["min", "s"] = "min"
    time_format: str = "auto"
    day_start: str | None = None
    decimal: str | None = None
    skip_missing: bool = False
    sheet: str | None = None

    def __post_init__(self) -> None:
        for what, given in (("columns", self.columns), ("defaults", self.defaults)):
            if not isinstance(given, Mapping):
                raise InputError(f"{what} must be a dict by field, not {shown(given)}")
            refuse_unknown(given, FIELDS, "field")
        for header in self.columns.values():
            if not isinstance(header, str):
                raise InputError(f"a column's header must be text, not {shown(header)}")
        refuse_unknown([self.time_unit], list(SECONDS_IN), "time unit")
        refuse_unknown([self.time_format], TIME_FORMATS, "time format")
        refuse_unknown([self.decimal or "point"], list(DECIMAL_MARKS), "decimal mark")
        self.day_start_seconds()

    def day_start_seconds(self) -> int | None:
        """Return when the day starts, in seconds from midnight, if the user has said."""
        if self.day_start is None:
            return None
        time = parse_clock_time(str(self.day_start))
        if time is None or not 0 <= time.seconds < DAY:
            raise InputError(f"the day's start must be HH:MM, not {shown(self.day_start)}")
        return int(time.seconds)
