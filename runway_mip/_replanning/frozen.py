"""The frozen flights of a step: the rules that they break, and which of them still matter."""

import math
from collections.abc import Mapping
from itertools import takewhile

from runway_mip._problem.checker import Verdict, Violation, check
from runway_mip._problem.flight import Flight
from runway_mip._problem.instance import Instance, queue_order
from runway_mip._problem.layout import longest_between
from runway_mip._problem.precedences import precedence_arcs
from runway_mip._problem.schedule import Slot
from runway_mip._problem.tolerances import TOLERANCE


def broken_rules(instance: Instance, alone: Verdict, now: float) -> list[Violation]:
    """Return the rules that the frozen flights, checked alone, break wherever the others go."""
    broken = [found for found in alone.violations if found.rule not in ("missing", "max_shift")]
    if instance.rules.max_shift is None:
        return broken
    frozen = {slot.id: slot for slot in alone.schedule}
    # A flight that starts before any other can has its place for good.
    first_free = first_free_start(instance, frozen, now)
    settled = {name: slot for name, slot in frozen.items() if slot.start < first_free - TOLERANCE}
    later = max([now, *(slot.start + 1 for slot in frozen.values())])
    slots = [settled.get(flight.id) or Slot(flight.id, 1, later) for flight in instance.flights]
    shifted = (found for found in check(instance, slots).violations if found.rule == "max_shift")
    return [*broken, *(found for found in shifted if found.flights[0] in settled)]


def first_free_start(instance: Instance, frozen: Mapping[str, Slot], now: float) -> float:
    """Return the time before which only frozen flights start."""
    releases = (flight.release for flight in instance.flights if flight.id not in frozen)
    return max(now, min(releases, default=math.inf))


def out_of_the_way(
    instance: Instance, frozen: Mapping[str, Slot], since: float, kept: frozenset[str] = frozenset()
) -> set[str]:
    """Return the frozen flights, but for those kept, that hinder no other from that time on.

    Under a shift limit only the head of the queue can go. That takes the same number from each
    other flight's place in the queue and from its place in the order of starts.
    """
    flights = instance.flights
    reach = _reaches(instance)
    is_clear = [
        flight.id in frozen
        and flight.id not in kept
        and frozen[flight.id].start + own_reach <= since
        for flight, own_reach in zip(flights, reach, strict=True)
    ]
    for (before, after), gap in precedence_arcs(flights, instance.rules).items():
        first, second = frozen.get(flights[before].id), frozen.get(flights[after].id)
        if first is None:
            is_clear[after] = False
        elif second is None and first.start + gap > since:
            is_clear[before] = False
    choose = filter if instance.rules.max_shift is None else takewhile
    return {flights[place].id for place in choose(is_clear.__getitem__, queue_order(instance))}


def _reaches(instance: Instance) -> list[float]:
    """Return how long after its start each flight hinders another, or counts as level with it."""
    between = instance.layout.between if instance.layout else ()
    least = max([2 * TOLERANCE, *map(longest_between, between)])
    behind = {name: max(row.values(), default=0.0) for name, row in instance.separation.items()}

    def reach(flight: Flight) -> float:
        return max(least, flight.duration, behind.get(flight.flight_class or "", 0.0))

    return [reach(flight) for flight in instance.flights]
