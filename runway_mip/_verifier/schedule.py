"""Checks and prices a certificate's schedule.

The problem defines its rules on doubles, to a tolerance. They are decided in just that way here,
so that the verdict on a schedule is that of `runway-mip check`.
"""

import math
from collections import Counter
from fractions import Fraction

from .instance import Instance
from .limits import Pulse
from .values import Exact

# A flight's id, its runway, and its start in the instance's unit.
Slot = tuple[str, int, float]

TOLERANCE = 1e-6


class RejectedError(Exception):
    """A claim of the certificate is false."""


def schedule_costs(instance: Instance, slots: list[Slot], pulse: Pulse) -> dict[str, Exact]:
    """Return each flight's cost in units, if the schedule keeps every rule."""
    flights, listed = instance.written, Counter(name for name, _, _ in slots)
    for name in [*flights, *listed]:
        if name not in flights:
            raise RejectedError(f"the instance has no flight {name!r}")
        if listed[name] != 1:
            raise RejectedError(f"the schedule lists flight {name!r} {listed[name]} times")
    slots = sorted(slots, key=lambda slot: slot[1:])
    longest = [max(row) for row in instance.written_separation]
    for place, (name, runway, start) in enumerate(slots):
        pulse()
        own = flights[name]
        if not 1 <= runway <= instance.runways:
            raise RejectedError(f"there is no runway {runway} for flight {name!r} (see --runways)")
        if start < own.release - TOLERANCE or start + own.duration > own.deadline + TOLERANCE:
            raise RejectedError(f"flight {name!r} breaks its release or its deadline")
        reach = max(own.duration, longest[instance.flights[name].row])
        for other, its_runway, its_start in map(slots.__getitem__, range(place + 1, len(slots))):
            apart = its_start - start
            if its_runway != runway or apart >= reach - TOLERANCE:
                break
            if not _leads(instance, name, other, apart) and not _leads(
                instance, other, name, -apart
            ):
                raise RejectedError(f"flights {name!r} and {other!r} are too close together")
    return {name: _cost(instance, name, start) for name, _, start in slots}


def cost_in_doubles(instance: Instance, slots: list[Slot]) -> float:
    """Return the cost as `check` has it, which at Unix times shows the rounding of each finish."""
    costs = []
    for name, _, start in slots:
        deviation, is_early, band = _priced_at(instance, name, start)
        own = instance.written[name]
        curve = (own.early if is_early else own.late)[: band + 1]
        ends = [*(since for since, _ in curve[1:]), deviation]
        parts = [rate * (end - since) for (since, rate), end in zip(curve, ends, strict=True)]
        costs.append(curve[-1][1] * deviation if instance.is_banded else sum(parts))
    return math.fsum(costs)


def _leads(instance: Instance, leader: str, follower: str, apart: float) -> bool:
    row = instance.written_separation[instance.flights[leader].row]
    spacing = max(instance.written[leader].duration, row[instance.flights[follower].row])
    return apart >= spacing - TOLERANCE


def _priced_at(instance: Instance, name: str, start: float) -> tuple[float, bool, int]:
    """Return a start's deviation, whether it is early, and its band."""
    own = instance.written[name]
    finish = start + own.duration
    rounding = max(1e-9, 2 * math.ulp(finish))
    deviation, is_early = max(own.opens - finish, finish - own.closes), finish < own.opens
    if deviation <= rounding:
        return 0.0, is_early, 0
    slack = TOLERANCE if instance.is_banded else rounding
    curve = own.early if is_early else own.late
    return deviation, is_early, sum(deviation > since + slack for since, _ in curve[1:])


def _cost(instance: Instance, name: str, start: float) -> Exact:
    """Return the exact cost in units. The double nearest to a tick stands for that tick."""
    deviation, is_early, band = _priced_at(instance, name, start)
    if deviation == 0:
        return 0
    flight, ticks = instance.flights[name], Fraction(start) / instance.tick
    at = round(ticks) if float(round(ticks) * instance.tick) == start else ticks
    _, base, rate = (flight.early if is_early else flight.late)[band]
    return base + rate * max(flight.opens - at, at - flight.closes, 0)
