"""Flights that start at one moment, which a sequence still has to list in some order."""

from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest

from runway_mip import Between, Flight, Instance, Layout, Precedence, Rules, Runway
from runway_mip._exact.dp.simultaneous import has_sequence, listed_in_order
from runway_mip._solving.arrays import to_problem
from tests.exact.helpers import unaided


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
