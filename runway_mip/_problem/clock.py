"""How an instance's times were written, so that they can be shown back that way."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Clock:
    """Times count from ``origin`` (an ISO date-time), or from midnight if there is none."""

    style: Literal["hh:mm", "hhmm", "iso"]
    origin: str | None = None
