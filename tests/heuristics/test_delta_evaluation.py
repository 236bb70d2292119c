"""Takes random moves, and compares what the search believes with a full evaluation."""

from dataclasses import replace

import numpy as np
import pytest

from runway_mip._arrays.evaluation import is_feasible, plan_cost
from runway_mip._solving.arrays import to_problem
from runway_mip_heuristics.control import Control
from runway_mip_heuristics.local_search import annealing
from runway_mip_heuristics.local_search.rounds import LocalSearch
from runway_mip_heuristics.timing.fixed_order import time_order
from runway_mip_heuristics.timing.timetable import as_plan, total_cost
from tests.draws import draws
from tests.random_instances import random_instance, random_rules

# The walks here gain so little that this would be given most of the work.
LARGE = ("interleave",)


def without_deadlines(instance):
    flights = [replace(flight, deadline=None) for flight in instance.flights]
    return to_problem(replace(instance, flights=flights))


def random_walk(problem, seed, subsequences):
    """Yield after every few moves, at a temperature that takes many bad ones."""
    search = LocalSearch(problem, Control(seed=seed), None, LARGE)
    for _, (table, subsequence, _) in zip(
        range(subsequences), search.subsequences(256), strict=False
    ):
        for _ in range(5):
            annealing._iterate(problem, table, subsequence, annealing._Cooling(3.0, 0.0), 0, 40)
            yield table, subsequence


def test_the_changes_of_cost_add_up_and_the_rules_hold():
    walks = 0
    for seed in range(120):
        rules = random_rules(seed) if seed % 3 else ()
        problem = without_deadlines(random_instance(seed, flights=40, rules=rules, layout=seed % 2))
        for table, subsequence in random_walk(problem, seed, subsequences=4):
            walks += 1
            plan = as_plan(table)
            believed = total_cost(subsequence.best) + subsequence.excess[0]
            assert believed == pytest.approx(plan_cost(problem, plan)), seed
            assert is_feasible(problem, plan), seed
            assert np.all(np.diff(table.current["start"]) >= 0), seed
    assert walks > 1000


def test_the_rest_of_a_long_day_is_mended_after_each_subsequence():
    reported = 0
    for seed in range(draws(30)):
        rules = random_rules(seed) if seed % 3 else ()
        problem = without_deadlines(
            random_instance(seed, flights=200, rules=rules, layout=seed % 2)
        )
        search = LocalSearch(problem, Control(seed=seed), None, LARGE)
        cost = np.inf
        for _, (table, subsequence, _) in zip(range(12), search.subsequences(256), strict=False):
            reported += 1
            plan = as_plan(table)
            assert is_feasible(problem, plan), seed
            assert total_cost(table.current) == pytest.approx(plan_cost(problem, plan)), seed
            assert plan_cost(problem, plan) <= cost * (1 + 1e-9), seed
            cost = plan_cost(problem, plan)
            annealing._iterate(problem, table, subsequence, annealing._Cooling(1.0, 0.0), 0, 300)
    assert reported > draws(120)


def test_a_short_chain_with_convex_costs_is_nearly_always_timed_optimally():
    excesses = []
    for seed in range(40):
        options = {"runways": 1, "shape": "convex", "earliness": True, "table": "triangle"}
        problem = without_deadlines(random_instance(seed, flights=12, **options))
        for table, _ in random_walk(problem, seed, subsequences=2):
            plan = as_plan(table)
            optimal = time_order(problem, table.current["flight"].copy(), plan.runway)
            excesses.append(plan_cost(problem, plan) - plan_cost(problem, optimal))
    assert min(excesses) > -1e-6
    assert np.mean(np.array(excesses) > 1e-6) < 0.02
