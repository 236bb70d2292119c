"""Moves a schedule onto the ticks, where the rules hold exactly and a bound can reach its cost."""

from collections import defaultdict
from fractions import Fraction
from math import floor

from runway_mip import _verifier as verifier
from runway_mip._problem.schedule import Schedule

# Rounding every start at the same point keeps each whole spacing. Solvers often stop halfway
# between two ticks, where the last digit would decide, so the point is elsewhere.
_ROUND_UP_FROM = Fraction(4871, 10_000)


def slots_on_ticks(exact: verifier.Instance, schedule: Schedule) -> list[verifier.Slot]:
    """Return each flight's id, runway and start, put off where only the tolerance let it start."""
    slots = []
    earlier: dict[int, list[tuple[int, verifier.Flight]]] = defaultdict(list)
    longest = exact.longest_spacing(list(exact.flights.values()))
    for slot in sorted(schedule, key=lambda slot: slot.start):
        flight, queue = exact.flights[slot.id], earlier[slot.runway]
        nearest = floor(Fraction(slot.start) / exact.tick + 1 - _ROUND_UP_FROM)
        start = max(flight.release, min(nearest, flight.latest))
        queue[:] = [(since, other) for since, other in queue if since + longest > nearest - 1]
        while clear := [
            since + exact.spacing(other, flight)
            for since, other in queue
            if -exact.spacing(flight, other) < start - since < exact.spacing(other, flight)
        ]:
            start = max(clear)
        queue.append((start, flight))
        slots.append((slot.id, slot.runway, float(start * exact.tick)))
    return slots
