"""The merge of queues, against trying everything."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from runway_mip import read, solve
from runway_mip._arrays.evaluation import is_feasible, plan_cost
from runway_mip._solving.arrays import to_problem
from runway_mip._work.budget import Budget
from runway_mip_heuristics.construction.fifo import fifo, serve_in_order
from runway_mip_heuristics.control import Control
from runway_mip_heuristics.large_neighbourhoods.interleaving import interleave, new_labels
from runway_mip_heuristics.large_neighbourhoods.queues import new_queues
from runway_mip_heuristics.large_neighbourhoods.search import LargeNeighbourhoods
from runway_mip_heuristics.local_search.rounds import _first_timetable
from runway_mip_heuristics.local_search.tabu import tabu_search
from runway_mip_heuristics.timing.delta_evaluation import settle
from runway_mip_heuristics.timing.timetable import Span, as_plan, total_cost
from tests.random_instances import random_instance, random_rules, with_wild_rates
from tests.shared_data import shared_file


def timetable_of(instance):
    flights = [replace(flight, deadline=None, queued=None) for flight in instance.flights]
    problem = to_problem(replace(instance, flights=flights))
    return problem, _first_timetable(problem, [fifo(problem)])


def interleavings(flights, is_second):
    for turns in itertools.combinations(range(len(flights)), is_second.sum()):
        order, theirs = flights.copy(), np.isin(np.arange(len(flights)), turns)
        order[theirs], order[~theirs] = flights[is_second], flights[~is_second]
        yield order


def test_a_merge_finds_the_best_interleaving_on_a_runway():
    gains = 0
    for seed in range(40):
        drawn = random_instance(seed, flights=8, runways=1, earliness=False, layout=seed % 2)
        problem, table = timetable_of(drawn)
        queue = np.random.default_rng(seed).permutation([0] * 5 + [1] * 3)
        orders = interleavings(table.current["flight"].copy(), queue == 1)
        best = min(plan_cost(problem, serve_in_order(problem, order)) for order in orders)
        gains += best < total_cost(table.current) - 1e-6
        queues = new_queues(problem, table, np.arange(8), np.arange(1), queue, states=9)
        labels, layer = new_labels(queues, spread=16), 0
        while layer < 8:
            layer = interleave(problem, table, queues, labels, layer, 5)
        settle(problem, table, Span(0, 8), np.inf)
        assert total_cost(table.current) == pytest.approx(best), seed
    assert gains > 20


def test_a_released_name_of_no_part_is_still_taken():
    instance = random_instance(1, flights=12)
    results = (solve(instance, name, iterations=50) for name in ("tabu", "tabu[without=assign]"))
    assert next(results).schedule == next(results).schedule


def test_rounds_keep_every_rule_and_never_lose():
    gains = 0
    for seed in range(45):
        rules = random_rules(seed) if seed % 3 == 0 else ()
        drawn = random_instance(seed, flights=25, rules=rules, layout=seed % 2)
        problem, table = timetable_of(with_wild_rates(drawn, seed) if seed % 5 == 1 else drawn)
        if table is None:
            continue
        large = LargeNeighbourhoods(
            problem, table, np.random.default_rng(seed), Budget(), lambda: False
        )
        for _ in range(4):
            before = total_cost(table.current)
            gains += sum(large.go_on(np.inf))
            assert is_feasible(problem, as_plan(table)), seed
            assert plan_cost(problem, as_plan(table)) <= before * (1 + 1e-8), seed
    assert gains > 40


def test_a_long_queue_of_wake_classes_is_served_in_runs():
    problem = to_problem(read(shared_file("congested/orly-4h-19.json")))
    plan = tabu_search(problem, Control(iterations=3000))
    assert is_feasible(problem, plan)
    assert plan_cost(problem, plan) < 1.02 * 82_716.25
