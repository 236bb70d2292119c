"""Certificates that lie are not verified, and whatever is verified is true by brute force."""

import functools
import json
import random
from copy import deepcopy
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from runway_mip import _verifier as verifier
from runway_mip import check, read, solve
from runway_mip._certificates.coverage import exact_instance
from runway_mip._progress.search import Part
from tests.certificates.helpers import cases, certificate_of, random_block, slots_in, verdict_on

FALSE_PROOFS = Path(__file__).parent / "false_proofs"


@functools.cache
def honest():
    """Return cases, each with the certificate that the command line would write."""
    solved = ((case, solve(case.instance, time_limit=120)) for case in cases()[:30])
    return [(case, certificate_of(case.instance, r.schedule, r._parts)) for case, r in solved]


def worse_schedules(case, certificate):
    """Yield sound schedules above the optimum: the last flights put off, and FIFO's."""
    slots = slots_in(certificate)
    tick = float(case.exact.tick)
    delayed = [
        [replace(s, start=s.start + tick * (s.start >= since.start)) for s in slots]
        for since in slots[-2:]
    ]
    for schedule in (*delayed, solve(case.instance, "fifo").schedule or ()):
        verdict = check(case.instance, schedule)
        if verdict.feasible and verdict.cost > case.optimum + 1e-9:
            yield verdict


def test_honest_certificates_show_the_optimum():
    for case, certificate in honest():
        verdict = verdict_on(case.exact, certificate)
        assert (verdict.verified, verdict.cost, verdict.bound) == (True, case.optimum, case.optimum)
        assert check(case.instance, slots_in(certificate)).cost == pytest.approx(
            certificate["cost"]
        )


def test_a_worse_schedule_is_certified_only_with_its_gap():
    tried = 0
    for case, best in honest():
        whole = [Part(range(len(case.instance.flights)), 0.0, None)]
        for worse in worse_schedules(case, best):
            certificate = certificate_of(case.instance, worse.schedule, whole)
            verdict = verdict_on(case.exact, certificate)
            assert (verdict.verified, verdict.bound) == (True, case.optimum), case.seed
            assert "a gap of" in verdict.message
            claimed = certificate | {"bound": verifier.float_below(verdict.cost)}
            for lie in (claimed, claimed | {"blocks": best["blocks"]}):
                assert not verdict_on(case.exact, lie).verified, case.seed
            assert "costs" in verdict_on(case.exact, certificate | {"cost": best["cost"]}).message
            assert not verdict_on(case.exact, certificate | {"cost": best["cost"]}).verified
            tried += 1
    assert tried > 30


def test_a_bound_raised_by_the_last_digit_is_not_verified():
    for case, certificate in honest():
        raised = certificate | {"bound": certificate["bound"] * (1 + 1e-15)}
        assert not verdict_on(case.exact, raised).verified


def test_any_blocks_with_any_hints_show_only_what_is_true():
    outcomes = set()
    for case, best in honest():
        rng = random.Random(case.seed)
        for _ in range(6):
            names = rng.sample(list(case.exact.flights), len(case.exact.flights))
            cut = rng.randint(0, len(names))
            groups = names[:cut], names[cut + rng.choice([0, 0, 1]) :]
            blocks = [random_block(rng, g, case.exact.tick, best["cost"] / 4) for g in groups]
            verdict = verdict_on(case.exact, best | {"blocks": blocks})
            assert verdict.bound <= case.optimum
            assert verdict.verified == (verdict.bound == case.optimum)
            outcomes.add(verdict.verified)
    assert outcomes == {True, False}


def test_false_limits_and_bounds_in_a_block_are_not_believed():
    for case, best in honest()[:10]:
        for worse in worse_schedules(case, best):
            schedule = [{"id": s.id, "runway": s.runway, "start": s.start} for s in worse.schedule]
            starts = [s.start for s in worse.schedule]
            block = {"flights": [s.id for s in worse.schedule], "bound": worse.cost}
            block |= {"first": starts, "last": starts}
            claims = {"cost": worse.cost, "bound": (worse.cost + best["cost"]) / 2}
            lie = best | claims | {"schedule": schedule, "blocks": [block]}
            assert not verdict_on(case.exact, lie).verified


def test_a_flight_counts_in_one_block_at_most():
    with_blocks = [(case, best) for case, best in honest() if best["blocks"]]
    assert len(with_blocks) > 15
    for case, best in with_blocks:
        twice = best | {"blocks": 2 * best["blocks"]}
        assert "twice" in verdict_on(case.exact, twice).message
        first = best["blocks"][0]["flights"]
        for names in ([*first, first[0]], [*first, "stranger"]):
            assert not verdict_on(case.exact, best | {"blocks": [{"flights": names}]}).verified
        without = verdict_on(case.exact, best | {"blocks": best["blocks"][1:]})
        assert not without.verified
        assert without.bound < case.optimum


def test_another_instances_certificate_proves_nothing_false():
    refused = 0
    for (case, own), (_, foreign) in zip(honest(), honest()[6:], strict=False):
        assert not verdict_on(case.exact, foreign).verified
        # With one more runway the schedule stays sound, and only the bound can give it away.
        wider = replace(case.instance, runways=case.instance.runways + 1)
        is_still_true = solve(wider, time_limit=120).cost > own["cost"] - 1e-9
        verdict = verdict_on(exact_instance(wider), own)
        assert is_still_true or not verdict.verified
        refused += not verdict.verified
    assert refused > 10


def test_a_tampered_schedule_is_judged_as_the_checker_judges_it():
    outcomes = []
    for case, best in honest():
        rng = random.Random(case.seed)
        for _ in range(20):
            lie = deepcopy(best) | {"bound": 0, "blocks": []}
            slot = rng.choice(lie["schedule"])
            slot["start"] += rng.choice([0, -1, 1, -0.25, 0.25, 0.0625, -3, 9])
            slot["runway"] += rng.choice([0, 0, 0, 1, -1])
            slot["id"] = rng.choice([slot["id"]] * 12 + ["f0", "stranger"])
            lie["schedule"] = lie["schedule"][rng.random() < 0.05 :]
            checked = check(case.instance, slots_in(lie))
            verdict = verdict_on(case.exact, lie | {"cost": checked.cost})
            assert verdict.verified == checked.feasible, (case.seed, verdict)
            outcomes.append(verdict.verified)
    assert 60 < sum(outcomes) < 500


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("wait-skipped-3-flights", 12),
        ("wait-skipped-8-flights", Fraction(34, 7)),
        ("chain-rounded-5-flights", Fraction(24, 7)),
    ],
)
def test_what_a_faulty_solver_called_optimal_is_not_verified(name, optimum):
    """Each claim is the schedule, cost and bound that the first release gave as optimal."""
    path = FALSE_PROOFS / f"{name}.json"
    instance, exact = read(path), verifier.read_instance(path.read_text())
    claim = json.loads((FALSE_PROOFS / f"{name}.claim.json").read_text())
    assert check(instance, slots_in(claim)).feasible
    assert not verdict_on(exact, claim).verified

    # On the ticks its schedule is sound, so that only the bound is left to be caught.
    whole = [Part(range(len(instance.flights)), claim["bound"], None)]
    certificate = certificate_of(instance, slots_in(claim), whole)
    assert certificate["cost"] == pytest.approx(claim["cost"])
    assert verdict_on(exact, certificate).bound == optimum
    assert not verdict_on(exact, certificate | {"bound": claim["bound"] - 1e-6}).verified
