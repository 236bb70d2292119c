"""The tree alone against brute force, with no heuristic to find the optimum for it."""

import math

import pytest

from runway_mip._arrays.problem import Plan
from runway_mip._exact.block.state import BlockState
from runway_mip._exact.branch_and_bound import depth_first
from runway_mip._exact.engines.branch_and_bound import BranchAndBound
from runway_mip._exact.engines.dp import DpEngine
from runway_mip._progress.options import Options
from runway_mip._progress.search import Search
from runway_mip._solving.arrays import to_problem
from runway_mip_heuristics.construction.fifo import fifo
from tests.brute_force import brute_force
from tests.random_instances import busy_instance, random_instance, random_rules, with_wild_rates
from tests.solved_cases import solved_cases


def branched(problem, poor_plan: Plan | None = None):
    search = Search(problem, Options())
    if poor_plan is not None:
        search.offer(poor_plan)
    while not search.is_closed:
        block = BlockState(search)
        BranchAndBound(block).take_turn(math.inf)
        if not block.is_outdated:
            break
    return search


def assert_solved(search, optimum, seed):
    assert search.is_closed, seed
    assert search.cost == pytest.approx(optimum, rel=1e-6, abs=1e-9), seed
    assert search.bound <= optimum * (1 + 1e-7) + 1e-9, seed


@pytest.mark.parametrize("has_plan", [False, True])
def test_the_tree_proves_the_optimum_under_every_rule(has_plan):
    for case in solved_cases():
        search = branched(case.problem, fifo(case.problem) if has_plan else None)
        assert_solved(search, case.optimum, case.seed)


def test_the_tree_proves_the_optimum_on_layouts_with_zero_spacings():
    for seed in range(40):
        instance = random_instance(
            seed,
            flights=3 if seed % 4 == 1 else 4,
            runways=3 if seed % 4 == 1 else 1 + seed % 4 // 2,
            rules=random_rules(seed) if seed % 2 else (),
            table="zeros" if seed % 3 == 0 else None,
            layout=True,
        )
        problem = to_problem(instance)
        assert_solved(branched(problem, fifo(problem)), brute_force(instance), seed)


def test_wild_rates_never_lift_the_bound_above_a_schedule():
    closed = 0
    for seed in range(40):
        tame = random_instance(seed, flights=4, runways=1 + seed % 2, layout=seed % 3 == 0)
        instance = with_wild_rates(tame, seed)
        problem = to_problem(instance)
        search = branched(problem, fifo(problem))
        assert search.bound <= brute_force(instance) * (1 + 1e-6) + 1e-9, seed
        closed += search.is_closed
    assert closed >= 32


def test_the_tree_agrees_with_the_programmes_on_busy_runways():
    for seed in range(8):
        problem = to_problem(busy_instance(seed, rules=random_rules(seed) if seed % 2 else ()))
        search, swept = branched(problem, fifo(problem)), Search(problem, Options())
        swept.offer(fifo(problem))
        dp = DpEngine(BlockState(swept))
        if dp.has_work:
            dp.run_pass(1000)
        assert search.is_closed, seed
        assert search.bound <= swept.cost * (1 + 1e-7), seed
        assert search.cost >= (swept.bound or 0.0), seed


def test_a_full_stack_costs_the_proof_and_not_its_truth(monkeypatch):
    monkeypatch.setattr(depth_first, "_NODES_PER_FLIGHT", 1)
    left_open = 0
    for case in solved_cases():
        search = branched(case.problem)
        assert case.allows(search.bound), case.seed
        left_open += math.isfinite(case.optimum) and not search.is_closed
    assert left_open
