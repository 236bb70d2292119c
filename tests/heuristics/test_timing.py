import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from runway_mip import Flight, Instance, Layout, Precedence, Rules, Runway
from runway_mip._arrays.evaluation import is_feasible, plan_cost
from runway_mip._arrays.problem import BEGINS, INDEPENDENT, NO_SHIFT_LIMIT
from runway_mip._problem.curves import bands
from runway_mip._problem.fairness import cost_factors
from runway_mip._problem.instance import spacing
from runway_mip._problem.layout import separation_between
from runway_mip._problem.precedences import precedence_arcs
from runway_mip._solving.arrays import to_problem
from runway_mip_heuristics.timing import chain as chain_timing
from runway_mip_heuristics.timing import fixed_order
from runway_mip_heuristics.timing.fixed_order import time_order
from tests.draws import draws
from tests.linear import minimise
from tests.random_instances import random_instance, random_rules, with_wild_rates


def all_arcs(instance, order, runway):
    flights = instance.flights
    arcs = [(*pair, gap) for pair, gap in precedence_arcs(flights, instance.rules).items()]
    problem = to_problem(instance)
    limited = problem.max_shift != NO_SHIFT_LIMIT
    for i, j in itertools.combinations(order, 2):
        if runway[i] == runway[j]:
            arcs.append((i, j, spacing(instance, flights[i], flights[j])))
        elif limited:
            arcs.append((i, j, 0))
        # A table of zeros ties no runways together.
        is_linked = problem.link[runway[i], runway[j]] != INDEPENDENT
        for rule in instance.layout.between if is_linked else ():
            if {instance.layout.runways[runway[k]].name for k in (i, j)} == set(rule.runways):
                arcs.append((i, j, separation_between(rule, flights[i], flights[j])))
    return arcs


def least_cost(instance, order, runway):
    """Time the order from the instance itself: an arc for every pair, a binary for every band."""
    size, far = len(order), 1000
    rows, costs = [], [0.0] * size + cost_factors(instance)
    for i, flight in enumerate(instance.flights):
        last = math.inf if flight.deadline is None else flight.deadline - flight.duration
        rows.append(({i: 1}, flight.release, last))
        opens, closes = (end - flight.duration for end in flight.window)
        for sign, edge, curve in ((-1, opens, flight.early), (1, closes, flight.late)):
            for begins, _, rate, base in bands(curve, instance.cost_shape):
                # The band's line holds unless the deviation stops short of the band.
                short = len(costs)
                costs.append(0.0)
                rows.append(({i: sign, short: far}, -math.inf, sign * edge + begins + far))
                line = base - rate * (sign * edge + begins)
                rows.append(({size + i: 1, i: -sign * rate, short: far}, line, math.inf))
    shapes = len(costs)
    for i, flight in enumerate(instance.flights if instance.layout else ()):
        for begins, ends in instance.layout.runways[runway[i]].closed:
            after = len(costs)
            costs.append(0.0)
            rows.append(({i: 1, after: -far}, ends - far, begins - flight.duration))
    rows += [({j: 1, i: -1}, gap, math.inf) for i, j, gap in all_arcs(instance, order, runway)]
    matrix = np.zeros((len(rows), len(costs)))
    for row, (entries, _, _) in zip(matrix, rows, strict=True):
        row[list(entries)] = list(entries.values())
    binary = np.arange(len(costs)) >= 2 * size
    is_free = (np.arange(len(costs)) >= shapes) | (instance.cost_shape == "banded")
    bounds = np.zeros(len(costs)), np.where(binary, is_free, np.inf)
    limits = [row[1] for row in rows], [row[2] for row in rows]
    solved = minimise(costs, bounds, matrix, limits, integral=binary & is_free)
    return solved and solved[0]


def plausible_order(problem, seed):
    rng = np.random.default_rng(seed)
    order = np.argsort(problem.opens + rng.normal(0, 1, problem.size))
    return order, (rng.random(problem.allowed.shape) * problem.allowed).argmax(axis=1)


def in_file_order(instance, **options):
    problem = to_problem(instance)
    return time_order(problem, np.arange(problem.size), np.zeros(problem.size, int), **options)


