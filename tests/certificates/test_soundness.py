"""Whatever the hints, the verifier shows no more than is true; with good ones, all of it."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from runway_mip import Flight, InputError, Instance, Slot, solve
from runway_mip._certificates.coverage import exact_instance
from runway_mip._certificates.hints import ascent_rounds
from runway_mip._solving.arrays import to_problem
from runway_mip._verifier import limits
from runway_mip._verifier.programme import Labels, Programme, dominates
from runway_mip._verifier.proof import find_kinds
from tests.certificates.helpers import cases, certificate_of, random_block, shown_by, verdict_on
from tests.draws import draws
from tests.random_instances import busy_instance, with_wild_rates

EVERY_TICK = {"fineness": 10_000, "width": 100_000}


def good_multipliers(instance, cost):
    problem = to_problem(instance)
    first = next(ascent_rounds(problem, problem.closes, cost, lambda: 60.0), None)
    return first and first["multipliers"]


def test_the_programme_finds_the_optimum_from_just_above_it_and_from_far():
    for case in cases():
        block = {"flights": list(case.exact.flights), **EVERY_TICK}
        for target in (case.units + 1, 2 * case.units + 9):
            assert shown_by(case.exact, block, target) == case.units, case.seed


def test_no_hints_show_more_than_the_optimum():
    tight = 0
    for case in cases():
        rng, cost = random.Random(case.seed), float(case.optimum)
        # Multipliers near the best ones prune the most, and so show a fault soonest.
        good = good_multipliers(case.instance, cost)
        for around in (None, None, good, good, good, good):
            block = random_block(rng, case.exact.flights, case.exact.tick, cost / 4, around)
            shown = shown_by(case.exact, block, case.units + rng.choice([1, 1, case.units]))
            assert shown <= case.units, (case.seed, block)
            tight += shown == case.units
    assert 100 < tight < 300


def test_the_paths_alone_give_a_true_and_often_tight_bound():
    tight = 0
    for case in cases():
        if good := good_multipliers(case.instance, float(case.optimum)):
            for ticks in (1, 2, 3):
                rounds = [{"cell": float(ticks * case.exact.tick), "multipliers": good}]
                block = {"flights": list(case.exact.flights), "rounds": rounds, "width": 0}
                shown = shown_by(case.exact, block, case.units + 1)
                assert shown <= case.units, case.seed
                tight += shown == case.units
    assert tight > 20


@pytest.mark.parametrize("wild", [False, True])
def test_busy_instances_are_bounded_by_a_checked_schedule(wild):
    """Long chains of early flights, and rates past 64 bits, need more than brute force can take."""
    tight = 0
    for seed in range(draws(36)):
        instance = busy_instance(seed)
        instance = with_wild_rates(instance, seed) if wild else instance
        instance = replace(instance, flights=instance.flights[:8])
        try:
            exact = exact_instance(instance)
        except InputError:
            continue
        result = solve(instance, "tabu", iterations=300)
        if result.cost:
            units = round(Fraction(result.cost) / exact.unit)
            block = {"flights": list(exact.flights), "width": 300}
            shown = shown_by(exact, block, units + units // 100 + 1)
            assert shown <= units * (1 + 1e-9), seed
            tight += shown >= units * (1 - 1e-9)
    assert tight >= draws(8)


def test_a_small_room_drops_no_label_unaccounted(monkeypatch):
    monkeypatch.setattr(limits, "MOST_ENTRIES", 600)
    shown = [
        (shown_by(case.exact, {"flights": list(case.exact.flights)}, 2 * case.units), case.units)
        for case in cases()[:30]
    ]
    assert all(bound <= optimum for bound, optimum in shown)
    assert any(bound == optimum for bound, optimum in shown)


def test_costs_past_64_bits_are_exact():
    rate = 999_999_999_999
    flights = [Flight(name, (0, 0), duration=7_000_000, late=[(0, rate)]) for name in "abc"]
    flights.append(Flight("d", (0, 0), duration=1, late=[(0, 0.000001)]))
    exact = exact_instance(Instance(flights))
    optimum = 42_000_000 * rate + Fraction(21_000_001, 10**6)
    assert optimum / exact.unit > 2**64
    shown = shown_by(exact, {"flights": list("abcd")}, int(2 * optimum / exact.unit))
    assert shown * exact.unit == optimum


def test_flights_that_lead_each_other_in_a_circle_are_not_ruled_out():
    table = {a: {b: 0 if a + b in "abca" else 5 for b in "abc"} for a in "abc"}
    flights = [Flight(name, (0, 0), flight_class=name, late=[(0, 1)]) for name in "abc"]
    instance = Instance(flights, separation=table)
    exact = exact_instance(instance)
    assert shown_by(exact, {"flights": list("abc"), **EVERY_TICK}, 100) == 0
    together = certificate_of(instance, [Slot(name, 1, 0) for name in "abc"])
    assert verdict_on(exact, together).verified


def test_flights_of_a_kind_can_trade_places_and_no_others():
    rng = np.random.default_rng(0)
    for _ in range(200):
        group = rng.integers(0, 3, 6)
        gap = rng.integers(1, 3, (3, 3))[np.ix_(group, group)]
        gap[rng.integers(6), rng.integers(6)] = 2
        kind, table = find_kinds(gap.copy(), lambda: None)
        apart = ~np.eye(6, dtype=bool)
        assert (table[np.ix_(kind, kind)] == gap)[apart].all()
        for one, other in np.argwhere(apart):
            traded = np.arange(6)
            traded[[one, other]] = other, one
            can_trade = (gap[np.ix_(traded, traded)] == gap)[apart].all()
            assert can_trade == (kind[one] == kind[other])


def test_a_label_dominates_exactly_if_it_matches_every_delay_of_the_other():
    rng = np.random.default_rng(0)

    def draw(soonest):
        state, cost = np.zeros(1500, int), rng.integers(0, 12, 1500)
        slack, saving = rng.integers(0, 4, (2, 1500, 2))
        ready = soonest + rng.integers(0, 3, (1500, 2, 2))
        return Labels(state, cost, ready, slack, saving, cost)

    def outcomes(labels, row):
        for delays in map(np.array, product(*map(range, labels.slack[row] + 1))):
            saved = delays @ labels.saving[row]
            yield [*(labels.ready[row] + delays[:, None]).ravel(), labels.cost[row] - saved]

    one, other = draw(0), draw(1)
    answers = dominates(one, other)
    for row, answer in enumerate(answers):
        mine, theirs = (np.array(list(outcomes(labels, row))) for labels in (one, other))
        assert answer == (mine <= theirs[:, None]).all(axis=2).any(axis=1).all()
    assert 100 < answers.sum() < 1400


def early_crowd(seed):
    """Draw flights that all want one moment, so that chains of them start early."""
    rng = random.Random(seed)
    gaps = rng.choice([(4, 5, 6, 8), (2, 3, 9)])
    flights = [
        Flight(
            str(number),
            2 * (rng.randint(14, 22),),
            release=rng.randint(0, 14),
            early=[(0, rng.randint(1, 4))],
            late=[(0, rng.randint(1, 9))],
            flight_class=rng.choice("ab"),
        )
        for number in range(7)
    ]
    table = {a: {b: rng.choice(gaps) for b in "ab"} for a in "ab"}
    return Instance(flights, runways=1 + seed % 2, separation=table)


def test_chains_of_early_flights_are_bounded_by_a_checked_schedule():
    tight = 0
    for seed in range(draws(40)):
        instance, rng = early_crowd(seed), random.Random(seed)
        exact, cost = exact_instance(instance), solve(instance, "tabu", iterations=300).cost
        units, good = round(cost / exact.unit), good_multipliers(instance, cost)
        for cell, fineness in ((1, 0), (2, 1), (rng.choice([2, 4]), 0)):
            rounds = [{"cell": cell, "multipliers": good}] if good else []
            block = {"flights": list(exact.flights), "rounds": rounds, "fineness": fineness}
            shown = shown_by(exact, block, units + 1)
            assert shown <= units, (seed, block)
            tight += shown == units
    assert tight > draws(60)


def test_runs_of_starts_and_narrow_layers_lose_nothing_that_single_ticks_find():
    for seed in range(draws(120)):
        instance = early_crowd(seed)
        exact = exact_instance(replace(instance, flights=instance.flights[: 4 + seed % 2]))
        names = {"flights": list(exact.flights)}
        optimum = shown_by(exact, names | EVERY_TICK, 500)
        for fineness, width in ((0, 1000), (1, 1000), (0, 2), (1, 5)):
            block = names | {"fineness": fineness, "width": width}
            assert shown_by(exact, block, optimum + 1) <= optimum, (seed, block)


def test_a_labels_bound_and_its_settling_allow_for_every_delay(monkeypatch):
    settled, delayed = Programme.settled, []

    def watched(programme, before, now):
        # Alone these flights cost nothing, so with no multipliers the rest is bounded by 0.
        assert (before.bound <= before.least_cost()).all()
        after = settled(programme, before, now)
        assert (after.least_cost() == before.least_cost()).all()
        ends = [
            np.maximum(labels.ready + labels.slack[:, :, None], now[:, :, None]).sum(axis=(1, 2))
            for labels in (before, after)
        ]
        assert (ends[0] == ends[1]).all()
        delayed.append(before.slack.any())
        return after

    monkeypatch.setattr(Programme, "settled", watched)
    for seed in range(10):
        exact = exact_instance(early_crowd(seed))
        shown_by(exact, {"flights": list(exact.flights), "width": 100}, 300)
    assert any(delayed)
