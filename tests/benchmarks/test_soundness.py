"""The soundness benchmark must see a false proof, and CP-SAT must be right."""

import json
import math
from importlib.util import find_spec

import pytest

from benchmarks.soundness import __main__ as command
from benchmarks.soundness import trial
from benchmarks.soundness.drawing import UNIX_TIME, draw_instance
from benchmarks.soundness.trial import Claim, judge
from benchmarks.soundness.yardstick import Yardstick, find_yardstick, fingerprint
from runway_mip import Flight, Instance, Slot, check, read, solve
from runway_mip._solving.methods import METHODS
from runway_mip_heuristics.local_search.tabu import tabu_search
from tests.brute_force import brute_force
from tests.draws import draws
from tests.random_instances import random_instance, random_rules

needs_ortools = pytest.mark.skipif(not find_spec("ortools"), reason="OR-Tools is not installed")


@pytest.mark.parametrize(
    ("claim", "known", "outcome"),
    [
        (Claim("optimal", 10, 10), (10, 10), trial.AGREED),
        (Claim("optimal", 9, 9), (5, 10), trial.AGREED),
        (Claim("infeasible", math.inf, math.inf), (math.inf, math.inf), trial.AGREED),
        (Claim("feasible", 11, 9), (10, 10), trial.OPEN),
        (Claim("optimal", 10.0001, 10.0001), (5, 10), trial.FALSE_OPTIMAL),
        (Claim("feasible", 11, 10.0001), (10, 10), trial.HIGH_BOUND),
        (Claim("feasible", 8, 9), (5, 10), trial.HIGH_BOUND),
        (Claim("infeasible", math.inf, math.inf), (5, 10), trial.FALSE_INFEASIBLE),
        (Claim("optimal", 9, 9), (10, 10), trial.LOW_COST),
        (Claim("feasible", 9, 0), (math.inf, math.inf), trial.LOW_COST),
    ],
)
def test_each_kind_of_disagreement_is_told_apart(claim, known, outcome):
    assert judge(claim, Yardstick(True, *known, 1e-6, [], [], [])) == outcome


def test_the_draws_hold_every_feature():
    drawn = [draw_instance(seed) for seed in range(150)]
    assert drawn[7] == draw_instance(7)
    assert {len(one.flights) for one in drawn} == set(range(6, 15))
    assert {one.cost_shape for one in drawn} == {"convex", "banded"}
    for rule in ("fair", "max_shift", "precedences", "window_order"):
        assert any(getattr(one.rules, rule) for one in drawn), rule
    layouts = [one.layout for one in drawn if one.layout]
    assert any(layout.between for layout in layouts)
    for trait in ("serves", "closed"):
        assert any(getattr(runway, trait) for layout in layouts for runway in layout.runways)
    assert any(one.flights[0].release >= UNIX_TIME for one in drawn)
    rates = ({rate for f in one.flights for _, rate in f.early + f.late} for one in drawn)
    assert any({1e-6, 1e12} <= own for own in rates)


def test_a_prover_that_hides_behind_its_heuristic_is_caught(tmp_path, monkeypatch, capsys):
    def boast(search, _):
        if search.options.heuristics:
            search.offer(tabu_search(search.problem, search.control(iterations=200), None))
        search.prove(search.cost)

    example = read("example10")
    queue = [(slot.id, slot.runway, slot.start) for slot in solve(example, "fifo").schedule]
    known = Yardstick(True, 29, 29, 1e-6, [], queue, queue)
    (cache := tmp_path / "cache").write_text(json.dumps([fingerprint(example), *known]))
    trial.warm_up("exact")
    monkeypatch.setattr(command, "draw_instance", lambda seed: example)
    monkeypatch.setitem(METHODS, "exact", METHODS["exact"]._replace(run=boast))
    options = ["--count=1", "--jobs=1", "--time-limit=60", f"--cache={cache}"]
    assert command.main([*options, f"--failures={tmp_path}"]) == 1
    printed = capsys.readouterr().out
    assert "| as shipped | 1 | 0 | 0 |" in printed
    assert "| from a poor start | 0 | 0 | 1 |" in printed
    assert "Disagreements: 2" in printed
    assert read(tmp_path / "example10.json").flights == example.flights


@needs_ortools
def test_cp_sat_agrees_with_brute_force_and_its_starts_are_dearer():
    compared = 0
    for seed in range(draws(60)):
        rules = random_rules(seed // 2) if seed % 2 else ()
        instance = random_instance(seed, flights=4, rules=rules, layout=seed % 3 == 0)
        if any(flight.release % 0.25 for flight in instance.flights):
            continue
        known, compared = find_yardstick(instance, 60), compared + 1
        assert (known.bound, known.cost) == pytest.approx([brute_force(instance)] * 2), seed
        for start in filter(None, (known.poor, known.near)):
            verdict = check(instance, [Slot(*slot) for slot in start])
            assert verdict.feasible
            assert verdict.cost > known.cost
    assert compared > draws(30)


@needs_ortools
def test_cp_sat_sees_a_tiny_rate_beside_a_huge_one():
    flights = [
        Flight(str(rate), (1, 1), duration=1, late=[(0, rate)]) for rate in (1e-6, 2e-6, 1e12)
    ]
    known = find_yardstick(Instance(flights), 60)
    assert (known.bound, known.cost) == pytest.approx((4e-6, 4e-6), rel=1e-9)
