"""Translates instances and schedules to and from the arrays that solvers use."""

import math
from collections import Counter

import numpy as np

from runway_mip._arrays.problem import (
    BEGINS,
    INDEPENDENT,
    NO_SHIFT_LIMIT,
    Bools,
    Floats,
    Ints,
    Plan,
    Problem,
)
from runway_mip._problem.classes import merge_alike
from runway_mip._problem.curves import Curve, bands
from runway_mip._problem.errors import LARGEST_TIME
from runway_mip._problem.fairness import cost_factors
from runway_mip._problem.flight import queue_time
from runway_mip._problem.instance import MOST_FLIGHTS, Instance, queue_order
from runway_mip._problem.layout import may_use, runway_index, separation_between
from runway_mip._problem.objectives import Objective, due_times
from runway_mip._problem.precedences import precedence_arcs
from runway_mip._problem.schedule import Schedule, Slot
from runway_mip._problem.tolerances import origin_near, rounding

# Later than the most flights, each with the longest spacing, can end.
_OUT_OF_REACH = (MOST_FLIGHTS + 2) * LARGEST_TIME


def local_origin(instance: Instance) -> float:
    """Return the time that solvers call 0, so that Unix times lose no precision in them."""
    return origin_near(min(_wanted(instance), default=0.0))


def to_problem(instance: Instance) -> Problem:
    """Return the instance as arrays, with its times counted from `local_origin`."""
    flights = instance.flights
    origin = local_origin(instance)

    def local(times: list[float]) -> Floats:
        return np.array(times, dtype=np.float64) - origin

    duration = np.array([flight.duration for flight in flights], dtype=np.float64)
    deadline = local([math.inf if f.deadline is None else f.deadline for f in flights])
    deadline[deadline > _OUT_OF_REACH] = math.inf
    group, separation, link, between = _with_links(instance, *_separation_groups(instance))
    factors = np.array(cost_factors(instance))
    arcs = sorted(precedence_arcs(flights, instance.rules).items(), key=lambda arc: arc[0][1])
    afters = [after for (_, after), _ in arcs]
    max_shift = instance.rules.max_shift
    return Problem(
        release=local([flight.release for flight in flights]),
        latest=deadline - duration,
        opens=local([flight.window[0] for flight in flights]) - duration,
        closes=local([flight.window[1] for flight in flights]) - duration,
        queued=local([queue_time(flight) for flight in flights]),
        rank=np.argsort(queue_order(instance)),
        duration=duration,
        group=group,
        separation=separation,
        early=_band_table(instance, [f.early or instance.early for f in flights], factors),
        late=_band_table(instance, [f.late or instance.late for f in flights], factors),
        first_arc=np.searchsorted(afters, np.arange(len(flights) + 1)),
        arc_before=np.array([before for (before, _), _ in arcs], dtype=np.int64),
        arc_gap=np.array([gap for _, gap in arcs], dtype=np.float64),
        runways=instance.runways,
        max_shift=(
            NO_SHIFT_LIMIT if max_shift is None or max_shift >= len(flights) - 1 else max_shift
        ),
        banded=instance.cost_shape == "banded",
        rounding=rounding(max(map(abs, _wanted(instance)), default=0.0)),
        allowed=_allowed_runways(instance),
        link=link,
        between=between,
        closures=_closures(instance) - [0.0, origin, origin],
    )


def due_starts(instance: Instance, objective: Objective) -> Floats:
    """Return the starts past which the flights add to the makespan or the worst delay."""
    due = np.array(due_times(instance.flights, objective), dtype=np.float64)
    return due - local_origin(instance) - [flight.duration for flight in instance.flights]


def to_schedule(instance: Instance, plan: Plan) -> Schedule:
    """Return a plan in the instance's own ids, times and runway numbers."""
    starts = (plan.start + local_origin(instance)).tolist()
    placed = zip(instance.flights, plan.runway.tolist(), starts, strict=True)
    return Schedule(tuple(Slot(flight.id, runway + 1, start) for flight, runway, start in placed))


