"""Identifies an instance by what decides its schedules and their costs.

Stored results and reference values are found by this hash, so it must never change. A field
that is added to instances later joins it only where it differs from its default. `appears` and
`freeze` never do: they change no schedule's cost, and older releases read files that have them.
"""

import hashlib
import json
import struct
from collections import Counter

from runway_mip._problem.closures import given_closures
from runway_mip._problem.flight import queue_time
from runway_mip._problem.instance import Instance
from runway_mip._problem.layout import may_use, runway_index, separation_between
from runway_mip._replanning.news import appearances
from runway_mip._replanning.replay import Policy
from runway_mip._replanning.step import freeze_time


def content_hash(instance: Instance) -> str:
    """Return a hash that ignores names, labels, the file format and how defaults were written."""
    rules, fair = instance.rules, instance.rules.fair
    flights = [
        (
            flight.id,
            flight.window,
            flight.release,
            flight.deadline,
            flight.duration,
            queue_time(flight),
            flight.early or instance.early,
            flight.late or instance.late,
            fair and flight.airline,
            separations,
        )
        for flight, separations in zip(instance.flights, _separation_sums(instance), strict=True)
    ]
    return digest(
        instance.runways,
        instance.cost_shape,
        fair and (fair.exponent, fair.periods, fair.max_delay),
        rules.max_shift,
        sorted({(rule.before, rule.after, rule.gap) for rule in rules.precedences}),
        rules.window_order,
        flights,
        *_layout_facts(instance),
        *([] if instance.objective == "cost" else [instance.objective]),
    )


def replay_hash(instance: Instance, policy: Policy) -> str:
    """Return a hash of the instance and of all that decides how a replay of it goes."""
    times = [news.time for news in appearances(instance, policy.notice)]
    return digest(
        content_hash(instance), times, freeze_time(instance, policy.freeze), policy.weight
    )


def digest(*values: object) -> str:
    """Return 16 hexadecimal digits that stand for these JSON values."""
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()[:16]


def _layout_facts(instance: Instance) -> list[object]:
    """Return what a layout forbids, by runway number, or nothing if it only gives names."""
    if (layout := instance.layout) is None:
        return []
    barred = [
        (number, flight.id)
        for number, runway in enumerate(layout.runways)
        for flight in instance.flights
        if not may_use(flight, runway)
    ]
    closed = sorted(
        {
            (number, span)
            for number, runway in enumerate(layout.runways)
            for span in given_closures(runway.closed)
        }
    )
    kinds = {(flight.flight_class, flight.operation): flight for flight in instance.flights}
    places = {kind: place for place, kind in enumerate(kinds)}
    between: list[object] = [
        (pair, table)
        for pair, table in sorted(
            (
                sorted(runway_index(layout, name) for name in rule.runways),
                [[separation_between(rule, a, b) for b in kinds.values()] for a in kinds.values()],
            )
            for rule in layout.between
        )
        if any(map(any, table))
    ]
    if between:
        between.append([places[f.flight_class, f.operation] for f in instance.flights])
    return [barred, closed, between] if barred or closed or between else []


def _separation_sums(instance: Instance) -> list[int]:
    """Sum each flight's separations from all the others, with a random weight for each other.

    Unlike the table, the sums do not depend on how flights are grouped into classes or on what
    those are called. Unlike a matrix of all pairs, they take no more work than the table.
    """
    if not instance.separation:
        return [0] * len(instance.flights)
    weighted = [(f.flight_class or "", int(digest(f.id), 16)) for f in instance.flights]
    class_weights: Counter[str] = Counter()
    for name, weight in weighted:
        class_weights[name] += weight

    def bits(leader: str, follower: str) -> int:
        return int.from_bytes(struct.pack(">d", instance.separation[leader].get(follower, 0.0)))

    rows = {
        leader: sum(bits(leader, follower) * total for follower, total in class_weights.items())
        for leader in class_weights
    }
    return [rows[name] - bits(name, name) * weight for name, weight in weighted]
