"""A search that is given a plan begins where that plan is."""

import numpy as np

from runway_mip import Between, Flight, Instance, Layout, Runway
from runway_mip._arrays.evaluation import is_feasible, leading_order, plan_cost, start_order
from runway_mip._arrays.problem import Plan
from runway_mip._solving.arrays import to_problem
from runway_mip_heuristics.control import Control
from runway_mip_heuristics.local_search.rounds import LocalSearch
from runway_mip_heuristics.timing.fixed_order import time_order
from runway_mip_heuristics.timing.timetable import total_cost


def test_flights_that_start_together_keep_their_leader():
    # A take-off may go with a landing, but not just ahead of it, and is first in the queue.
    flights = [
        Flight(
            f"{operation}{at}",
            (at + 2, at + 2),
            release=at,
            operation=operation,
            late=[(0, 1)],
            duration=2,
        )
        for at in (0, 2, 4)
        for operation in ("takeoff", "landing")
    ]
    between = Between(("L", "R"), {"takeoff": {"landing": 2}})
    problem = to_problem(Instance(flights, layout=Layout([Runway("L"), Runway("R")], [between])))
    plan = Plan(np.array([0, 1] * 3), problem.release + 1)
    assert is_feasible(problem, plan)
    assert (
        plan_cost(problem, time_order(problem, start_order(problem, plan.start), plan.runway)) > 0
    )

    assert leading_order(problem, plan).tolist() == [1, 0, 3, 2, 5, 4]
    assert total_cost(LocalSearch(problem, Control(), plan)._table.current) == 0
