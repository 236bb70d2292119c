"""The checker that every reported schedule passes through. It shares no code with a solver."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from math import fsum, inf
from typing import NamedTuple

from runway_mip._problem.errors import InputError, shown
from runway_mip._problem.fairness import cost_factors
from runway_mip._problem.flight import Flight, deviation
from runway_mip._problem.instance import Instance, flight_cost, queue_order, spacing
from runway_mip._problem.layout import (
    Between,
    longest_between,
    may_use,
    runway_index,
    runway_names,
    separation_between,
)
from runway_mip._problem.objectives import due_times
from runway_mip._problem.precedences import precedence_arcs
from runway_mip._problem.rebasing import origin_of, rebased
from runway_mip._problem.schedule import Schedule, Slot
from runway_mip._problem.tolerances import TOLERANCE, rounding

# Fifty thousand flights at one moment would otherwise list a billion pairs.
MOST_CLASHES_PER_FLIGHT = 20


@dataclass(frozen=True)
class Violation:
    """One broken rule, with the ids of the flights that break it.

    ``rule`` is one of missing, repeated, unknown, runway, release, deadline, spacing,
    serves, closed, between, precedence, window_order and max_shift.
    """

    rule: str
    flights: tuple[str, ...]
    message: str


@dataclass(frozen=True)
class Verdict:
    """What the checker found.

    Attributes
    ----------
    violations
        Every broken rule.
    cost
        The objective's value; a sum of costs is scaled under fair rules. In a broken schedule,
        that of the flights in it.
    real_cost
        The sum of the flights' own costs.
    schedule
        Each known flight once, in order of start, with its finish, deviation and cost.
    """

    violations: tuple[Violation, ...]
    cost: float
    real_cost: float
    schedule: Schedule

    @property
    def feasible(self) -> bool:
        """Whether the schedule breaks no rule."""
        return not self.violations

    def __bool__(self) -> bool:
        return self.feasible


class _Placed(NamedTuple):
    start: float
    position: int
    runway: int
    flight: Flight


def check(instance: Instance, schedule: Iterable[Slot]) -> Verdict:
    """List every rule that the schedule breaks, and recompute its cost."""
    if not isinstance(instance, Instance):
        raise InputError(f"check needs an Instance, such as read() gives, not {shown(instance)}")
    slots = rebased(instance, schedule)
    first_slot = {slot.id: slot for slot in reversed(slots)}
    placed = sorted(
        _Placed(slot.start, position, slot.runway, flight)
        for position, flight in enumerate(instance.flights)
        if (slot := first_slot.get(flight.id))
    )
    violations = (
        *_each_flight_once(instance, slots),
        *_hard_limits(instance, placed),
        *_spacing(instance, placed),
        *_use_of_runways(instance, placed),
        *_between_runways(instance, placed),
        *_precedences(instance, placed),
        *_shifts(instance, placed),
    )
    factors = cost_factors(instance)
    priced, costs, scaled_costs = [], [], []
    names, origin = runway_names(instance.layout), origin_of(instance)
    for start, position, runway, flight in placed:
        finish = start + flight.duration
        cost = flight_cost(instance, flight, finish)
        outside = deviation(flight, finish)
        priced.append(
            Slot(
                flight.id,
                runway,
                start,
                finish=finish,
                deviation=outside,
                cost=cost,
                runway_name=names.get(runway),
                origin=origin,
            )
        )
        costs.append(cost)
        scaled_costs.append(cost * factors[position])
    value = fsum(scaled_costs) if instance.objective == "cost" else _lateness(instance, placed)
    return Verdict(violations, value, fsum(costs), Schedule(tuple(priced)))


def _lateness(instance: Instance, placed: list[_Placed]) -> float:
    """Return the makespan or the worst delay. A flight that is late by rounding is on time."""
    due = due_times(instance.flights, instance.objective)
    finishes = ((one.start + one.flight.duration, due[one.position]) for one in placed)
    return max((end - by for end, by in finishes if end - by > rounding(end)), default=0.0)


def _broken(rule: str, flight_id: str, how: str) -> Violation:
    return Violation(rule, (flight_id,), f"flight {shown(flight_id)} {how}")


def _too_soon(rule: str, leader: _Placed, follower: _Placed, needed: float, why: str) -> Violation:
    apart = follower.start - leader.start
    return Violation(
        rule,
        (leader.flight.id, follower.flight.id),
        f"flight {shown(follower.flight.id)} starts {abs(apart):.9g} "
        f"{'before' if apart < 0 else 'after'} flight {shown(leader.flight.id)}, "
        f"but {why} needs it at least {needed:.9g} after",
    )


def _each_flight_once(instance: Instance, slots: tuple[Slot, ...]) -> Iterator[Violation]:
    listed = Counter(slot.id for slot in slots)
    for flight in instance.flights:
        times = listed.pop(flight.id, 0)
        if times == 0:
            yield _broken("missing", flight.id, "is missing")
        elif times > 1:
            yield _broken("repeated", flight.id, f"is repeated: it is listed {times} times")
    for stranger in listed:
        yield _broken("unknown", stranger, "is unknown: the instance has no such flight")


def _hard_limits(instance: Instance, placed: list[_Placed]) -> Iterator[Violation]:
    for start, _, runway, flight in placed:
        finish = start + flight.duration
        if not 1 <= runway <= instance.runways:
            how = f"uses runway {runway}, but the runways are 1 to {instance.runways}"
            yield _broken("runway", flight.id, how)
        if start < flight.release - TOLERANCE:
            how = f"starts at {start:.15g}, before its release at {flight.release:.15g}"
            yield _broken("release", flight.id, how)
        if flight.deadline is not None and finish > flight.deadline + TOLERANCE:
            how = f"finishes at {finish:.15g}, after its deadline of {flight.deadline:.15g}"
            yield _broken("deadline", flight.id, how)


def _spacing(instance: Instance, placed: list[_Placed]) -> Iterator[Violation]:
    longest = {leader: max(row.values(), default=0) for leader, row in instance.separation.items()}
    by_runway = defaultdict(list)
    for entry in placed:
        by_runway[entry.runway].append(entry)
    for queue in by_runway.values():
        for place, leader in enumerate(queue):
            reach = max(leader.flight.duration, longest.get(leader.flight.flight_class or "", 0))
            yield from islice(_clashes(instance, queue, place, reach), MOST_CLASHES_PER_FLIGHT)


def _clashes(
    instance: Instance, queue: list[_Placed], place: int, reach: float
) -> Iterator[Violation]:
    why = f"the separation on runway {queue[place].runway}"
    for follower, needed in _too_close(queue, place, reach, partial(spacing, instance)):
        yield _too_soon("spacing", queue[place], follower, needed, why)


def _too_close(
    queue: list[_Placed], place: int, reach: float, needs: Callable[[Flight, Flight], float]
) -> Iterator[tuple[_Placed, float]]:
    """Test one flight against all that start within its reach, not only against the next."""
    leader = queue[place]
    for later in range(place + 1, len(queue)):
        follower = queue[later]
        apart = follower.start - leader.start
        if apart >= reach - TOLERANCE:
            return
        needed = needs(leader.flight, follower.flight)
        # Of two flights that start together, either may be the one that leads.
        reversed_fits = -apart >= needs(follower.flight, leader.flight) - TOLERANCE
        if apart < needed - TOLERANCE and not reversed_fits:
            yield follower, needed


def _use_of_runways(instance: Instance, placed: list[_Placed]) -> Iterator[Violation]:
    runways = dict(enumerate(instance.layout.runways, 1)) if instance.layout else {}
    for start, _, number, flight in placed:
        if (runway := runways.get(number)) is None:
            continue
        if not may_use(flight, runway):
            yield _broken("serves", flight.id, f"may not use runway {shown(runway.name)}")
        # Closures are in order and apart, so those that are over can be skipped.
        after = bisect_right(runway.closed, start, key=lambda span: span[1] - TOLERANCE)
        for begins, ends in runway.closed[after : after + MOST_CLASHES_PER_FLIGHT]:
            if start + flight.duration > begins + TOLERANCE:
                how = (
                    f"starts at {start:.15g} on runway {shown(runway.name)}, "
                    f"which is closed from {begins:.15g} to {ends:.15g}"
                )
                yield _broken("closed", flight.id, how)


def _between_runways(instance: Instance, placed: list[_Placed]) -> Iterator[Violation]:
    if (layout := instance.layout) is None:
        return
    for rule in layout.between:
        numbers = {1 + runway_index(layout, name) for name in rule.runways}
        queue, reach = [one for one in placed if one.runway in numbers], longest_between(rule)
        for place in range(len(queue)):
            yield from islice(_crossings(rule, queue, place, reach), MOST_CLASHES_PER_FLIGHT)


def _crossings(
    rule: Between, queue: list[_Placed], place: int, reach: float
) -> Iterator[Violation]:
    why = "the separation between runways {} and {}".format(*map(shown, rule.runways))
    needs = partial(separation_between, rule)
    for follower, needed in _too_close(queue, place, reach, needs):
        if follower.runway != queue[place].runway:
            yield _too_soon("between", queue[place], follower, needed, why)


def _precedences(instance: Instance, placed: list[_Placed]) -> Iterator[Violation]:
    at = {entry.position: entry for entry in placed}
    named = {(rule.before, rule.after) for rule in instance.rules.precedences}
    for (before, after), gap in precedence_arcs(instance.flights, instance.rules).items():
        if before in at and after in at and at[after].start - at[before].start < gap - TOLERANCE:
            if (at[before].flight.id, at[after].flight.id) in named:
                yield _too_soon("precedence", at[before], at[after], gap, "their precedence")
            else:
                yield _too_soon("window_order", at[before], at[after], gap, "the window order")


def _shifts(instance: Instance, placed: list[_Placed]) -> Iterator[Violation]:
    limit = instance.rules.max_shift
    if limit is None:
        return
    present = {entry.position for entry in placed}
    queue = [position for position in queue_order(instance) if position in present]
    queue_place = {position: place for place, position in enumerate(queue)}
    # Flights that start together count in queue order, which shifts them least.
    keyed, moment, previous = [], -inf, -inf
    for entry in placed:
        if entry.start > previous + TOLERANCE:
            moment = entry.start
        previous = entry.start
        keyed.append((moment, queue_place[entry.position], entry.flight.id))
    for place, (_, queued_at, flight_id) in enumerate(sorted(keyed)):
        if abs(place - queued_at) > limit:
            how = (
                f"is number {place + 1} to start and number {queued_at + 1} in the queue, "
                f"but the max shift is {limit}"
            )
            yield _broken("max_shift", flight_id, how)
