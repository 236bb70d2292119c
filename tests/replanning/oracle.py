"""The best step on a small instance of whole times, by trying every start on every runway.

It reads the rules from the checker and displacement from its definition, and derives no instance.
"""

import math
import random
from dataclasses import replace
from itertools import count

from runway_mip import Slot, check
from runway_mip._problem.fairness import cost_factors
from runway_mip._problem.instance import flight_cost, queue_order
from tests.random_instances import random_instance, random_rules


def whole_instance(seed, **options):
    """Draw an instance whose times are all whole, so that some best schedule's are too."""
    rules = random_rules(seed) if seed % 2 else ()
    for attempt in range(1000 * seed, 1000 * seed + 1000):
        instance = random_instance(attempt, rules=rules, layout=seed % 3 == 0, **options)
        if all(time.is_integer() for time in _times(instance)):
            return instance
    raise AssertionError("no instance had whole times")


def old_plan(instance, seed):
    """Return a plan, poor but mostly sound, that lacks some flights and has a cancelled one."""
    rng = random.Random(seed)
    slots = []
    for flight in sorted(instance.flights, key=lambda flight: flight.release + rng.random()):
        for _ in range(30):
            start = flight.release + rng.randint(0, 7)
            slot = Slot(flight.id, rng.randint(1, instance.runways), start)
            if _may_go_on(instance, [*slots, slot]):
                break
        slots.append(slot)
    return [*(slot for slot in slots if rng.random() < 0.8), Slot("cancelled", 1, 0)]


def displacement(instance, flight, old_start, start):
    def costs(start):
        finish = start + flight.duration
        is_early, is_late = finish < flight.window[0], finish > flight.window[1]
        cost = flight_cost(instance, flight, finish)
        return is_early, is_late, cost * is_early, cost * is_late

    was_early, was_late, old_earliness, old_lateness = costs(old_start)
    *_, earliness, lateness = costs(start)
    earlier = 0 if was_late else max(0, earliness - old_earliness)
    return earlier + (0 if was_early else max(0, lateness - old_lateness))


def best_step(instance, old, now, freeze, weight, most_tries=2000):
    """Return the least objective, or infinity, and the least time moved at that objective."""
    old = {slot.id: slot for slot in old}
    choices = []
    for flight, factor in zip(instance.flights, cost_factors(instance), strict=True):
        was = old.get(flight.id)
        first = int(max(now, flight.release))
        slots = [
            Slot(flight.id, runway + 1, start)
            for start in range(first, 50)
            for runway in range(instance.runways)
        ]
        priced = []
        for slot in [was] if was and was.start <= now + freeze else slots:
            cost = flight_cost(instance, flight, slot.start + flight.duration)
            cost += weight * displacement(instance, flight, was.start, slot.start) if was else 0
            if _may_go_on(instance, [slot]):
                priced.append((factor * cost, abs(slot.start - was.start) if was else 0, slot))
        choices.append(sorted(priced, key=lambda choice: choice[:2]))
    choices.sort(key=len)
    best, tries = (math.inf, 0), count()

    def visit(slots, cost, moved):
        nonlocal best
        if len(slots) == len(choices):
            best = (cost, moved) if check(instance, slots) else best
            return
        if _shifts_too_far(instance, slots, spans):
            return
        rest = sum(others[0][0] for others in choices[len(slots) + 1 :])
        for own_cost, own_moved, slot in choices[len(slots)]:
            least = cost + own_cost + rest
            if least > best[0] + 1e-9:
                return
            is_no_gain = least > best[0] - 1e-9 and moved + own_moved >= best[1]
            if is_no_gain:
                continue
            if next(tries) > most_tries:
                raise TimeoutError
            if _may_go_on(instance, [*slots, slot]):
                visit([*slots, slot], cost + own_cost, moved + own_moved)

    if all(choices):
        starts = {own[0][2].id: [slot.start for *_, slot in own] for own in choices}
        spans = {name: (min(own), max(own)) for name, own in starts.items()}
        visit([], 0.0, 0)
    return best


def with_appearances(instance, seed):
    """Let each flight appear a little before its release."""
    rng = random.Random(seed)
    flights = [replace(f, appears=f.release - rng.randint(0, 6)) for f in instance.flights]
    return replace(instance, flights=flights)


def _times(instance):
    for flight in instance.flights:
        yield from (flight.release, flight.duration, *flight.window)
        yield from (begins for begins, _ in (*flight.early, *flight.late))


def _shifts_too_far(instance, slots, spans):
    """Return whether a flight is surely behind too many others, or ahead of too many."""
    if (limit := instance.rules.max_shift) is None:
        return False
    spans = spans | {slot.id: (slot.start, slot.start) for slot in slots}
    queue = [instance.flights[position].id for position in queue_order(instance)]
    keys = [((spans[name][0], rank), (spans[name][1], rank)) for rank, name in enumerate(queue)]
    return any(
        sum(other[1] < first for other in keys) > rank + limit
        or sum(other[0] > last for other in keys) > len(keys) - 1 - rank + limit
        for rank, (first, last) in enumerate(keys)
    )


def _may_go_on(instance, slots):
    broken = {found.rule for found in check(instance, slots).violations}
    return broken <= {"missing", "max_shift"}
