"""Each relaxation alone: neither its bound, its limits nor its completion loses the optimum."""

from dataclasses import replace

import numpy as np
import pytest

from runway_mip import Between, Flight, Instance, Layout, Runway
from runway_mip._exact.engines import lagrangian
from runway_mip._exact.engines.dp import DpEngine
from runway_mip._exact.engines.lagrangian import ByClasses, ByCounts, ByFlights
from runway_mip._exact.lagrangian.volume import Volume
from runway_mip._reductions.windows import has_empty_window
from runway_mip._solving.arrays import to_problem
from tests.exact.helpers import UNLIMITED_WIDTH, ascend, block_below
from tests.solved_cases import feasible, small_cases, stored_cases

RELAXATIONS = ["kinds", "flights", "counts"]


def engine_of(relaxation, block, multipliers):
    if relaxation == "counts":
        engine = ByCounts(block)
    else:
        engine = ByClasses(block) if relaxation == "kinds" else ByFlights(block)
    engine.volume = Volume(multipliers, 0.3)
    return engine


def open_blocks(relaxation, third):
    """Yield one third of the cases, each with a cost to beat just above its optimum."""
    for case in feasible(small_cases() + stored_cases())[third::3]:
        block = block_below(case.problem, case.optimum + 1e-3)
        if not block.search.is_closed and (relaxation != "counts" or case.problem.runways == 1):
            yield case, block


def assert_keeps_the_optimum(case, block):
    """Return whether a pass, within the limits and with the completion, then proved it."""
    search = block.search
    assert case.allows(search.bound), case.seed
    assert not has_empty_window(block.narrowed), case.seed
    if (dp := DpEngine(block)).has_work:
        dp.run_pass(UNLIMITED_WIDTH)
    assert case.allows(search.bound), case.seed
    return search.is_closed and case.is_optimum(search.cost)


def width_of(block):
    return (block.narrowed.latest - block.narrowed.release).sum()


@pytest.mark.parametrize(("cells_per_spacing", "third"), [(2, 0), (9, 1), (150, 2)])
@pytest.mark.parametrize("relaxation", RELAXATIONS)
def test_an_ascent_never_cuts_off_the_optimum(relaxation, cells_per_spacing, third, monkeypatch):
    for limit in ("COARSEST", "FINEST"):
        monkeypatch.setattr(lagrangian, limit, cells_per_spacing)
    raised = narrowed = proven = 0
    shares = []
    for case, block in open_blocks(relaxation, third):
        engine = engine_of(relaxation, block, np.ones(case.problem.size))
        lone, width = block.search.bound, width_of(block)
        for _ in range(2):
            ascend(engine, 15)
        raised += block.search.bound > lone + 1e-6
        narrowed += width_of(block) < width - 1e-6
        shares.append((block.search.bound + 1e-6) / (case.optimum + 1e-6))
        proven += assert_keeps_the_optimum(case, block)
    assert min(raised, narrowed, proven) > (8 if relaxation == "counts" else 20)
    assert np.mean(shares) > 0.4


@pytest.mark.parametrize("relaxation", RELAXATIONS)
def test_any_multipliers_keep_the_optimum(relaxation):
    rng, used = np.random.default_rng(0), 0
    for case, block in open_blocks(relaxation, RELAXATIONS.index(relaxation)):
        scale = rng.choice([0.3, 1, 5]) * (1 + case.optimum) / case.problem.size
        multipliers = block.lone_costs + scale * rng.normal(1, 1, case.problem.size)
        engine = engine_of(relaxation, block, multipliers)
        # The block takes a completion only with the best bound, which these seldom give.
        adopt = block.adopt
        block.adopt = lambda tightened, _, adopt=adopt: adopt(tightened, np.inf)
        before = block.completion
        ascend(engine, 0)
        used += assert_keeps_the_optimum(case, block) and block.completion is not before
    assert used > (12 if relaxation == "counts" else 45)


def queue(classes, **fields):
    return [
        Flight(str(number), (0, 0), flight_class=name, late=[(0, 1)], **fields)
        for number, name in enumerate(classes)
    ]


def bound_below(instance, optimum, relaxation):
    block = block_below(to_problem(instance), optimum + 1)
    engine = engine_of(relaxation, block, np.ones(len(instance.flights)))
    for _ in range(3):
        ascend(engine, 100)
    assert block.search.bound <= optimum * (1 + 1e-9)
    return block.search.bound


@pytest.mark.parametrize("relaxation", ["kinds", "flights"])
@pytest.mark.parametrize("zero", ["ab", "bb"])
def test_one_zero_spacing_does_not_switch_the_bound_off(zero, relaxation):
    table = {a: {b: 0 if a + b == zero else 2 for b in "ab"} for a in "ab"}
    instance = Instance(queue("aaaab"), separation=table)
    # The four of one class wait 0 + 2 + 4 + 6, and the fifth starts with the last or after it.
    assert bound_below(instance, 18 if zero == "ab" else 20, relaxation) > 11


@pytest.mark.parametrize("relaxation", RELAXATIONS)
def test_a_tight_relaxation_is_not_pushed_past_the_optimum(relaxation):
    # The subgradient vanishes while the cost to beat is still out of reach.
    instance = Instance(queue("aaaa"), separation={"a": {"a": 2}})
    assert bound_below(instance, 12, relaxation) > 11


@pytest.mark.parametrize("relaxation", ["kinds", "flights"])
def test_linked_runways_queue_as_one(relaxation):
    layout = Layout([Runway("N"), Runway("S")], [Between(("N", "S"), 2)])
    instance = Instance(queue("aaaaaa"), separation={"a": {"a": 2}}, layout=layout)
    # Independent runways would cost 12.
    assert bound_below(instance, 30, relaxation) > 27


@pytest.mark.parametrize("relaxation", RELAXATIONS)
def test_the_bound_counts_a_closure(relaxation):
    instance = Instance(queue("aaaa"), separation={"a": {"a": 2}})
    closed = replace(instance, layout=Layout([Runway("N", closed=[(1, 10)])]))
    # An open runway would cost 12.
    assert bound_below(closed, 0 + 10 + 12 + 14, relaxation) > 32
