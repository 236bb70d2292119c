"""The starts, the runways, and every rule that binds them."""

from collections.abc import Callable
from functools import partial
from itertools import combinations, permutations
from typing import Any, NamedTuple

from benchmarks.peers.cp_sat.ticks import Ticks
from runway_mip import Flight, Instance
from runway_mip._problem.instance import queue_order, spacing
from runway_mip._problem.layout import longest_between, may_use, runway_index, separation_between


class Movement(NamedTuple):
    """A flight's limits in ticks, and its variables: the start, and whether it uses each runway."""

    flight: Flight
    earliest: int
    latest: int
    start: Any
    uses: list[Any]


def add_rules(model: Any, instance: Instance, ticks: Ticks) -> list[Movement]:
    """Add every variable and rule, and return the movements in the instance's order."""
    horizon = _horizon(instance, ticks)
    movements = [_add_movement(model, instance, ticks, one, horizon) for one in instance.flights]
    by_window = sorted(movements, key=lambda one: one.flight.window)
    same_runway = [(runway, runway) for runway in range(instance.runways)]
    _separate(model, ticks, by_window, same_runway, partial(spacing, instance))
    _add_no_overlap(model, instance, ticks, by_window)
    if instance.layout is None:
        _number_runways(model, by_window[: 4 * instance.runways])
    else:
        for rule in instance.layout.between:
            one, other = (runway_index(instance.layout, name) for name in rule.runways)
            across = [(one, other), (other, one)]
            _separate(model, ticks, by_window, across, partial(separation_between, rule))
    _add_precedences(model, instance, ticks, movements)
    if instance.rules.max_shift is not None:
        queue = [movements[position] for position in queue_order(instance)]
        _limit_shifts(model, queue, instance.rules.max_shift)
    return movements


def _horizon(instance: Instance, ticks: Ticks) -> int:
    """Once all is released, due and open, no flight gains by waiting longer than a rule asks."""
    flights, layout = instance.flights, instance.layout
    moments = [time for flight in flights for time in (flight.release, flight.window[0])]
    gaps = [flight.duration for flight in flights]
    gaps += [time for row in instance.separation.values() for time in row.values()]
    gaps += [precedence.gap for precedence in instance.rules.precedences]
    if layout is not None:
        moments += [ends for runway in layout.runways for _, ends in runway.closed]
        gaps += map(longest_between, layout.between)
    return ticks.moment(max(moments)) + len(flights) * ticks.span(max(gaps))


def _add_movement(
    model: Any, instance: Instance, ticks: Ticks, flight: Flight, horizon: int
) -> Movement:
    earliest, latest, duration = ticks.moment(flight.release), horizon, ticks.span(flight.duration)
    if flight.deadline is not None:
        latest = min(latest, ticks.moment(flight.deadline) - duration)
    # An empty domain makes a model invalid, where a false row makes it infeasible.
    start = model.new_int_var(earliest, max(earliest, latest), "")
    model.add(start <= latest)
    uses = [model.new_bool_var("") for _ in range(instance.runways)]
    model.add_exactly_one(uses)
    for runway, used in zip(instance.layout.runways if instance.layout else (), uses, strict=False):
        if not may_use(flight, runway):
            model.add(used == 0)
        for begins, ends in runway.closed:
            after = model.new_bool_var("")
            model.add(start + duration <= ticks.moment(begins)).only_enforce_if(used, ~after)
            model.add(start >= ticks.moment(ends)).only_enforce_if(used, after)
    return Movement(flight, earliest, max(earliest, latest), start, uses)


def _separate(
    model: Any,
    ticks: Ticks,
    movements: list[Movement],
    placings: list[tuple[int, int]],
    needs: Callable[[Flight, Flight], float],
) -> None:
    """Of two flights on such a pair of runways one leads, in an order that their limits allow."""
    for first, second in combinations(movements, 2):
        orders = [
            (leader, follower, ticks.span(needs(leader.flight, follower.flight)))
            for leader, follower in ((first, second), (second, first))
        ]
        is_clear = any(one.latest + gap <= other.earliest for one, other, gap in orders)
        if is_clear or not any(gap for _, _, gap in orders):
            continue
        rows = [
            follower.start >= leader.start + gap
            for leader, follower, gap in orders
            if leader.earliest + gap <= follower.latest
        ]
        leads = [model.new_bool_var("") for _ in rows]
        for row, holds in zip(rows, leads, strict=True):
            model.add(row).only_enforce_if(holds)
        if len(first.uses) == 1:
            model.add_exactly_one(leads)
            continue
        model.add_at_most_one(leads)
        for one, other in placings:
            model.add_bool_or([~first.uses[one], ~second.uses[other], *leads])


def _add_no_overlap(
    model: Any, instance: Instance, ticks: Ticks, movements: list[Movement]
) -> None:
    """Redundant: whatever follows, a flight holds its runway for its least spacing."""
    holds = []
    for one in movements:
        gaps = (spacing(instance, one.flight, o.flight) for o in movements if o is not one)
        if length := ticks.span(min(gaps, default=0)):
            holds.append((one, length))
    for runway in range(instance.runways):
        model.add_no_overlap(
            model.new_optional_fixed_size_interval_var(one.start, length, one.uses[runway], "")
            for one, length in holds
        )
    if instance.runways > 1:
        spans = [model.new_fixed_size_interval_var(one.start, length, "") for one, length in holds]
        model.add_cumulative(spans, [1] * len(spans), instance.runways)


def _number_runways(model: Any, first_few: list[Movement]) -> None:
    """Runways are alike, so a flight may use one only if an earlier flight uses the one below."""
    for place, movement in enumerate(first_few):
        for lower, uses_next in enumerate(movement.uses[1:]):
            model.add_bool_or([~uses_next, *(other.uses[lower] for other in first_few[:place])])


def _add_precedences(
    model: Any, instance: Instance, ticks: Ticks, movements: list[Movement]
) -> None:
    start = {one.flight.id: one.start for one in movements}
    for rule in instance.rules.precedences:
        model.add(start[rule.after] >= start[rule.before] + ticks.span(rule.gap))
    for one, other in permutations(movements, 2) if instance.rules.window_order else ():
        if one.flight.window[1] < other.flight.window[0]:
            model.add(one.start <= other.start)


def _limit_shifts(model: Any, queue: list[Movement], limit: int) -> None:
    """Flights that start together count in queue order, so only an earlier start overtakes."""
    shifts: list[list[Any]] = [[] for _ in queue]
    for ahead, behind in combinations(range(len(queue)), 2):
        overtakes = model.new_bool_var("")
        model.add(queue[behind].start < queue[ahead].start).only_enforce_if(overtakes)
        model.add(queue[behind].start >= queue[ahead].start).only_enforce_if(~overtakes)
        shifts[ahead].append(overtakes)
        shifts[behind].append(-overtakes)
    for places in filter(None, shifts):
        model.add_linear_constraint(sum(places), -limit, limit)
