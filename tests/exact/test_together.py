"""Flights that start at one moment, which a sequence still has to list in some order."""

from dataclasses import replace
from itertools import count, permutations, product

import numpy as np
import pytest

from runway_mip import Between, Flight, Instance, Layout, Precedence, Rules, Runway
from runway_mip._exact.dp.simultaneous import has_sequence, listed_in_order
from runway_mip._exact.engines import dp
from runway_mip._exact.engines.dp import DpEngine
from runway_mip._solving.arrays import to_problem
from tests.brute_force import brute_force
from tests.exact.helpers import UNLIMITED_WIDTH, block_below, unaided
from tests.random_instances import random_instance


def at_once(zeros, classes="abc", **fields):
    """All are wanted at 0. Only the pairs in `zeros` may follow each other with no spacing."""
    table = {a: {b: 0 if a + b in zeros else 9 for b in classes} for a in classes}
    flights = [Flight(name, (0, 0), flight_class=name, late=[(0, 1)]) for name in classes]
    return Instance(flights, separation=table, **fields)


def ring_across_runways():
    instance = at_once(["ab"])
    flights = [replace(f, runways=["S" if f.id == "c" else "N"]) for f in instance.flights]
    link = Between(("N", "S"), {"c": {"b": 9}, "a": {"c": 9}})
    return replace(instance, flights=flights, layout=Layout([Runway("N"), Runway("S")], [link]))


@pytest.mark.parametrize(
    "instance",
    [
        at_once(["ab", "bc", "ca"]),
        ring_across_runways(),
        at_once(["ba"], "ab", rules=Rules(max_shift=0)),
        at_once(["ba"], "ab", rules=Rules(precedences=[Precedence("a", "b")])),
        at_once(
            ["ab", "ba", "bc", "cb", "ca"],
            rules=Rules(precedences=[Precedence("a", "b"), Precedence("b", "c")]),
        ),
    ],
    ids=["ring", "ring across runways", "shift limit", "precedence", "chain of precedences"],
)
def test_flights_start_together_though_no_sequence_keeps_every_rule(instance):
    problem = to_problem(instance)
    assert not (has_sequence(problem) and listed_in_order(problem).all())
    result = unaided(instance)
    assert (result.status, result.cost) == ("optimal", 0)


def test_a_flight_joins_a_tie_only_once_its_own_entry_is_ready():
    # After c, b is ready at 3 and a at 1. b must lead a, and the shift limit lists it last.
    table = {
        "c": {"a": 1, "b": 3, "c": 9},
        "a": {"a": 9, "b": 8, "c": 9},
        "b": {"a": 0, "b": 9, "c": 9},
    }
    flights = [Flight(name, (0, 0), flight_class=name, late=[(0, 1)]) for name in "cab"]
    for listed in permutations(range(3)):
        queued = [replace(flights[index], queued=index) for index in listed]
        instance = Instance(queued, separation=table, rules=Rules(max_shift=0))
        block = block_below(to_problem(instance), 100)
        DpEngine(block).run_pass(UNLIMITED_WIDTH)
        assert (block.search.is_closed, block.search.cost) == (True, 6)


def tied_instance(seed, flights):
    """Draw until some flights that must lead others cannot be listed ahead of them."""
    rules = ("max_shift", "precedences")[: [0, 1, 1, 2][seed % 4]]
    shape = {"flights": flights, "runways": 1 + seed % 3, "layout": seed % 5 < 2}
    drawn = (random_instance(n, table="zeros", rules=rules, **shape) for n in count(1000 * seed))
    return next(instance for instance in drawn if not has_sequence(to_problem(instance)))


def test_ties_give_the_optimum_and_are_needed_for_it(monkeypatch):
    def one_pass(problem, optimum):
        block = block_below(problem, 2 * optimum + 5)
        engine = DpEngine(block)
        if not block.search.is_closed:
            engine.run_pass(UNLIMITED_WIDTH)
        return block.search, engine.name == "ready-times"

    closed = needed = 0
    for seed in range(60):
        instance = tied_instance(seed, 3 if seed % 3 == 2 else 4)
        problem, optimum = to_problem(instance), brute_force(instance)
        search, is_exact = one_pass(problem, optimum)
        assert search.bound <= optimum * (1 + 1e-7) + 1e-9, seed
        if is_exact and listed_in_order(problem).all():
            assert search.is_closed, seed
            closed += 1
        with monkeypatch.context() as patch:
            patch.setattr(dp, "has_sequence", lambda _: True)
            needed += one_pass(problem, optimum)[0].bound > optimum + 1e-3
    assert closed > 30
    assert needed > 5


def test_a_sequence_is_promised_exactly_where_one_exists():
    pairs = ["ab", "bc", "ca"]
    arcs = [Precedence("a", "b"), Precedence("b", "c")]
    rings = left_out = 0
    for ways in product(["forward", "back", "both"], repeat=3):
        zeros = [p for p, way in zip(pairs, ways, strict=True) if way != "back"]
        zeros += [p[::-1] for p, way in zip(pairs, ways, strict=True) if way != "forward"]
        problem = to_problem(at_once(zeros, rules=Rules(precedences=arcs)))
        orders = [
            o for o in permutations("abc") if {o[0] + o[1], o[1] + o[2], o[0] + o[2]} <= set(zeros)
        ]
        assert has_sequence(problem) == bool(orders), ways
        kept = [arcs[arc] for arc in np.flatnonzero(listed_in_order(problem))]
        if orders:
            assert any(all(o.index(p.before) < o.index(p.after) for p in kept) for o in orders), (
                ways
            )
        rings, left_out = rings + (not orders), left_out + len(arcs) - len(kept)
    assert rings == 2
    assert 0 < left_out < 2 * 27
