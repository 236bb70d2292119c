import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from runway_mip import Flight, Instance, Precedence, Rules, check, read
from runway_mip._arrays.evaluation import is_feasible, plan_cost, start_order
from runway_mip._arrays.problem import Plan
from runway_mip._solving.arrays import to_problem, to_schedule
from runway_mip_heuristics.construction.fifo import fifo
from runway_mip_heuristics.control import Control
from runway_mip_heuristics.local_search.annealing import anneal
from runway_mip_heuristics.local_search.tabu import tabu_search
from runway_mip_heuristics.timing.fixed_order import time_order
from tests.brute_force import brute_force
from tests.draws import draws
from tests.random_instances import random_instance, random_rules
from tests.shared_data import shared_file

both = pytest.mark.parametrize("search", [tabu_search, anneal])


def checked_cost(instance, plan):
    verdict = check(instance, to_schedule(instance, plan))
    return verdict.cost if verdict.feasible else math.inf


def busy_problem(seed=1, **options):
    instance = random_instance(seed, flights=60, runways=2, earliness=True, **options)
    flights = [replace(flight, deadline=None) for flight in instance.flights]
    return to_problem(replace(instance, flights=flights))


@pytest.mark.parametrize("layout", [False, True])
def test_tiny_instances_are_nearly_always_solved_under_every_rule(layout):
    misses = 0
    for seed in range(draws(60)):
        instance = random_instance(
            seed, rules=random_rules(seed) if seed % 4 else (), layout=layout
        )
        optimum = brute_force(instance)
        for search in (tabu_search, anneal):
            cost = checked_cost(instance, search(to_problem(instance), Control()))
            assert cost >= optimum - 1e-4, seed
            misses += cost > optimum + 1e-4
    assert misses <= 2


@both
def test_the_ten_flight_example(search):
    instance = read("example10")
    assert checked_cost(instance, search(to_problem(instance), Control())) == 29


@pytest.mark.parametrize(("search", "iterations"), [(tabu_search, 10_000), (anneal, 200_000)])
@pytest.mark.parametrize(("number", "runways", "optimum"), [(5, 2, 650), (8, 1, 1950)])
def test_or_library_optima(search, iterations, number, runways, optimum):
    instance = replace(read(shared_file(f"orlib/airland{number}.txt")), runways=runways)
    plan = search(to_problem(instance), Control(iterations=iterations))
    assert checked_cost(instance, plan) == pytest.approx(optimum)


@pytest.mark.parametrize(("search", "iterations"), [(tabu_search, 20_000), (anneal, 500_000)])
def test_the_thesis_day(search, iterations):
    instance = read("aicm-day")
    plan = search(to_problem(instance), Control(iterations=iterations))
    assert checked_cost(instance, plan) < 2_925_000


@both
def test_a_seed_and_an_iteration_limit_give_one_plan(search):
    problem = busy_problem()
    first, again, other = (
        np.column_stack(search(problem, Control(seed=seed, iterations=700)))
        for seed in (2**63, 2**63, 5)
    )
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@both
def test_the_result_is_optimally_timed_and_no_worse_than_its_starts(search):
    for seed in range(draws(12)):
        problem = busy_problem(seed, shape="convex", table="any")
        good = anneal(problem, Control(iterations=5000))
        for initial in (None, good):
            plan = search(problem, Control(iterations=3), initial)
            retimed = time_order(problem, start_order(problem, plan.start), plan.runway)
            assert is_feasible(problem, plan), seed
            assert plan_cost(problem, plan) <= plan_cost(problem, initial or fifo(problem)), seed
            assert plan_cost(problem, plan) == pytest.approx(plan_cost(problem, retimed)), seed


@both
def test_it_mends_a_start_that_misses_deadlines_and_precedences(search):
    # Only a, b, a, b, a, b is quick enough, and the queue and the deadlines suggest no such order.
    flights = [
        Flight(f"{kind}{number}", (0, 0), deadline=5, flight_class=kind)
        for kind, number in itertools.product("ab", range(3))
    ]
    table = {"a": {"a": 2, "b": 1}, "b": {"a": 1, "b": 2}}
    instance = Instance(
        flights, separation=table, rules=Rules(precedences=[Precedence("a2", "a0", 3)])
    )
    broken = Plan(np.zeros(6, dtype=np.int64), np.arange(6) * 2.0)
    assert checked_cost(instance, search(to_problem(instance), Control(), broken)) < math.inf


@both
def test_it_plans_around_pinned_flights(search):
    for seed in range(draws(20)):
        drawn = random_instance(seed, flights=30, runways=1 + seed % 3, layout=True)
        free = to_problem(drawn)._replace(latest=np.full(30, np.inf))
        known = fifo(free)
        pinned = np.random.default_rng(seed).random(30) < 0.4
        problem = free._replace(
            release=np.where(pinned, known.start, free.release),
            latest=np.where(pinned, known.start, np.inf),
            allowed=np.where(
                pinned[:, None], known.runway[:, None] == np.arange(free.runways), free.allowed
            ),
            rank=free.rank[::-1].copy(),
        )
        assert is_feasible(problem, search(problem, Control(iterations=3000))), seed


@both
def test_a_deadline_before_the_window_is_kept(search):
    flights = [Flight("a", (9, 9), duration=1, deadline=4), Flight("b", (4, 4), duration=1)]
    instance = Instance(flights, runways=2, early=[(0, 1)])
    assert checked_cost(instance, search(to_problem(instance), Control())) == 5


@both
def test_flights_start_together_where_only_that_keeps_the_rules(search):
    flights = [Flight(name, (1, 1), release=i, duration=1) for i, name in enumerate("ab")]
    rules = Rules(max_shift=0, precedences=[Precedence("b", "a")])
    plan = search(to_problem(Instance(flights, runways=2, rules=rules)), Control())
    assert plan.start.tolist() == [1, 1]


@both
@pytest.mark.parametrize("polls", [0, 30])
def test_it_stops_when_told_and_reports_only_feasible_plans(search, polls):
    problem, asked, reports = busy_problem(), itertools.count(), []
    control = Control(is_solved=lambda: next(asked) >= polls, on_improvement=reports.append)
    plan = search(problem, control)
    assert next(asked) <= polls + 6
    assert reports
    assert all(is_feasible(problem, report) for report in [*reports, plan])


@both
@pytest.mark.parametrize("count", [0, 1, 30])
def test_a_plan_that_costs_nothing_ends_the_search(search, count):
    flights = [Flight(str(i), (5 * i + 1, 5 * i + 1), duration=1) for i in range(count)]
    problem, asked = to_problem(Instance(flights)), itertools.count(1)
    assert plan_cost(problem, search(problem, Control(is_solved=lambda: not next(asked)))) == 0
    assert next(asked) <= 2