def to_plan(instance: Instance, schedule: Schedule) -> Plan:
    """Return the plan of a schedule that lists every flight once."""
    slot_of = {slot.id: slot for slot in schedule}
    slots = [slot_of[flight.id] for flight in instance.flights]
    return Plan(
        runway=np.array([slot.runway - 1 for slot in slots], dtype=np.int64),
        start=np.array([slot.start for slot in slots], dtype=np.float64) - local_origin(instance),
    )


def _wanted(instance: Instance) -> list[float]:
    if instance.objective == "makespan":
        return [flight.release for flight in instance.flights]
    return [max(flight.release, flight.window[0]) for flight in instance.flights]


def _separation_groups(instance: Instance) -> tuple[Ints, Floats]:
    if not instance.separation or not instance.flights:
        return np.zeros(len(instance.flights), dtype=np.int64), np.zeros((1, 1))
    classes = [flight.flight_class or "" for flight in instance.flights]
    members = Counter(classes)
    rows = [instance.separation[leader] for leader in members]
    matrix = np.array([[row.get(follower, 0.0) for follower in members] for row in rows])
    alone = np.flatnonzero(np.array(list(members.values())) == 1)
    matrix[alone, alone] = np.nan
    labels, table = merge_alike(matrix)
    label_of = dict(zip(members, labels, strict=True))
    return np.array([label_of[name] for name in classes]), np.ascontiguousarray(table)


def _with_links(
    instance: Instance, group: Ints, separation: Floats
) -> tuple[Ints, Floats, Ints, Floats]:
    """Split the groups that a table between runways tells apart, and add those tables."""
    link = np.full((instance.runways, instance.runways), INDEPENDENT)
    layout = instance.layout
    if layout is None or not layout.between or not instance.flights:
        return group, separation, link, np.zeros((0, *separation.shape))
    keys = [(flight.flight_class, flight.operation) for flight in instance.flights]
    position = {key: index for index, key in enumerate(keys)}
    samples = [instance.flights[index] for index in position.values()]
    old = group[list(position.values())]
    tables = np.array(
        [
            [
                [separation_between(rule, leader, follower) for follower in samples]
                for leader in samples
            ]
            for rule in layout.between
        ]
    )
    traits = np.hstack([old[:, None], *tables, *tables.transpose(0, 2, 1)])
    _, founders, labels = np.unique(traits, axis=0, return_index=True, return_inverse=True)
    distinct: dict[bytes, int] = {}
    for rule, table in zip(layout.between, tables[:, founders[:, None], founders], strict=True):
        if table.any():
            one, other = (runway_index(layout, name) for name in rule.runways)
            number = distinct.setdefault(table.tobytes(), len(distinct))
            link[one, other] = link[other, one] = number
    label_of = dict(zip(position, labels.ravel().tolist(), strict=True))
    separation = separation[np.ix_(old[founders], old[founders])]
    between = np.frombuffer(bytearray().join(distinct)).reshape(-1, *separation.shape)
    return np.array([label_of[key] for key in keys]), separation, link, between


def _allowed_runways(instance: Instance) -> Bools:
    allowed = np.ones((len(instance.flights), instance.runways), dtype=bool)
    for index, runway in enumerate(instance.layout.runways if instance.layout else ()):
        allowed[:, index] = [may_use(flight, runway) for flight in instance.flights]
    return allowed


def _closures(instance: Instance) -> Floats:
    runways = instance.layout.runways if instance.layout else ()
    rows = [(index, *span) for index, runway in enumerate(runways) for span in runway.closed]
    return np.array(sorted(rows, key=lambda row: row[1:]), dtype=np.float64).reshape(-1, 3)


def _band_table(instance: Instance, curves: list[Curve], factors: Floats) -> Floats:
    row_of = {curve: row for row, curve in enumerate(dict.fromkeys(curves))}
    distinct = np.zeros((len(row_of), max(map(len, row_of), default=1), 3))
    distinct[:, :, BEGINS] = np.inf
    for curve, row in row_of.items():
        pieces = bands(curve, instance.cost_shape)
        distinct[row, : len(curve)] = [(band.begins, band.rate, band.base) for band in pieces]
    table = distinct[[row_of[curve] for curve in curves]]
    table[:, :, BEGINS + 1 :] *= factors[:, None, None]
    return table
