"""Turns an instance's times into whole numbers.

Whole starts lose nothing: with the runways, the order and the bands fixed, every rule bounds a
start or the difference of two by a whole number of ticks.
"""

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

from runway_mip import Instance

MOST_TICKS_PER_UNIT = 10**7


class Ticks(NamedTuple):
    """Counts time from `origin`, in so many ticks to the instance's unit."""

    origin: int
    per_unit: int

    def span(self, length: float) -> int:
        """Return a length of time in ticks."""
        return round(length * self.per_unit)

    def moment(self, time: float) -> int:
        """Return the tick of a time."""
        return self.span(time - self.origin)

    def time(self, tick: int) -> float:
        """Return the time of a tick."""
        return self.origin + tick / self.per_unit


def find_ticks(instance: Instance) -> Ticks:
    """Return the longest tick that measures every time, or raise ValueError if none does."""
    per_unit = math.lcm(*map(_denominator, set(_times(instance))))
    if per_unit > MOST_TICKS_PER_UNIT:
        raise ValueError("the times have no common tick, which the CP-SAT model needs")
    return Ticks(math.floor(min(flight.release for flight in instance.flights)), per_unit)


def _denominator(time: float) -> int:
    # At Unix times a fraction with a large denominator can be nearer than the one that was meant.
    for most in (10, 1000, 10**6):
        fraction = Fraction(time).limit_denominator(most)
        if abs(fraction - time) <= 2 * math.ulp(time) + 1e-13:
            return fraction.denominator
    return Fraction(time).denominator


def _times(instance: Instance) -> Iterator[float]:
    for flight in instance.flights:
        yield from (flight.release, flight.duration, flight.deadline or 0.0, *flight.window)
        for curve in (flight.early or instance.early, flight.late or instance.late):
            yield from (begins for begins, _ in curve)
    yield from (precedence.gap for precedence in instance.rules.precedences)
    layout = instance.layout
    for runway in layout.runways if layout else ():
        yield from (end for span in runway.closed for end in span)
    for table in (instance.separation, *(b.separation for b in (layout.between if layout else ()))):
        if isinstance(table, Mapping):
            yield from (time for row in table.values() for time in row.values())
        else:
            yield table
