"""Good schedules satisfy every row: the cuts are valid, and HiGHS takes the warm start."""

import itertools
import math

import numpy as np
import pyomo.core as pyo
import pytest

from runway_mip import Flight, Instance, Layout, Runway
from runway_mip._arrays.evaluation import flight_costs, is_feasible, plan_cost
from runway_mip._arrays.problem import Plan
from runway_mip._model.build import build_model
from runway_mip._model.compiled import Compiled
from runway_mip._model.constraints import before_closure
from runway_mip._model.cuts import CUTS, forced_extra_costs
from runway_mip._model.formulation import formulate
from runway_mip._model.pairs import listed
from runway_mip._model.solvers import highs
from runway_mip._model.solvers.programme import Request
from runway_mip._model.warm_start import get_plan, set_plan
from runway_mip._progress.options import Options
from runway_mip._solving.arrays import to_problem
from runway_mip_heuristics.timing.fixed_order import time_order
from tests.draws import draws
from tests.model.helpers import AIDED, PLAIN
from tests.random_instances import random_instance, random_rules


def drawn(seed, runways=None):
    rules = random_rules(seed // 2) if seed % 2 else ()
    instance = random_instance(seed, flights=6, runways=runways, rules=rules, layout=seed % 3 == 2)
    return to_problem(instance)


def feasible_plans(problem, seed, most):
    """Return plans in rough queue order on random runways, each timed optimally."""
    rng, allowed = np.random.default_rng(seed), problem.allowed
    orders = (np.argsort(problem.rank + rng.uniform(0, 4, problem.size)) for _ in range(30))
    timed = (
        time_order(problem, order, np.argmax(rng.random(allowed.shape) * allowed, axis=1))
        for order in orders
    )
    return list(itertools.islice((p for p in timed if p and is_feasible(problem, p)), most))


def broken_rows(model):
    rows = model.component_data_objects(pyo.Constraint)
    return [row.name for row in rows if row.slack() < -1e-6]


def test_every_plan_fits_the_model_built_around_it():
    cut_rows = dict.fromkeys((family.__name__ for family in (*CUTS, before_closure)), 0)
    for seed in range(draws(120)):
        problem = drawn(seed, runways=3 if seed % 6 == 2 else None)
        for plan in feasible_plans(problem, seed, 3):
            cost = plan_cost(problem, plan)
            form = formulate(problem, cost, AIDED)
            model = build_model(form)
            set_plan(model, form, plan)
            assert broken_rows(model) == [], seed
            assert model.total_cost() <= cost + 1e-6, seed
            assert is_feasible(problem, get_plan(model, form)), seed
            for name in cut_rows:
                cut_rows[name] += len(model.component(name))
    del cut_rows["stretch_cost"]
    assert min(cut_rows.values()) > draws(50)


@pytest.mark.parametrize("seed", range(30))
def test_no_two_starts_cost_less_than_the_pair_cut_says(seed):
    form = formulate(drawn(seed), math.inf, PLAIN)
    problem = form.problem
    grid = np.linspace(problem.release, np.maximum(problem.release, problem.latest), 200)
    above_lone = np.array([flight_costs(problem, start) for start in grid]) - form.lone_cost
    for way in form.pairs.meetings:
        extra = forced_extra_costs(form, way)
        for i, j in listed(way.may_lead):
            spaced = grid[:, j] - grid[:, i, None] >= way.spacing[i, j]
            together = above_lone[:, i, None] + above_lone[:, j]
            assert together[spaced].min(initial=math.inf) >= extra[i, j] - 1e-6


def test_the_pair_cut_tells_early_rates_from_late():
    first = Flight("a", (14, 14), duration=4, early=[(0, 1)], late=[(0, 7)])
    second = Flight("b", (14, 14), duration=4, early=[(0, 5)], late=[(0, 3)])
    form = formulate(to_problem(Instance([first, second])), math.inf, PLAIN)
    assert forced_extra_costs(form, form.pairs.meetings[0]).tolist() == [[0, 4 * 1], [4 * 5, 0]]


def test_hard_windows_sort_pairs_into_w_v_and_u():
    limits = {"a": (0, 3), "b": (2, 9), "c": (2, 9), "d": (20, 30)}
    flights = [
        Flight(name, (release, release), release=release, deadline=deadline, duration=2)
        for name, (release, deadline) in limits.items()
    ]
    pairs = formulate(to_problem(Instance(flights)), math.inf, PLAIN).pairs
    assert listed(pairs.settled) == [(0, 1), (0, 2)]
    assert listed(pairs.meetings[0].may_lead) == [(1, 2), (2, 1)]
    assert -pairs.lag[1, 2] == 7 - 2


def test_only_runways_that_are_alike_are_numbered_by_first_use():
    runways = [Runway("a"), Runway("b", closed=[(1, 2)]), Runway("c")]
    flights = [Flight(str(i), (2 + i, 2 + i), duration=2) for i in range(3)]
    problem = to_problem(Instance(flights, layout=Layout(runways)))
    plan = Plan(np.array([2, 0, 1]), np.array([0.0, 1.0, 2.0]))
    form = formulate(problem, math.inf, AIDED)
    model = build_model(form)
    set_plan(model, form, plan)
    assert {runway for _, runway in model.runway_numbering} == {"r3"}
    assert get_plan(model, form).runway.tolist() == [0, 2, 1]
    assert broken_rows(model) == []


@pytest.mark.parametrize("runways", [1, 2, 3])
def test_highs_accepts_the_warm_start(runways, monkeypatch):
    # With no node to search, HiGHS can report only the solution that it was given.
    monkeypatch.setitem(highs.OPTIONS, "mip_max_nodes", 0)
    accepted = 0
    for seed in range(25):
        problem = drawn(seed, runways)
        for plan in feasible_plans(problem, seed, 1):
            form = formulate(problem, plan_cost(problem, plan), AIDED)
            if form.pairs.meetings[0].may_lead.any():
                given, reported = first_solution(problem, form, plan)
                assert reported == pytest.approx(given, abs=1e-6), seed
                accepted += 1
    assert accepted >= 10


def first_solution(problem, form, plan):
    model = build_model(form)
    set_plan(model, form, plan)
    given, reported, compiled = model.total_cost(), [], Compiled(model, form)
    request = Request(
        parameters=AIDED, options=Options(), start=compiled.values(), on_solution=reported.append
    )
    highs.solve(compiled.programme, request)
    compiled.load(reported[0])
    return given, model.total_cost()


def test_a_start_may_use_a_runway_that_the_model_has_dropped_as_spare():
    problem = to_problem(Instance([Flight("a", (2, 2), duration=2)], runways=3))
    model = build_model(form := formulate(problem, math.inf, AIDED))
    set_plan(model, form, Plan(np.array([2]), np.array([0.0])))
    assert broken_rows(model) == []
