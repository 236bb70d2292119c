import numpy as np
import pytest

from runway_mip import Flight, Instance, read, solve
from runway_mip._arrays.evaluation import is_feasible, plan_cost
from runway_mip._solving.arrays import to_problem
from runway_mip_heuristics.construction.fifo import fifo
from runway_mip_heuristics.control import Control
from runway_mip_heuristics.local_search.thesis_tabu import thesis_tabu
from tests.random_instances import random_instance, random_rules


def queue_of_three(duration):
    windows = {"a": (0, 99), "b": (0, 99), "delayed": (0, duration)}
    flights = [Flight(name, window, duration=duration) for name, window in windows.items()]
    return to_problem(Instance(flights))


def test_the_most_delayed_flight_moves_to_its_window_and_the_others_shift():
    assert thesis_tabu(queue_of_three(2), Control(iterations=1)).start.tolist() == [2, 4, 0]


def test_a_flight_that_finishes_within_five_of_its_release_stays():
    assert thesis_tabu(queue_of_three(1), Control()).start.tolist() == [0, 1, 2]


@pytest.mark.parametrize("control", [Control(iterations=0), Control(is_solved=lambda: True)])
def test_without_a_move_it_is_fifo(control):
    problem = queue_of_three(2)
    assert np.array_equal(thesis_tabu(problem, control).start, fifo(problem).start)


def test_it_is_never_worse_than_a_feasible_fifo():
    gains = 0
    for seed in range(150):
        rules = random_rules(seed) if seed % 2 else ()
        problem = to_problem(random_instance(seed, flights=10, rules=rules))
        baseline, plan = fifo(problem), thesis_tabu(problem, Control())
        if is_feasible(problem, baseline):
            assert is_feasible(problem, plan), seed
            assert plan_cost(problem, plan) <= plan_cost(problem, baseline), seed
            gains += plan_cost(problem, plan) < plan_cost(problem, baseline)
    assert gains > 10


def test_it_saves_on_the_thesis_day_and_loses_no_flight():
    day = read("aicm-day-banded")
    result = solve(day, "thesis-tabu")
    assert len(result.schedule) == 630
    assert result.cost < solve(day, "fifo").cost
