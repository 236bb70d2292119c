"""A CP-SAT model, for whole-number times and straight-line costs, as the OR-Library has."""

import math
from fractions import Fraction
from itertools import combinations
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

import runway_mip
from benchmarks.peers import Answer
from runway_mip import Flight, Instance, Rules, Slot
from runway_mip._problem.curves import Curve
from runway_mip._problem.instance import spacing

WORKERS = 8
# On 500 flights the full presolve takes much of the time before any search begins.
LIGHT_PRESOLVE = {"cp_model_probing_level": 0, "symmetry_level": 0, "max_presolve_iterations": 1}
MOST_FLIGHTS_FOR_FULL_PRESOLVE = 50


class _Landing(NamedTuple):
    """A flight's limits, and its variables: the start, and whether it uses each runway."""

    flight: Flight
    earliest: int
    target: int
    latest: int
    start: Any
    uses: list[Any]


def solve(instance: Instance, time_limit: float) -> Answer:
    """Build the model and solve it."""
    if instance.rules != Rules():
        raise ValueError("the CP-SAT model has no optional rules")
    model = cp_model.CpModel()
    flights = sorted(instance.flights, key=lambda flight: flight.window)
    landings = [_add_landing(model, flight, instance.runways) for flight in flights]
    for first, second in combinations(landings, 2):
        _separate(model, instance, first, second)
    _add_no_overlap(model, instance, landings)
    _number_runways(model, landings[: 4 * instance.runways])
    scale = _add_objective(model, instance, landings)
    _hint_fifo(model, instance, landings)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = WORKERS
    solver.parameters.max_time_in_seconds = time_limit
    if len(landings) > MOST_FLIGHTS_FOR_FULL_PRESOLVE:
        for name, value in LIGHT_PRESOLVE.items():
            setattr(solver.parameters, name, value)
    status = solver.status_name(solver.solve(model)).lower()
    if status not in ("optimal", "feasible"):
        return Answer(status, solver.wall_time)
    schedule = tuple(
        Slot(one.flight.id, 1 + [*map(solver.value, one.uses)].index(1), solver.value(one.start))
        for one in landings
    )
    bound, cost = solver.best_objective_bound / scale, solver.objective_value / scale
    return Answer(status, solver.wall_time, bound, cost, schedule)


def _add_landing(model: Any, flight: Flight, runways: int) -> _Landing:
    """Whole-number starts lose nothing: with the order fixed, every row bounds a difference."""
    if flight.deadline is None or flight.duration or flight.window[0] != flight.window[1]:
        raise ValueError("the CP-SAT model needs a deadline, a target and no duration")
    earliest, target, latest = map(_whole, (flight.release, flight.window[0], flight.deadline))
    uses = [model.new_bool_var("") for _ in range(runways)]
    model.add_exactly_one(uses)
    return _Landing(flight, earliest, target, latest, model.new_int_var(earliest, latest, ""), uses)


def _separate(model: Any, instance: Instance, first: _Landing, second: _Landing) -> None:
    """On a shared runway one of the two leads, in an order that their windows allow."""
    orders = [
        (leader, follower, _whole(spacing(instance, leader.flight, follower.flight)))
        for leader, follower in ((first, second), (second, first))
    ]
    if any(leader.latest + gap <= follower.earliest for leader, follower, gap in orders):
        return
    rows = [
        follower.start >= leader.start + gap
        for leader, follower, gap in orders
        if leader.earliest + gap <= follower.latest
    ]
    leads = [model.new_bool_var("") for _ in rows]
    for row, holds in zip(rows, leads, strict=True):
        model.add(row).only_enforce_if(holds)
    if instance.runways == 1:
        model.add_exactly_one(leads)
        return
    model.add_at_most_one(leads)
    for first_uses, second_uses in zip(first.uses, second.uses, strict=True):
        model.add_bool_or([~first_uses, ~second_uses, *leads])


def _add_no_overlap(model: Any, instance: Instance, landings: list[_Landing]) -> None:
    """Redundant: whatever follows, a flight holds its runway for its least separation."""
    holds = []
    for one in landings:
        others = (other.flight for other in landings if other is not one)
        gaps = (spacing(instance, one.flight, other) for other in others)
        holds.append((one, _whole(min(gaps, default=0))))
    for runway in range(instance.runways):
        model.add_no_overlap(
            model.new_optional_fixed_size_interval_var(one.start, length, one.uses[runway], "")
            for one, length in holds
        )
    if instance.runways > 1:
        spans = [model.new_fixed_size_interval_var(one.start, length, "") for one, length in holds]
        model.add_cumulative(spans, [1] * len(spans), instance.runways)


def _number_runways(model: Any, first_few: list[_Landing]) -> None:
    """Runways are alike, so a flight may use one only if an earlier flight uses the one below."""
    for place, landing in enumerate(first_few):
        for lower, uses_next in enumerate(landing.uses[1:]):
            model.add_bool_or([~uses_next, *(other.uses[lower] for other in first_few[:place])])


def _add_objective(model: Any, instance: Instance, landings: list[_Landing]) -> int:
    """Minimise the cost times the least factor that makes every rate whole, and return that."""
    terms = []
    for flight, earliest, target, latest, start, _ in landings:
        early = model.new_int_var(0, max(0, target - earliest), "")
        late = model.new_int_var(0, max(0, latest - target), "")
        model.add(start == target - early + late)
        terms.append((_rate(flight.early or instance.early), early))
        terms.append((_rate(flight.late or instance.late), late))
    scale = math.lcm(*(rate.denominator for rate, _ in terms))
    model.minimize(sum(int(rate * scale) * deviation for rate, deviation in terms))
    return scale


def _hint_fifo(model: Any, instance: Instance, landings: list[_Landing]) -> None:
    """With no start, CP-SAT's schedules of the large cases cost many times the optimum."""
    by_id = {landing.flight.id: landing for landing in landings}
    for slot in runway_mip.solve(instance, "fifo").schedule or ():
        model.add_hint(by_id[slot.id].start, round(slot.start))
        for runway, uses in enumerate(by_id[slot.id].uses, start=1):
            model.add_hint(uses, runway == slot.runway)


def _rate(curve: Curve) -> Fraction:
    if len(curve) > 1:
        raise ValueError("the CP-SAT model needs straight-line costs")
    return Fraction(str(curve[0][1]))


def _whole(time: float) -> int:
    if time != int(time):
        raise ValueError(f"the CP-SAT model needs whole-number times, not {time}")
    return int(time)
