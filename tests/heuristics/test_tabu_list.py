"""The tabu list keeps a search from falling back into the local optimum that it has just left."""

import numpy as np

from runway_mip._solving.arrays import to_problem
from runway_mip_heuristics.construction.fifo import fifo
from runway_mip_heuristics.local_search import tabu
from runway_mip_heuristics.local_search.subsequences import open_subsequence
from runway_mip_heuristics.timing.delta_evaluation import settle
from runway_mip_heuristics.timing.timetable import Span, new_timetable
from tests.unlike_flights import unlike_flights


def orders_visited(tenure):
    problem = to_problem(unlike_flights(2, 10, table="triangle", is_plain=True))
    table, whole = new_timetable(problem, np.arange(10), fifo(problem)), Span(0, 10)
    settle(problem, table, whole, np.inf)
    subsequence = open_subsequence(problem, table, whole, 9, np.random.default_rng(0))
    memory = tabu._Memory(np.zeros(10, dtype=np.int64), float(tenure), 400, np.array([10**9]))
    orders = set()
    for iteration in range(300):
        tabu._iterate(problem, table, subsequence, memory, iteration, iteration + 1)
        orders.add(table.current["flight"].tobytes())
    return len(orders)


def test_it_visits_far_more_orders_than_a_search_without_one():
    assert orders_visited(4) > 2 * orders_visited(0)
