"""The schedule that a step's solve starts from."""

from collections import defaultdict
from collections.abc import Mapping

from runway_mip._problem.flight import Flight
from runway_mip._problem.instance import Instance, spacing
from runway_mip._problem.layout import may_use
from runway_mip._problem.schedule import Slot
from runway_mip._problem.tolerances import TOLERANCE

# Fitting one in reads the whole plan. The solver orders any others, as it would with no old plan.
_MOST_FITTED = 20


def starting_point(derived: Instance, old: Mapping[str, Slot]) -> list[Slot]:
    """Return the old plan with each new flight in the first gap that fits. It may break rules."""
    slots, new = [], []
    taken: dict[int, list[tuple[float, Flight]]] = defaultdict(list)
    for flight in derived.flights:
        slot = old.get(flight.id)
        if slot is not None and slot.runway in _usable_runways(derived, flight):
            slots.append(slot)
            taken[slot.runway].append((slot.start, flight))
        else:
            new.append((max(flight.release, flight.window[0] - flight.duration), flight))
    for count, (wanted, flight) in enumerate(sorted(new, key=lambda entry: entry[0])):
        runways = _usable_runways(derived, flight)
        start, runway = wanted, runways[0]
        if count < _MOST_FITTED:
            start, runway = min((_first_gap(derived, flight, wanted, taken[r]), r) for r in runways)
            taken[runway].append((start, flight))
        slots.append(Slot(flight.id, runway, start))
    return slots


def _usable_runways(instance: Instance, flight: Flight) -> list[int]:
    if instance.layout is None:
        return list(range(1, instance.runways + 1))
    return [n for n, runway in enumerate(instance.layout.runways, 1) if may_use(flight, runway)]


def _first_gap(
    instance: Instance, flight: Flight, start: float, taken: list[tuple[float, Flight]]
) -> float:
    for other_start, other in sorted(taken, key=lambda entry: entry[0]):
        if start + spacing(instance, flight, other) > other_start + TOLERANCE:
            start = max(start, other_start + spacing(instance, other, flight))
    return start
