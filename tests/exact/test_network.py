"""The arc-time-indexed network alone, against every order, from poor costs to beat."""

import functools
import heapq
import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from runway_mip import Flight, Instance, Rules, solve
from runway_mip._exact.block.state import BlockState
from runway_mip._exact.engines.dp import DpEngine
from runway_mip._exact.engines.lagrangian import ByClasses
from runway_mip._exact.engines.network import NetworkEngine
from runway_mip._exact.lagrangian.network import branch_and_price, proof, relaxation
from runway_mip._exact.lagrangian.network.building import build_network, cost_table, in_ticks
from runway_mip._exact.lagrangian.network.shared_load import SharedLoad
from runway_mip._exact.lagrangian.volume import Volume
from runway_mip._progress.options import Options
from runway_mip._progress.search import Search
from runway_mip._reductions.windows import narrow
from runway_mip._solving.arrays import to_problem
from runway_mip._work.budget import Budget
from runway_mip._work.threads import run_aside
from runway_mip_heuristics.construction.fifo import fifo
from tests.draws import draws
from tests.exact.helpers import ascend, block_below
from tests.unlike_flights import least_cost, unlike_flights


@functools.cache
def drawn(seed, runways):
    instance = unlike_flights(seed, 6, runways)
    return instance, least_cost(instance)


def searched(instance, cost, steps=0):
    """Return the search after the network alone has done all that it can below that cost."""
    block = block_below(to_problem(instance), cost)
    cheap = ByClasses(block, has_duals=False)
    ascend(cheap, steps)
    block.search.plan = block.search.plan or fifo(block.problem)
    if (engine := NetworkEngine(block)).has_work:
        run_aside(lambda: engine.take_turn(0.3), "turn").result()
    return block.search


@pytest.mark.parametrize("is_hasty", [False, True])
@pytest.mark.parametrize("runways", [1, 2, 3])
def test_it_finds_the_optimum_or_stays_below_it(runways, is_hasty, monkeypatch):
    if is_hasty:
        # With hardly any ascent, sublimation and branching must do the work.
        monkeypatch.setattr(proof, "_STEPS", 1)
        monkeypatch.setattr(proof, "_SLOW_PROGRESS", 1.0)
    proven = tried = 0
    for seed in range(draws(180)):
        instance, optimum = drawn(seed, runways)
        if 0 < optimum < math.inf:
            search = searched(instance, optimum * (1.001, 1.3, 4)[seed % 3], steps=seed % 2 * 20)
            assert search.bound <= optimum * (1 + 1e-9), seed
            assert search.cost >= optimum * (1 - 1e-9), seed
            proven, tried = proven + search.is_closed, tried + 1
    assert proven > 0.7 * tried > 20


def test_without_room_it_gives_up_below_the_optimum(monkeypatch):
    monkeypatch.setattr(relaxation, "MOST_NODES", 150)
    monkeypatch.setattr(proof, "_STEPS", 1)
    left_open = 0
    for seed in range(draws(120)):
        instance, optimum = drawn(seed, 1)
        if 0 < optimum < math.inf:
            search = searched(instance, 2 * optimum)
            assert search.bound <= optimum * (1 + 1e-9), seed
            left_open += not search.is_closed
    assert left_open > 3


def network_of(instance):
    problem = to_problem(instance)
    ticked = in_ticks(narrow(problem), 1.0)
    return build_network(problem, ticked, cost_table(problem, ticked), 10**6), ticked


def jobs(*specifications, runways=1):
    flights = [
        Flight(str(number), (0, due), duration=duration, late=[(0, rate)])
        for number, (duration, due, rate) in enumerate(specifications)
    ]
    return Instance(flights, runways=runways)


def test_no_arc_leads_from_a_flight_to_one_that_should_go_first():
    network, _ = network_of(jobs((1, 0, 3), (1, 0, 2), (1, 0, 1)))
    tails = network.flight.repeat(np.diff(network.first_arc))
    pairs = set(zip(tails.tolist(), network.flight[network.head].tolist(), strict=True))
    assert {pair for pair in pairs if max(pair) < 3} == {(0, 1), (0, 2), (1, 2)}


def test_the_loads_must_add_up():
    # One of the three is 2 late. Two paths of any length would hold one and a half each, on time.
    instance = jobs((2, 2, 1), (2, 2, 1), (2, 2, 1), runways=2)
    shared = SharedLoad(*network_of(instance), 2)
    bound, _ = shared.evaluate(np.zeros(3))
    assert bound == 2
    assert len(shared.column.flights) == 3


def test_the_shortest_path_never_returns_to_a_flight_after_one_other():
    path = relaxation.OnePath(
        network_of(jobs(*[(1, 9, 1)] * 2, (1, 0, 0), (3, 2, 5), (2, 4, 1)))[0]
    )
    volume = Volume(np.array([50.0, 50, 0, 0, 0]), 0.1)
    for _ in range(20):
        volume.ascend(path, 100, lambda steps: steps < 1, Budget())
        flights = path.column.flights
        assert np.all(flights[2:] != flights[:-2])


@pytest.mark.parametrize("runways", [1, 3])
def test_exact_proves_with_it(runways):
    instance = unlike_flights(4, 30, runways, table="none", is_plain=True)
    without = ("segments", "ready-times", "branching", "model")
    assert solve(instance, params={"without": without}, threads=1).engines == {"network": 1}


def test_it_keeps_out_where_a_flight_may_gain_by_waiting_or_a_rule_ties_the_order():
    plain = jobs((2, 1, 1), (3, 2, 2), (1, 1, 5))
    early = replace(plain.flights[0], window=(5, 5), early=[(0, 1)])
    for instance, is_suited in [
        (plain, True),
        (replace(plain, flights=[early, *plain.flights[1:]]), False),
        (replace(plain, rules=Rules(max_shift=1)), False),
    ]:
        block = block_below(to_problem(instance), 1000)
        ascend(ByClasses(block), 0)
        block.search.plan = fifo(block.problem)
        assert NetworkEngine(block).has_work == is_suited


def test_it_begins_before_the_programmes_only_where_flights_are_unlike():
    def gain(instance):
        return NetworkEngine(block_below(to_problem(instance), 1000)).expected_gain

    assert gain(jobs(*[(1 + number, 3, 1) for number in range(8)])) > DpEngine.expected_gain
    assert gain(jobs(*[(2, number, 1) for number in range(8)])) <= DpEngine.expected_gain


def test_of_nodes_that_tie_the_newest_goes_first(monkeypatch):
    popped, pop = [], heapq.heappop

    def watched_pop(heap):
        popped.append((node := pop(heap), [one for one in heap if one.bound == node.bound]))
        return node

    monkeypatch.setattr(
        branch_and_price, "heapq", SimpleNamespace(heappop=watched_pop, heappush=heapq.heappush)
    )
    searched(unlike_flights(4, 14, 3, table="none", is_plain=True), 10**4)
    tied = [(node, other) for node, others in popped for other in others]
    assert tied
    assert all(abs(node.number) > abs(other.number) for node, other in tied)


@pytest.mark.parametrize("searches", [False, True])
def test_an_order_is_improved_by_tabu_search_unless_heuristics_are_off(searches):
    instance = jobs((9, 0, 1), (8, 0, 1), (1, 0, 5), (2, 0, 5), runways=2)
    block = BlockState(Search(to_problem(instance), Options(heuristics=searches)))
    proof.Proof(lambda: block, np.zeros(1)).offer_order(np.arange(4))
    assert block.search.cost == (least_cost(instance) if searches else 117)
