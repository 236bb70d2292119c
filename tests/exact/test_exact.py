"""The whole method against brute force, the model, and known optima."""

import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from runway_mip import Flight, Instance, Precedence, Rules, read, solve
from runway_mip._decomposition import blocks
from runway_mip._decomposition.splitting import block_order
from runway_mip._exact import driver
from runway_mip._exact.engines import dp
from tests.brute_force import brute_force
from tests.exact.helpers import as_shipped, assert_right, dearer_plan, unaided
from tests.random_instances import random_instance, random_rules
from tests.shared_data import shared_file
from tests.solved_cases import (
    feasible,
    feasible_cases,
    layout_cases,
    small_cases,
    solved_cases,
    stored_cases,
)

ROUTES = ["from nothing", "from single flights", "on narrow passes"]


def test_the_kept_optima_are_those_of_brute_force():
    for case in small_cases()[::23]:
        assert case.is_optimum(brute_force(case.instance)), case.seed


@pytest.mark.parametrize("cases", [solved_cases, layout_cases, stored_cases])
def test_agrees_with_independent_optima(cases):
    for case in cases():
        result = as_shipped(case)
        assert_right(case, result)
        assert all(case.allows(step.bound or 0) for step in result.progress), case.seed
    assert 0 < len(feasible(cases())) < len(cases())


@pytest.mark.parametrize(("third", "route"), list(enumerate(ROUTES)))
def test_the_engines_and_the_merging_find_the_optimum_themselves(third, route, monkeypatch):
    if route == "from single flights":
        monkeypatch.setattr(blocks, "first_cuts", lambda problem, _: np.arange(problem.size + 1))
    if route == "on narrow passes":
        monkeypatch.setattr(dp, "PLAIN_WIDTH", 0)
        monkeypatch.setattr(dp, "FIRST_WIDTH", 1)
    engines = Counter()
    for case in small_cases()[third::3]:
        result = unaided(case.instance)
        assert_right(case, result)
        engines.update(result.engines)
    assert {"limits", "segments", "ready-times"} <= set(engines)


@pytest.mark.parametrize("delay", [1e-4, 3.0], ids=["just above the optimum", "poor"])
def test_no_dearer_schedule_is_taken_for_the_optimum(delay):
    tried = 0
    for case in feasible(small_cases() + stored_cases())[delay > 1 :: 2]:
        if (plan := dearer_plan(case, delay)) is not None:
            assert_right(case, unaided(case.instance, plan))
            tried += 1
    assert tried > 50


@pytest.mark.parametrize("seed", range(16))
def test_agrees_with_the_model(seed):
    rules = random_rules(seed) if seed % 2 else ()
    instance = random_instance(1000 + seed, flights=8, rules=rules)
    if seed % 4:
        instance = replace(instance, flights=[replace(f, deadline=None) for f in instance.flights])
    exact, model = solve(instance), solve(instance, "mip")
    assert exact.status == model.status
    assert exact.status in ("optimal", "infeasible")
    assert (exact.cost or 0) == pytest.approx(model.cost or 0, rel=2e-6)


def test_the_optima_of_two_blocks_sum_to_a_lower_bound():
    # Fair factors belong to the whole instance, so its parts have no instance of their own.
    for case in [case for case in feasible_cases() if not case.instance.rules.fair][::3]:
        order, total = block_order(case.problem), 0
        for part in (order[:2], order[2:]):
            flights = [case.instance.flights[position] for position in sorted(part)]
            ids = {flight.id for flight in flights}
            inside = [p for p in case.instance.rules.precedences if {p.before, p.after} <= ids]
            rules = replace(case.instance.rules, precedences=inside)
            total += brute_force(replace(case.instance, flights=flights, rules=rules))
        assert case.allows(total), case.seed


@pytest.mark.parametrize(
    ("name", "runways", "optimum"),
    [
        ("orlib/airland5.txt", 2, 650),
        ("orlib/airland8.txt", 1, 1950),
        ("orlib/airland10.txt", 1, 12292.2),
        ("orlib/airland12.txt", 3, 221.97),
        ("linate/fpt02.json", 1, 293),
        ("orly/orly-15-50.json", 1, 30480.75),
        ("mixed/mixed-30-3.json", 2, 1272),
    ],
)
def test_proves_the_known_optima(name, runways, optimum):
    result = solve(read(shared_file(name)), runways=runways, time_limit=300)
    assert (result.status, result.cost) == ("optimal", pytest.approx(optimum))


def test_proves_a_long_block_whose_turnarounds_bind():
    instance = read(shared_file("orly/orly-15-30.json"))
    ids = [flight.id for flight in instance.flights]
    rules = Rules(precedences=[Precedence(ids[i], ids[i + 3], 700) for i in (2, 11, 19)])
    result = solve(replace(instance, rules=rules), time_limit=300)
    assert result.status == "optimal"
    assert "model" not in result.engines
    assert result.cost > solve(instance).cost


def test_proves_the_thesis_day_under_a_shift_limit():
    day = read("aicm-day")
    results = [solve(replace(day, rules=Rules(max_shift=limit))) for limit in range(4)]
    assert {result.status for result in results} == {"optimal"}
    costs = [result.cost for result in results]
    assert costs[0] == pytest.approx(solve(day, "fifo").cost)
    assert costs == sorted(set(costs), reverse=True)


@pytest.mark.parametrize(
    ("method", "is_given", "searches"),
    [("exact", False, True), ("exact", True, False), ("exact[without=heuristics]", False, False)],
)
def test_a_search_comes_first_unless_it_is_off_or_a_short_plan_is_given(
    method, is_given, searches, monkeypatch
):
    instance, runs = read("example10"), []
    initial = solve(instance, "fifo").schedule if is_given else None
    solve(instance)
    monkeypatch.setattr(driver, "tabu_search", lambda *_: runs.append(1))
    assert solve(instance, method, initial=initial).status == "optimal"
    assert bool(runs) == searches


def test_the_model_closes_a_block_that_no_programme_can_time():
    rng = random.Random(0)
    wanted = [20 + 3 * number + rng.uniform(0, 2) for number in range(12)]
    flights = [Flight(f"f{n}", (at, at), duration=2) for n, at in enumerate(wanted)]
    gaps = [Precedence(f"f{n}", f"f{n + 3}", rng.uniform(9, 11)) for n in range(9)]
    rules = Rules(precedences=gaps, window_order=True)
    instance = Instance(flights, early=[(0, 1)], late=[(0, 2)], rules=rules)
    result = solve(instance, "exact[without=branching+heuristics+slices+blocks]", threads=1)
    assert result.engines == {"model": 1}
