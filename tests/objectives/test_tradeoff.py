"""The least cost against a limit."""

import math
from dataclasses import replace
from itertools import pairwise

import pytest

from runway_mip import Flight, Instance, Layout, Runway, check
from runway_mip._progress.options import Options
from runway_mip._solving.methods import choose
from runway_mip._solving.running import run_method
from runway_mip._studies.analysis.frontier import Point, best_under
from runway_mip._studies.experiments import tradeoff
from tests.draws import draws
from tests.objectives.oracle import drawn, least_cost_under, least_value


def points_of(instance, count):
    sweep = tradeoff.Tradeoff(instance, instance.objective, choose("exact"), math.inf, Options())
    sweep.run(count, lambda *_: None)
    return sweep.points()


def wanted_late(rate=1):
    """One flight, which pays for each minute that it finishes before 10."""
    flight = Flight("A", (10, 10), duration=1, early=[(0, rate)])
    return Instance([flight], objective="makespan")


@pytest.mark.parametrize("objective", ["makespan", "max-delay"])
def test_every_point_is_the_least_cost_under_its_limit(objective):
    several = 0
    for seed in range(draws(30)):
        instance = drawn(seed, objective)
        points = points_of(instance, 3)
        if (least := least_value(instance)) == math.inf:
            assert points == [], seed
            continue
        assert points[0].limit == pytest.approx(least, abs=1e-6), seed
        assert points[-1].cost == pytest.approx(least_cost_under(instance, 1e6), abs=1e-5), seed
        for point in points:
            cheapest = pytest.approx(least_cost_under(instance, point.limit), abs=1e-5)
            assert (point.status, point.cost) == ("optimal", cheapest), seed
            assert check(instance, point.schedule).cost == point.value <= point.limit + 1e-6, seed
        assert all(a.value < b.value and a.cost > b.cost for a, b in pairwise(points)), seed
        several += len(points) > 1
    assert several > 1


def test_the_limits_are_spread_evenly_between_the_ends():
    points = points_of(wanted_late(), 4)
    assert [(p.limit, p.cost) for p in points] == [(1, 9), (4, 6), (7, 3), (10, 0)]


def test_the_last_limit_is_the_least_that_costs_nothing(monkeypatch):
    def dawdling(instance, choice, seconds, options, initial, progress, limit=None):
        """Of the free schedules, start from the last."""
        if limit is not None and limit.value >= 10:
            (slot,) = initial
            initial = type(initial)((replace(slot, start=min(limit.value, 500) - 1),))
        return run_method(instance, choice, seconds, options, initial, progress, limit)

    monkeypatch.setattr(tradeoff, "run_method", dawdling)
    instance = wanted_late()
    instance = replace(instance, flights=[replace(instance.flights[0], window=(10, 500))])
    assert [(p.limit, p.cost) for p in points_of(instance, 2)] == [(1, 9), (10, 0)]


def test_limits_that_give_one_schedule_make_room_for_others():
    # A's cost falls until minute 4. After that only B's does, and not until minute 101.
    flights = [Flight("A", (4, 4), early=[(0, 10)])]
    flights.append(Flight("B", (101, 101), early=[(0, 0.01)], runways=["shut"]))
    layout = Layout([Runway("open"), Runway("shut", closed=[(0, 101)])])
    points = points_of(Instance(flights, layout=layout, objective="makespan"), 4)
    assert [round(point.cost) for point in points] == [41, 21, 1, 0]


def test_each_solve_starts_from_its_neighbours(monkeypatch):
    starts = {}

    def recording(instance, choice, seconds, options, initial, progress, limit=None):
        if limit is not None:
            starts[limit.value] = (next(iter(initial)).finish, limit.bound)
        return run_method(instance, choice, seconds, options, initial, progress, limit)

    monkeypatch.setattr(tradeoff, "run_method", recording)
    points_of(wanted_late(), 4)
    assert (starts[4], starts[7]) == ((1, 1), (4, 1))


def test_schedules_pass_to_looser_limits_and_bounds_to_tighter_ones():
    known = [Point(1, value=1, cost=50), Point(2), Point(3, value=3, cost=45, bound=40)]
    known.append(Point(math.inf, value=2.5, cost=40, bound=30))
    rows = [best_under(known, limit) for limit in (0.5, 2, 3, math.inf)]
    assert [(row.status, row.cost, row.bound) for row in rows] == [
        ("unknown", None, 40),
        ("feasible", 50, 40),
        ("optimal", 40, 40),
        ("feasible", 40, 30),
    ]
