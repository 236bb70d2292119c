"""Branching on time windows, against independent optima and from a poor cost to beat."""

import functools
from itertools import islice

import numpy as np
import pytest

from runway_mip import solve
from runway_mip._exact.engines import window_branching
from runway_mip._exact.engines.lagrangian import ByClasses, ByFlights
from runway_mip._exact.engines.window_branching import WindowBranching
from runway_mip._exact.parameters import ExactParameters
from runway_mip._progress.options import Options
from runway_mip._progress.search import Search
from runway_mip._solving.arrays import to_problem
from runway_mip_heuristics.construction.fifo import fifo
from tests.exact.helpers import checked_block
from tests.random_instances import crowded_instance
from tests.solved_cases import Case, feasible, small_cases, stored_cases


@functools.cache
def crowded_cases():
    """They leave a Lagrangian gap. Other engines give the optima."""
    cases = []
    for seed in range(20):
        instance = crowded_instance(seed, 9)
        result = solve(instance, "exact[without=windows]", threads=1)
        assert result.status == "optimal"
        cases.append(Case(seed, instance, to_problem(instance), result.cost))
    return cases


def trees(parameters):
    """Yield each case whose Lagrangian bound falls short of FIFO's cost, with its engine."""
    for case in crowded_cases() + feasible(small_cases()[::2] + stored_cases()[::6]):
        search = Search(case.problem, Options(heuristics=False))
        if case.problem.runways == 1 or not search.offer(fifo(case.problem)):
            continue
        block = checked_block(search)
        for relaxation in (ByClasses, ByFlights):
            if not search.is_closed and (engine := relaxation(block)).has_work:
                engine.take_turn(0.1)
        if not search.is_closed and (engine := WindowBranching(block, parameters)).has_work:
            yield case, engine


def test_branching_alone_raises_the_bound_but_never_past_the_optimum():
    raised = 0
    for case, engine in trees(ExactParameters(without=("ready-times",))):
        root = engine.bound
        engine.take_turn(0.1)
        assert case.allows(engine.bound), case.seed
        raised += engine.bound > root + 1e-3 * case.optimum
    assert raised > 5


@pytest.mark.parametrize("width", [1, 200])
def test_the_programmes_in_its_nodes_find_schedules_and_close_it(width, monkeypatch):
    monkeypatch.setattr(window_branching, "_DP_WIDTH", width)
    closed = 0
    for case, engine in trees(ExactParameters()):
        engine.take_turn(0.05)
        assert case.allows(engine.bound), case.seed
        assert not engine.search.is_closed or case.is_optimum(engine.search.cost), case.seed
        closed += engine.search.is_closed
    assert closed > 10


def test_two_branches_share_out_every_tick_of_their_node(monkeypatch):
    branches, splits = WindowBranching._branches, []

    def watched(self, relaxed):
        children = branches(self, relaxed)
        splits.extend([(relaxed.block.narrowed, self.block.tick, *children)] if children else [])
        return children

    monkeypatch.setattr(WindowBranching, "_branches", watched)
    for _, engine in islice(trees(ExactParameters()), 8):
        engine.take_turn(0.05)
    assert {tick for _, tick, *_ in splits} == {1, None}
    for narrowed, tick, early, late in splits:
        (flight,) = np.flatnonzero(early.latest != late.latest)
        by, after = early.latest[flight], late.release[flight]
        assert (after - by, by) == ((1, round(by)) if tick else (0, by))
        assert np.array_equal(early.release, narrowed.release)
        assert np.array_equal(late.latest, narrowed.latest)
