"""The descent ends only where no swap or insertion gains, and the search gains by it."""

import threading
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from runway_mip import solve
from runway_mip._arrays.evaluation import plan_cost
from runway_mip._solving.arrays import to_problem
from runway_mip._work.budget import Budget
from runway_mip_heuristics.construction.fifo import fifo, serve_in_order
from runway_mip_heuristics.large_neighbourhoods.iterated_descent import IteratedDescent
from runway_mip_heuristics.timing.delta_evaluation import settle
from runway_mip_heuristics.timing.timetable import Span, new_timetable, total_cost
from tests.unlike_flights import unlike_flights


def walk_on(descent, steps):
    for _ in range(steps):
        descent.step(Budget())


def neighbours(order):
    for source, target in permutations(range(len(order)), 2):
        swapped = order.copy()
        swapped[[source, target]] = order[[target, source]]
        yield swapped
        yield np.insert(np.delete(order, source), target, order[source])


@pytest.mark.parametrize("seed", range(6))
def test_the_rates_rule_out_no_move_that_gains(seed):
    problem = to_problem(unlike_flights(seed, 16, table="none", is_plain=True))
    table = new_timetable(problem, np.arange(problem.size), fifo(problem))
    settle(problem, table, Span(0, problem.size), np.inf)
    assert IteratedDescent(problem, table, np.random.default_rng(seed)).step(Budget())
    others = neighbours(table.current["flight"].copy())
    least = min(plan_cost(problem, serve_in_order(problem, order)) for order in others)
    assert least >= total_cost(table.current) * (1 - 1e-9)


# A descent that went round in circles would hold its thread for ever, in compiled code.
def test_it_ends_and_never_loses_where_releases_leave_the_runway_idle():
    for seed in range(12):
        instance = unlike_flights(seed, 20)
        flights = [
            replace(f, release=11 * (int(f.id) // 2), deadline=None) for f in instance.flights
        ]
        problem = to_problem(replace(instance, flights=flights))
        table = new_timetable(problem, np.arange(problem.size), fifo(problem))
        settle(problem, table, Span(0, problem.size), np.inf)
        descent, first = (
            IteratedDescent(problem, table, np.random.default_rng(0)),
            total_cost(table.current),
        )
        walk = threading.Thread(target=walk_on, args=(descent, 30), daemon=True)
        walk.start()
        walk.join(120)
        assert not walk.is_alive(), seed
        assert total_cost(table.current) <= first


def test_tabu_packs_flights_with_set_ups_tighter_with_it():
    instances = [unlike_flights(seed, 50, table="triangle", is_plain=True) for seed in range(3)]

    def total(method):
        return sum(solve(one, method=method, work_limit=0.15).cost for one in instances)

    assert total("tabu") < 0.97 * total("tabu[without=descent]")