@pytest.mark.parametrize("layout", [False, True])
@pytest.mark.parametrize("with_rules", [False, True])
@pytest.mark.parametrize("shape", ["convex", "banded"])
def test_starts_are_optimal_for_the_order(shape, with_rules, layout):
    timed = 0
    for seed in range(draws(120)):
        rules = random_rules(seed) if with_rules else ()
        instance = random_instance(
            seed, flights=3 + seed % 5, shape=shape, rules=rules, layout=layout
        )
        problem = to_problem(instance)
        order, runway = plausible_order(problem, seed)
        plan, expected = time_order(problem, order, runway), least_cost(instance, order, runway)
        assert (plan is None) == (expected is None), seed
        if plan is not None:
            timed += 1
            assert plan_cost(problem, plan) == pytest.approx(expected, abs=2e-3), seed
            assert is_feasible(problem._replace(max_shift=NO_SHIFT_LIMIT), plan), seed
            for i, j, gap in all_arcs(instance, order, runway):
                assert plan.start[j] - plan.start[i] >= gap - 1e-9, seed
    assert draws(20) < timed < draws(120)


def test_no_steep_rate_is_paid_for_a_rounding():
    """Where rates of 1e4 are steep enough to be avoided, steeper ones must change nothing."""
    compared = 0
    for seed in range(300):
        drawn = random_instance(seed, flights=7, earliness=True, layout=seed % 2 == 1)
        wild = to_problem(with_wild_rates(drawn, seed))
        mild = wild._replace(early=wild.early.clip(max=1e4), late=wild.late.clip(max=1e4))
        mild.early[:, :, BEGINS], mild.late[:, :, BEGINS] = (
            wild.early[:, :, BEGINS],
            wild.late[:, :, BEGINS],
        )
        order, runway = plausible_order(wild, seed)
        if (rival := time_order(mild, order, runway)) is not None:
            compared += 1
            cost = plan_cost(wild, time_order(wild, order, runway))
            assert cost <= plan_cost(wild, rival) * (1 + 1e-6) + 1e-9, seed
    assert compared > 100


@pytest.mark.parametrize(("late_rate", "start"), [(1, 12), (9, 3)])
def test_a_flight_takes_the_cheaper_side_of_a_closure(late_rate, start):
    flight = Flight("a", (11, 11), duration=1, early=[(0, 1)], late=[(0, late_rate)])
    layout = Layout([Runway("09", closed=[(4, 9), (8, 12)])])
    assert in_file_order(Instance([flight], layout=layout)).start.tolist() == [start]


def test_a_table_too_large_for_memory_gives_the_same_convex_cost(monkeypatch):
    for seed in range(10):
        drawn = random_instance(seed, flights=200, shape="convex", earliness=True, table="none")
        flights = [replace(flight, release=-500, deadline=None) for flight in drawn.flights]
        problem = to_problem(replace(drawn, flights=flights))
        order, runway = plausible_order(problem, seed)
        expected = plan_cost(problem, time_order(problem, order, runway))
        with monkeypatch.context() as patch:
            patch.setattr(chain_timing, "_MOST_CELLS", 0)
            assert plan_cost(problem, time_order(problem, order, runway)) == pytest.approx(expected)


def test_a_cheap_flight_goes_early_for_a_dear_one():
    cheap = Flight("cheap", (10, 10), duration=4, early=[(0, 1)], late=[(0, 1)])
    dear = Flight("dear", (11, 11), duration=4, early=[(0, 5)], late=[(0, 5)])
    assert in_file_order(Instance([cheap, dear])).start.tolist() == [3, 7]


def test_a_flight_stops_exactly_on_a_band_boundary():
    first = Flight("first", (10, 10), duration=5, early=[(0, 1), (2, 9)], late=[(0, 1)])
    second = Flight("second", (11, 11), duration=5, late=[(0, 2)])
    plan = in_file_order(Instance([first, second], cost_shape="banded"))
    assert plan.start.tolist() == [3, 8]


@pytest.mark.parametrize(("overshoot", "fits"), [(5e-7, True), (2e-6, False)])
def test_a_forced_overshoot_of_a_deadline_is_accepted_within_the_tolerance(overshoot, fits):
    first = Flight("first", (9, 9), duration=1 + overshoot)
    second = Flight("second", (9, 9), duration=1, deadline=2)
    assert (in_file_order(Instance([first, second])) is not None) == fits


def test_a_precedence_against_the_order_of_a_runway_has_no_times():
    flights = [Flight(name, (0, 0), duration=1) for name in "ab"]
    assert in_file_order(Instance(flights, rules=Rules(precedences=[Precedence("b", "a")]))) is None


def test_with_no_time_for_highs_the_starts_are_still_feasible(monkeypatch):
    flights = [Flight(name, (20, 20), flight_class=name) for name in "abc"]
    table = {a: {b: 9 if a + b == "ac" else 1 for b in "abc"} for a in "abc"}
    instance = Instance(flights, separation=table)
    monkeypatch.setattr(fixed_order, "_MOST_WORK", 0.0)
    assert is_feasible(to_problem(instance), in_file_order(instance))
