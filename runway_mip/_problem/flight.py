"""One landing or take-off."""

from dataclasses import KW_ONLY, dataclass
from typing import Literal

from runway_mip._problem.curves import Curve, as_curve
from runway_mip._problem.errors import (
    LARGEST_DEADLINE,
    InputError,
    as_number,
    as_pair,
    as_text,
    shown,
)
from runway_mip._problem.tolerances import rounding

OPERATIONS = ("landing", "takeoff")


@dataclass(frozen=True)
class Flight:
    """A flight that holds one runway from its start until ``start + duration``.

    Parameters
    ----------
    id
        Text that no other flight of the instance has.
    window
        ``(opens, closes)``: finishing inside it is free.
    release
        The earliest start.
    deadline
        The latest finish, if there is one.
    duration
        How long it occupies the runway.
    early, late
        Cost curves, as ``(from, rate)`` pairs. The instance's by default.
    queued
        When it joins the first-come queue. Its release by default.
    flight_class
        Its row and column in the separation table; ``class`` in files.
    operation, airline
        ``"landing"`` or ``"takeoff"``, and any text.
    runways
        The names of the only runways of the layout that it may use.
    appears
        For a replay: when the planner first hears of it.
    """

    id: str
    window: tuple[float, float]
    _: KW_ONLY
    release: float = 0.0
    deadline: float | None = None
    duration: float = 0.0
    early: Curve | None = None
    late: Curve | None = None
    queued: float | None = None
    flight_class: str | None = None
    operation: Literal["landing", "takeoff"] | None = None
    airline: str | None = None
    runways: tuple[str, ...] | None = None
    appears: float | None = None

    def __post_init__(self) -> None:
        as_text(self.id, "a flight's id")
        try:
            for field, value in self._parsed_fields().items():
                object.__setattr__(self, field, value)
        except InputError as error:
            raise InputError(f"flight {shown(self.id)}: {error}") from None

    def _parsed_fields(self) -> dict[str, object]:
        ends = as_pair(self.window, "window", "[opens, closes]")
        opens, closes = (as_number(end, "window") for end in ends)
        if closes < opens:
            raise InputError(f"window closes at {closes:.12g}, before it opens at {opens:.12g}")
        if self.operation not in (None, *OPERATIONS):
            raise InputError(f"operation must be landing or takeoff, not {shown(self.operation)}")
        for what, text in (("class", self.flight_class), ("airline", self.airline)):
            if text is not None:
                as_text(text, what)
        parsed: dict[str, object] = {
            "window": (opens, closes),
            "release": as_number(self.release, "release"),
            "duration": as_number(self.duration, "duration", least=0),
        }
        if self.deadline is not None:
            parsed["deadline"] = as_number(self.deadline, "deadline", largest=LARGEST_DEADLINE)
        for what, time in (("queued", self.queued), ("appears", self.appears)):
            if time is not None:
                parsed[what] = as_number(time, what)
        if self.runways is not None:
            parsed["runways"] = _as_names(self.runways)
        for what, curve in (("early", self.early), ("late", self.late)):
            if curve is not None:
                parsed[what] = as_curve(curve, what)
        return parsed


def _as_names(value: object) -> tuple[str, ...]:
    if not isinstance(value, list | tuple):
        raise InputError(f"runways must be a list of names, not {shown(value)}")
    names = tuple(as_text(name, "a runway's name") for name in value)
    if len(set(names)) < len(names):
        raise InputError(f"a runway name is repeated in {shown(list(names))}")
    return names


def queue_time(flight: Flight) -> float:
    """Return when the flight joins the first-come queue."""
    return flight.release if flight.queued is None else flight.queued


def deviation(flight: Flight, finish: float) -> float:
    """Return how far outside its window the flight finishes."""
    opens, closes = flight.window
    outside = max(opens - finish, finish - closes)
    # Sums of times may round to just outside the window, which is still on time.
    return outside if outside > rounding(finish) else 0.0
