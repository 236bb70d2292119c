"""The verifier reads files as the product does, exactly, and refuses damaged ones."""

import json
import random
from decimal import Decimal
from fractions import Fraction

import pytest

from runway_mip import _verifier as verifier
from runway_mip import read
from runway_mip._certificates.coverage import exact_instance
from runway_mip._problem.instance import flight_cost, spacing
from runway_mip._verifier.proof import straight_pieces
from runway_mip._verifier.values import meant
from tests.certificates.helpers import cases

ORLIB = "2 0\n0 1 5 9 1.5 2.25\n99999 3\n0 2 5.5 20 1 1\n4 68\n"
INSTANCE = {"flights": [{"id": 1, "window": [0, 2], "duration": 2}, {"id": "b", "window": [1, 1]}]}
CERTIFICATE = {
    "format": 1,
    "cost": 0,
    "bound": 0,
    "schedule": [{"id": "1", "runway": 1, "start": 0}, {"id": "b", "runway": 1, "start": 2}],
    "blocks": [{"flights": ["1", "b"], "rounds": [{"cell": 1, "multipliers": [1, 2]}], "width": 9}],
}


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("0.1", Fraction(1, 10)),
        ("0.333333333", Fraction(333_333_333, 10**9)),
        ("1700000000.142857", Fraction(1_700_000_000_142_857, 10**6)),
        ("66.66666666666667", Fraction(200, 3)),
        ("2.2857142857142856", Fraction(16, 7)),
        ("0.30000000000000004", Fraction(3, 10)),
        ("0.3333333333", Fraction(3_333_333_333, 10**10)),
        ("1e-12", Fraction(1, 10**12)),
    ],
)
def test_numbers_are_exact_but_for_printed_fractions(text, number):
    assert meant(Decimal(text), "it") == number


def test_a_bound_is_written_no_higher_than_it_is():
    for numerator in range(1, 200):
        bound = Fraction(numerator, 7)
        assert 0 <= bound - Fraction(repr(verifier.float_below(bound))) < bound / 10**15


def test_costs_spacings_and_pieces_are_the_checkers():
    for _, instance, exact, _ in cases():
        for flight in instance.flights:
            own = exact.flights[flight.id]
            ticks = []
            for begin, end, slope in straight_pieces(own, -20, 90):
                for start in range(begin, end + 1):
                    ticks.append(start)
                    cost = (own.cost(begin) + slope * (start - begin)) * exact.unit
                    finish = float(start * exact.tick) + flight.duration
                    assert abs(cost - flight_cost(instance, flight, finish)) < 1e-9
            assert ticks == list(range(-20, 91))
            for other in set(instance.flights) - {flight}:
                apart = exact.spacing(own, exact.flights[other.id]) * exact.tick
                assert apart == spacing(instance, flight, other)


def test_an_or_library_file_is_read_as_the_product_reads_it(tmp_path):
    (tmp_path / "two.txt").write_text(ORLIB)
    own, ours = verifier.read_instance(ORLIB), exact_instance(read(tmp_path / "two.txt"))
    assert (own.tick, own.unit) == (ours.tick, ours.unit) == (Fraction(1, 2), Fraction(1, 8))
    assert own.flights == ours.flights
    first, second = own.flights.values()
    assert (own.spacing(first, second), own.spacing(second, first)) == (6, 8)


def test_a_fine_tick_within_a_millionth_of_a_boundary_is_in_the_lower_band():
    flight = {"id": "a", "release": 0.000001, "window": [0, 0], "late": [[0, 1], [1, 9]]}
    exact = verifier.read_instance(json.dumps({"cost_shape": "banded", "flights": [flight]}))
    costs = [exact.flights["a"].cost(10**6 + past) * exact.unit * 10**6 for past in (1, 2)]
    assert costs == [1_000_001, 9 * 1_000_002]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"rules": {"max_shift": 0}}, "max_shift"),
        ({"rules": {"fair": {}}}, "fair"),
        ({"layout": {"runways": [{"name": "a"}]}}, "layout"),
        ({"flights": [{"id": "a", "window": [0, 0], "runways": ["x"]}]}, "runways"),
        ({"flights": [{"id": "a", "window": [0.12345678912345, 0.9876543219876]}]}, "no tick"),
        ({"flights": 2 * INSTANCE["flights"]}, "same id"),
        ({"late": [[0, 2], [1, 1]]}, "at least 2"),
        ({"separation": "faa"}, "convert"),
        ({"runways": 0}, "at least 1"),
        ({"format": 3}, "format"),
    ],
)
def test_an_instance_is_refused_rather_than_read_in_part(change, cause):
    with pytest.raises(verifier.BadInputError, match=cause):
        verifier.read_instance(json.dumps(INSTANCE | change))


@pytest.mark.parametrize(
    "bound", ["NaN", "Infinity", "1e999999999", "1e-999999999", "9" * 5000, "true", '"1"', "null"]
)
def test_a_claim_must_be_an_ordinary_number(bound):
    text = json.dumps(CERTIFICATE).replace('"bound": 0', f'"bound": {bound}')
    with pytest.raises(verifier.BadInputError):
        verifier.read_certificate(verifier.read_instance(json.dumps(INSTANCE)), text)


def damaged(value, rng):
    if isinstance(value, dict | list) and value and rng.random() < 0.8:
        copy = value.copy()
        key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
        copy[key] = damaged(value[key], rng)
        return copy
    return rng.choice([None, True, -1, 0, 0.5, 1e30, 10**40, "", "b", [], {}, [[]], [1, 2]])


def test_any_damage_gets_a_verdict_or_a_refusal():
    rng, outcomes = random.Random(0), set()
    for _ in range(1500):
        sound = CERTIFICATE | {"cost": 200 / 3}
        instance, certificate = damaged([INSTANCE, sound], random.Random(rng.random())), None
        if isinstance(instance, list) and len(instance) == 2:
            instance, certificate = instance
        try:
            exact = verifier.read_instance(json.dumps(instance))
            read_back = verifier.read_certificate(exact, json.dumps(certificate))
            outcomes.add(verifier.verify(exact, read_back).verified)
        except verifier.BadInputError:
            outcomes.add("refused")
    assert outcomes == {True, False, "refused"}
