"""The dynamic programmes alone, against independent optima."""

from collections import Counter

import numpy as np
import pytest

from runway_mip import Flight, Instance, Rules, solve
from runway_mip._exact.block.spacing_classes import neighbours_suffice
from runway_mip._exact.block.state import BlockState
from runway_mip._exact.dp import beam_search
from runway_mip._exact.dp.layer import COST, OWN, STATE
from runway_mip._exact.dp.simultaneous import listed_in_order
from runway_mip._exact.engines.dp import DpEngine
from runway_mip._exact.engines.intervals import IntervalEngine
from runway_mip._exact.engines.lagrangian import ByClasses
from runway_mip._exact.parameters import ExactParameters
from runway_mip._progress.options import Options
from runway_mip._progress.search import Search
from runway_mip._reductions.windows import narrow
from runway_mip._solving.arrays import to_problem
from runway_mip._work import rates
from tests.brute_force import brute_force
from tests.exact.helpers import UNLIMITED_WIDTH, ascend, block_below
from tests.random_instances import busy_instance, crowded_instance, random_rules
from tests.solved_cases import feasible, small_cases, stored_cases


def open_passes(cases, *, with_bound=False):
    """Yield each case that is left to a programme, with its engine. The cost to beat is poor."""
    for case in cases:
        block = block_below(case.problem, case.optimum + 2)
        if with_bound and not block.search.is_closed:
            ascend(ByClasses(block), 30)
        if not block.search.is_closed and (engine := DpEngine(block)).has_work:
            yield case, engine


@pytest.mark.parametrize("with_bound", [False, True])
def test_a_full_pass_finds_and_proves_the_optimum(with_bound):
    closed = Counter()
    for case, engine in open_passes(small_cases(), with_bound=with_bound):
        engine.run_pass(UNLIMITED_WIDTH)
        search = engine.search
        assert case.allows(search.bound), case.seed
        is_exact = engine.name == "ready-times" or (
            engine.name == "segments"
            and neighbours_suffice(engine.block.classes)
            and not case.instance.rules.precedences
        )
        if is_exact and listed_in_order(case.problem).all():
            assert search.is_closed, case.seed
            assert case.is_optimum(search.cost), case.seed
        closed[engine.name] += search.is_closed
    assert min(closed["segments"], closed["ready-times"]) > 30


def test_a_flight_waits_for_the_release_of_the_one_behind_it():
    # Its deadline keeps `early` ahead of `late`, and `blocker` fills the other runway.
    early = Flight("early", (9, 9), duration=2, early=[(0, 1)], deadline=8)
    late = Flight("late", (0, 0), release=5.3, duration=2, late=[(0, 5)])
    blocker = Flight("blocker", (9, 9), duration=9, late=[(0, 50)])
    search = Search(to_problem(Instance([early, late, blocker], runways=2)), Options())
    DpEngine(BlockState(search)).run_pass(UNLIMITED_WIDTH)
    assert search.plan.start.tolist() == pytest.approx([3.3, 5.3, 0])


def test_no_pass_proves_more_than_tabu_search_achieves():
    closed = 0
    for seed in range(60):
        instance = busy_instance(seed, rules=random_rules(seed)[:1] if seed % 3 == 0 else ())
        found = solve(instance, "tabu", iterations=100)
        if found.cost is None:
            continue
        block = block_below(to_problem(instance), 1.02 * found.cost + 0.1)
        ascend(ByClasses(block), 60)
        DpEngine(block).run_pass(500)
        assert block.search.bound <= found.cost * (1 + 1e-7), seed
        closed += block.search.is_closed
    assert closed > 30


def test_intervals_bound_the_optimum_ever_more_closely():
    first = last = optima = 0
    for case in feasible(small_cases()):
        block = block_below(case.problem, 2 * case.optimum + 2)
        block.needs_mip = True
        engine, bounds = IntervalEngine(block), []
        while engine.has_work and not block.search.is_closed and len(bounds) < 6:
            bounds.append(engine.run_pass(UNLIMITED_WIDTH).bound)
            assert case.allows(block.search.bound), case.seed
        if bounds and not case.instance.rules.precedences:
            first, last, optima = first + bounds[0], last + bounds[-1], optima + case.optimum
    assert first < 0.9 * optima < 0.95 * optima < last


