"""The model's optimum against brute force, with no tabu search to find it first."""

import functools
import math
from dataclasses import replace

import numpy as np
import pytest

import runway_mip
from runway_mip import Flight, Instance, Precedence, Rules
from runway_mip._arrays.evaluation import flight_costs
from runway_mip._model.formulation import formulate
from runway_mip._progress.options import Options
from runway_mip._progress.search import Search
from runway_mip._solving.arrays import to_problem
from runway_mip_heuristics.construction.fifo import fifo
from tests.brute_force import brute_force
from tests.draws import draws
from tests.model.helpers import PLAIN, prove
from tests.random_instances import random_instance, random_rules, with_wild_rates

STARTS = ("cold", "fifo", "textbook")
LINEAR = [(0, 1)]


@functools.cache
def drawn(seed):
    rules = random_rules(seed // 2) if seed % 2 else ()
    table = "zeros" if seed % 5 == 0 else None
    instance = random_instance(seed, flights=4, rules=rules, table=table)
    return instance, brute_force(instance)


def proven_cost(problem, start):
    search = Search(problem, Options(textbook=start == "textbook"))
    if start == "fifo":
        search.offer(fifo(problem))
    prove(search)
    assert search.is_closed
    assert search.bound <= search.cost * (1 + 1e-9)
    return search.cost


@pytest.mark.parametrize("seed", range(draws(60)))
def test_the_optimum_is_that_of_brute_force(seed):
    instance, optimum = drawn(seed)
    costs = [proven_cost(to_problem(instance), start) for start in STARTS]
    assert costs == pytest.approx([optimum] * 3, abs=1e-6)


@pytest.mark.parametrize("seed", range(draws(60)))
def test_the_optimum_of_a_layout_is_that_of_brute_force(seed):
    rules = random_rules(seed // 2) if seed % 2 else ()
    instance = random_instance(seed, flights=4, runways=1 + seed % 3, rules=rules, layout=True)
    costs = [proven_cost(to_problem(instance), start) for start in STARTS]
    assert costs == pytest.approx([brute_force(instance)] * 3, abs=1e-6)


@pytest.mark.parametrize("factor", [1e-12, 1e11])
@pytest.mark.parametrize("seed", range(20))
def test_the_size_of_the_rates_changes_nothing(seed, factor):
    instance, optimum = drawn(seed)
    problem = to_problem(instance)
    scale = np.array([1, factor, factor])
    scaled = problem._replace(early=problem.early * scale, late=problem.late * scale)
    assert proven_cost(scaled, STARTS[seed % 3]) / factor == pytest.approx(optimum, abs=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_a_far_flight_and_huge_deadlines_change_nothing(seed):
    instance, optimum = drawn(2 * seed)
    near = [replace(flight, deadline=flight.deadline or 1e9) for flight in instance.flights]
    far = replace(near[0], id="far", window=(1e6, 1e6), release=0, deadline=1e9)
    problem = to_problem(replace(instance, flights=[*near, far]))
    assert proven_cost(problem, STARTS[seed % 3]) == pytest.approx(optimum, abs=1e-6)


@pytest.mark.parametrize("seed", range(0, 60, 2))
def test_rates_far_apart_give_no_wrong_proof(seed):
    instance, _ = drawn(seed)
    steep = replace(instance.flights[0], early=[(0, 1e9), (1, 2e9)], late=[(0, 1), (1, 1e9)])
    problem = to_problem(replace(instance, flights=[steep, *instance.flights[1:]]))
    searches = [Search(problem, Options(textbook=textbook)) for textbook in (False, True)]
    for search in searches:
        prove(search)
    assert max(s.bound for s in searches) <= min(s.cost for s in searches) * (1 + 1e-7)


@pytest.mark.parametrize("seed", range(40))
def test_rates_from_a_millionth_to_a_trillion_give_no_wrong_proof_from_a_poor_start(seed):
    instance = with_wild_rates(random_instance(seed, flights=4, layout=seed % 4 == 0), seed)
    search = Search(to_problem(instance), Options(heuristics=False))
    queue = fifo(search.problem)
    search.offer(queue._replace(start=queue.start + seed % 2))
    prove(search)
    assert search.bound <= brute_force(instance) * (1 + 1e-7) + 1e-12


@pytest.mark.parametrize("start", STARTS)
@pytest.mark.parametrize("lengths", [(1.2, 1.4, 0.8, 1.7, 2.0), (2**0.5, 3**0.5, 5**0.5, 7**0.5)])
def test_a_tight_chain_at_unix_times_is_feasible(lengths, start):
    ends = [1_700_000_000 + round(time, 9) for time in np.cumsum([0, *lengths]).tolist()]
    flights = [
        Flight(str(i), (end, end), release=release, deadline=end, duration=length)
        for i, (release, end, length) in enumerate(zip(ends, ends[1:], lengths, strict=False))
    ]
    assert proven_cost(to_problem(Instance(flights)), start) == 0


@pytest.mark.parametrize(("shape", "hair"), [("convex", 9e-10), ("banded", 9e-7)])
def test_no_price_is_higher_than_the_checker_s(shape, hair):
    # Behind A, B ends a hair past the bend at which it turns steep, which the checker forgives.
    steep = [(0, 1e12)] if shape == "convex" else [(0, 0), (1, 1e12)]
    due = 4 if shape == "convex" else 3
    first = Flight("A", (2 + hair, 2 + hair), duration=2 + hair, late=[(0, 1)])
    problem = to_problem(
        Instance([first, Flight("B", (0, due), duration=2, late=steep)], cost_shape=shape)
    )
    start = 2 + hair
    assert flight_costs(problem, np.array([0, start])).tolist() == [0, 0]
    pieces = formulate(problem, math.inf, PLAIN).pieces[1].values()
    depths = ((piece, piece.direction * (start - piece.cheapest)) for piece in pieces)
    assert min(p.least + p.rate * depth for p, depth in depths if 0 <= depth <= p.length) == 0


@pytest.mark.parametrize(("seed", "flights"), [(1505, 4), (1595, 3)])
def test_no_spacing_at_all_leaves_the_rates_a_sane_size(seed, flights):
    instance = random_instance(seed, flights=flights, rules=random_rules(seed // 2), table="zeros")
    assert proven_cost(to_problem(instance), "cold") == pytest.approx(brute_force(instance))


@pytest.mark.parametrize("start", STARTS)
def test_three_flights_may_start_together_in_no_total_order(start):
    circle = {"ab", "bc", "ca"}
    separation = {a: {b: 0 if a + b in circle else 5 for b in "abc"} for a in "abc"}
    flights = [Flight(name, (0, 0), flight_class=name, late=LINEAR) for name in "abc"]
    assert proven_cost(to_problem(Instance(flights, separation=separation)), start) == 0


@pytest.mark.parametrize("start", STARTS)
def test_a_flight_may_lead_one_that_precedes_it(start):
    flights = [Flight(name, (0, 0), flight_class=name, late=LINEAR) for name in "ab"]
    separation = {"a": {"a": 1, "b": 5}, "b": {"a": 0, "b": 1}}
    rules = Rules(precedences=[Precedence("a", "b")])
    assert (
        proven_cost(to_problem(Instance(flights, separation=separation, rules=rules)), start) == 0
    )


@pytest.mark.parametrize("start", STARTS)
def test_a_soft_window_fixes_no_order(start):
    flights = [
        Flight("A", (0, 5), release=10, duration=2, early=LINEAR, late=LINEAR),
        Flight("B", (6, 8), duration=2, early=LINEAR, late=LINEAR),
    ]
    assert proven_cost(to_problem(Instance(flights)), start) == 7


def test_a_flight_that_is_in_no_row_still_gets_a_start():
    flights = [Flight("late", (0, 0), release=2, late=LINEAR), Flight("free", (0, 9))]
    assert proven_cost(to_problem(Instance(flights)), "cold") == 2


@pytest.mark.parametrize(("release", "cost"), [(60, 60 * 66), (90, 90 * 83)])
def test_a_boundary_is_in_the_lower_band(release, cost):
    flight = Flight("A", (0, 0), release=release, deadline=200, late=[(0, 66), (60, 83)])
    other = Flight("B", (100, 100), duration=1)
    problem = to_problem(Instance([flight, other], cost_shape="banded"))
    assert proven_cost(problem, "cold") == pytest.approx(cost)


@pytest.mark.parametrize("runways", [1, 2])
def test_one_flight_too_many_is_proven_infeasible(runways):
    flights = [Flight(str(i), (0, 2), duration=2, deadline=3) for i in range(runways + 1)]
    assert proven_cost(to_problem(Instance(flights, runways=runways)), "cold") == math.inf


@pytest.mark.parametrize("start", STARTS)
def test_the_thesis_example_costs_29(start):
    assert proven_cost(to_problem(runway_mip.read("example10")), start) == pytest.approx(29)
