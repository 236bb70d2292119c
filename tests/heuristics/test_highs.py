from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pytest

from runway_mip import Flight, Instance
from runway_mip._arrays.evaluation import plan_cost
from runway_mip._solving.arrays import to_problem
from runway_mip_heuristics.timing.fixed_order import time_order


def the_callers_solve(threads):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", threads)
    highs.addVar(1, 2)
    return highs.run()


def our_solve():
    """Only a linear programme sees that a, and not c, should give way."""
    flights = [
        Flight(name, (20, 20), flight_class=name, early=[(0, 1)], late=[(0, 5)]) for name in "abc"
    ]
    table = {a: {b: 9 if a + b == "ac" else 1 for b in "abc"} for a in "abc"}
    problem = to_problem(Instance(flights, separation=table))
    return plan_cost(problem, time_order(problem, np.arange(3), np.zeros(3, int)))


@pytest.mark.parametrize("threads", [1, 3])
def test_the_caller_may_use_highs_with_any_threads_before_and_after(threads):
    def in_turn():
        return [our_solve(), the_callers_solve(threads), our_solve(), the_callers_solve(threads)]

    with ThreadPoolExecutor(1) as fresh_thread:
        assert fresh_thread.submit(in_turn).result() == [10, highspy.HighsStatus.kOk] * 2