def test_skipping_waits_saves_work_and_loses_no_optimum(monkeypatch):
    instance = Instance(
        [Flight(f"f{i}", (1400, 1400), duration=1 + i, early=[(0, 1)]) for i in range(4)],
        runways=2,
        early=[(0, 1)],
        late=[(0, 2)],
        rules=Rules(max_shift=2),
    )
    problem, optimum = to_problem(instance), brute_force(instance)
    block = block_below(problem, optimum + 1)
    # The cost to beat would narrow the limits, and leave few waits to skip.
    monkeypatch.setattr(BlockState, "narrowed", narrow(problem))
    for rate, charge in {"CALL": 0, "ENTRY": 0, "LABEL_STEP": 1}.items():
        monkeypatch.setattr(rates, rate, charge)
    DpEngine(block).run_pass(UNLIMITED_WIDTH)
    assert (block.search.is_closed, block.search.cost) == (True, pytest.approx(optimum))
    # Trying every tick for the first flight alone would take four steps each.
    assert block.search.budget.spent < 4 * 4 * 1400


def test_a_layer_keeps_just_the_labels_that_no_other_beats(monkeypatch):
    best, compared = beam_search.BeamSearch._best, []

    def checked(self, layer, labels, width):
        for state in np.unique(layer.links[labels, STATE]):
            own = layer.values[labels[layer.links[labels, STATE] == state]]
            own = own[:, [COST, *range(OWN, own.shape[1] - 3)]]
            assert (own[:, None] <= own).all(axis=2).sum() == len(own)
            compared.append(len(own))
        return best(self, layer, labels, width)

    monkeypatch.setattr(beam_search.BeamSearch, "_best", checked)
    instance = crowded_instance(2, 10, runways=3)
    DpEngine(block_below(to_problem(instance), 500)).run_pass(300)
    assert max(compared) > 20


@pytest.mark.parametrize("shortage", ["width", "memory"])
def test_a_pass_that_drops_labels_still_gives_a_valid_bound(shortage, monkeypatch):
    if shortage == "memory":
        monkeypatch.setattr(beam_search, "_LAYER_BYTES", 1500)
    left_open = 0
    for case, engine in open_passes(small_cases()):
        engine.run_pass(1 if shortage == "width" else UNLIMITED_WIDTH)
        assert case.allows(engine.search.bound), case.seed
        left_open += not engine.search.is_closed
    assert left_open > 20


@pytest.mark.parametrize("width", [1, 3, 10])
def test_a_pass_that_sifts_its_labels_still_gives_a_valid_bound(width, monkeypatch):
    layers, new_layer, sifted = [], beam_search.new_layer, 0

    def watched_layer(*shape, width, cutoff):
        layers.append((new_layer(*shape, width=width, cutoff=cutoff), cutoff))
        return layers[-1][0]

    monkeypatch.setattr(beam_search, "new_layer", watched_layer)
    for case in feasible(stored_cases()):
        block = block_below(case.problem, 2 * case.optimum + 10)
        if (engine := DpEngine(block)).has_work:
            layers.clear()
            engine.run_pass(width)
            assert case.allows(block.search.bound), case.seed
            sifted += any(layer.cutoff[0] < cutoff for layer, cutoff in layers)
    assert sifted > 20


def test_a_pass_that_trails_the_blocks_bound_asks_for_less_work():
    def gain_after_a_pass(known_bound):
        block = block_below(to_problem(crowded_instance(2, 14)), 500)
        block.search.prove(known_bound)
        engine = DpEngine(block, ExactParameters(beam_width=100))
        for _ in range(2):
            engine.take_turn(1.0)
        return engine.expected_gain

    assert gain_after_a_pass(40) < 0.9 * gain_after_a_pass(0)
