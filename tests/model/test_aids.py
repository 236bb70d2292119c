"""`mip` block by block: each aid is valid, can be switched off, and does something."""

import math
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import runway_mip
from runway_mip import Flight, Instance, solve
from runway_mip._arrays.evaluation import plan_cost
from runway_mip._decomposition.stretches import Stretch, least_of_others
from runway_mip._model import build, flow
from runway_mip._model.compiled import Compiled
from runway_mip._model.formulation import formulate
from runway_mip._model.grid import find_grid
from runway_mip._model.solvers.highs import solve_relaxation
from runway_mip._solving.arrays import to_problem
from runway_mip._work.budget import Budget
from tests.draws import draws
from tests.model.helpers import PLAIN
from tests.model.test_rows import drawn, feasible_plans
from tests.open.helpers import LINEAR, optimal, outcome, queue
from tests.solved_cases import CASES, small_cases

AIDS = ("warm_start", "narrowing", "dominance", "cuts", "blocks")


@pytest.mark.parametrize("number", range(draws(180)))
def test_the_optimum_is_that_of_brute_force_with_any_aids_off(number):
    case = small_cases()[number * 37 % 240]
    params = {aid: not number >> bit & 1 for bit, aid in enumerate(AIDS)}
    result = solve(case.instance, "mip", params=params, iterations=0)
    assert result.status in ("optimal", "infeasible")
    assert case.is_optimum(math.inf if result.cost is None else result.cost)


def test_each_aid_shows_in_the_statistics():
    rush = [
        Flight(f"{t}-{i}", (t + i + 2,) * 2, release=t, duration=2, early=LINEAR, late=LINEAR)
        for t in (0, 40)
        for i in range(4)
    ]

    def without(*aids):
        return solve(Instance(rush), "mip", params=dict.fromkeys(aids, False)).statistics

    assert (without()["warm_start_cost"], without("warm_start")["warm_start_cost"]) == (12, None)
    # Each of these leaves more pairs to order.
    off = ("dominance", "blocks", "narrowing")
    binaries = [without(*off[:count])["binaries"] for count in range(4)]
    assert binaries[0] < binaries[1] <= binaries[2] < binaries[3]
    assert without("dominance", "narrowing")["binaries"] < binaries[3]
    assert without("dominance", "cuts")["lp_bound"] < without("dominance")["lp_bound"] <= 12
    assert solve(queue(2), "tabu", iterations=1).statistics is None


def test_a_work_limit_repeats_the_run():
    day = runway_mip.read("aicm-day")
    busy = replace(day, flights=day.flights[100:122])
    first, second = (solve(busy, "mip", work_limit=0.4) for _ in range(2))
    assert first.status == "feasible"
    assert (first.schedule, first.bound, first.work) == (second.schedule, second.bound, second.work)
    assert first.statistics["nodes"] == second.statistics["nodes"]


@pytest.mark.parametrize("name", ["banded", "deadline"])
def test_a_cluster_far_from_the_first_flight_is_proven(name):
    instance = runway_mip.read(CASES / f"far-origin-{name}.json")
    assert outcome(solve(instance, "mip")) == ("optimal", pytest.approx(7051.2))


def relaxed_with_flow(problem, start=None):
    form = formulate(problem, math.inf, PLAIN)
    if (grid := find_grid(form.problem)) is None:
        return None
    model = build.build_model(form := replace(form, grid=grid))
    for i, time in enumerate(() if start is None else start.tolist()):
        model.start[i].bounds = time, time
    solved = solve_relaxation(Compiled(model, form).programme, Budget())
    return math.inf if solved is None else solved[0]


def test_every_plan_is_a_flow_at_no_more_than_its_cost():
    tried = 0
    for seed in range(draws(120)):
        problem = drawn(seed)
        for plan in feasible_plans(problem, seed, 1):
            if (value := relaxed_with_flow(problem, plan.start)) is not None:
                assert value <= plan_cost(problem, plan) + 1e-6, seed
                tried += 1
    assert tried >= draws(60)


def test_the_flow_bounds_a_queue_and_its_subtour_cuts_count_the_wakes(monkeypatch):
    separation = {"heavy": {"heavy": 3, "light": 9}, "light": {"heavy": 3, "light": 3}}
    flights = [
        Flight(
            str(i), (3 * i,) * 2, release=3 * i, flight_class=("heavy", "light")[i % 2], late=LINEAR
        )
        for i in range(6)
    ]
    instance = Instance(flights, separation=separation)
    optimum, strong = solve(instance).cost, relaxed_with_flow(to_problem(instance))
    assert 0.9 * optimum < strong <= optimum + 1e-6
    monkeypatch.setattr(build, "FLOW", [one for one in flow.FLOW if one is not flow.once_in_a_run])
    assert relaxed_with_flow(to_problem(instance)) < 0.95 * strong
    assert outcome(solve(instance, "mip")) == optimal(optimum)


@pytest.mark.parametrize("seed", range(10))
def test_the_others_cost_their_best_packing_of_stretches(seed):
    rng = np.random.default_rng(seed)
    lone = rng.integers(0, 2, 7).astype(float)
    stretches = [
        Stretch(*sorted(rng.choice(8, 2, replace=False)), rng.integers(9)) for _ in range(5)
    ]
    for flight, least in enumerate(least_of_others(lone, stretches)):
        values = []
        for chosen in (some for count in range(6) for some in combinations(stretches, count)):
            held = [flight, *(i for one in chosen for i in range(one.first, one.end))]
            if len(held) == len(set(held)):
                values.append(sum(one.bound for one in chosen) + np.delete(lone, held).sum())
        assert least == max(values)
