"""The open model holds every schedule, and `solve_model` finds its optimum."""

import itertools
import random
from dataclasses import replace

import pyomo.environ as pyo
import pytest

from benchmarks.rows import add_rows
from runway_mip import Rules, Slot, build_model, check, solve, solve_model
from runway_mip._open import group
from runway_mip._problem.instance import spacing
from tests.draws import draws
from tests.open.helpers import add_random, broken_rows, drawn_instance, outside_bounds, solved_whole
from tests.random_instances import random_instance

HORIZON = 60
# Each way has shortcuts of its own, and those without a warm start have no good plan to lean on.
WAYS = [
    {},
    {"params": {"warm_start": False}},
    {"method": "mip"},
    {"params": {"blocks": False, "warm_start": False}},
    {"textbook": True},
]


def random_schedules(instance, seed):
    """Yield checked schedules with needless waits, in any order and on any runways."""
    rng = random.Random(seed)
    for _ in range(3000):
        slots = [
            Slot(
                f.id,
                rng.randint(1, instance.runways),
                f.release + rng.choice([0, 1, 4]) * rng.randint(0, 6),
            )
            for f in instance.flights
        ]
        if verdict := check(instance, slots):
            yield verdict


@pytest.mark.parametrize("seed", range(draws(60)))
def test_a_checked_schedule_is_a_solution_and_fixes_each_cost_and_order(seed):
    instance = drawn_instance(seed)
    instance = replace(instance, flights=[replace(f, deadline=None) for f in instance.flights])
    if next(random_schedules(instance, seed), None) is None:
        instance = replace(instance, rules=Rules())
    flights, verdict = {f.id: f for f in instance.flights}, next(random_schedules(instance, seed))
    model = build_model(instance, HORIZON)
    for slot in verdict.schedule:
        model.start[slot.id].bounds = slot.start, slot.start
        model.uses[slot.id, slot.runway].setlb(1)
    assert solved_whole(model) == pytest.approx(verdict.cost, abs=1e-4)

    # Whoever gains by a wrong order, or by a cost above its price, must gain nothing.
    wrong = []
    for a, b in itertools.permutations(verdict.schedule, 2):
        fits = b.start - a.start >= spacing(instance, flights[a.id], flights[b.id]) - 1e-6
        if a.runway != b.runway or not fits:
            wrong.append(model.leads[a.id, b.id])
        elif a.start < b.start:
            wrong.append(1 - model.leads[a.id, b.id])
    if instance.cost_shape == "convex":
        wrong += [model.cost[slot.id] - slot.cost for slot in verdict.schedule]
    model.objective.deactivate()
    model.errors = pyo.Objective(expr=sum(wrong), sense=pyo.maximize)
    assert solved_whole(model) == pytest.approx(0, abs=1e-4)


@pytest.mark.parametrize("seed", range(draws(120)))
def test_random_rows_give_the_optimum_of_the_whole_model(seed):
    instance = drawn_instance(seed)
    model = add_random(build_model(instance, HORIZON), instance, seed)
    optimum = solved_whole(model)
    for way in (WAYS[0], WAYS[1 + seed % 4]):
        result = solve_model(model, threads=1, **way)
        if optimum is None:
            assert result.status == "infeasible", way
            continue
        assert (result.status, result.cost) == ("optimal", pytest.approx(optimum, abs=2e-4)), way
        assert check(instance, result.schedule)
        assert broken_rows(model) == outside_bounds(model) == []
        (objective,) = model.component_data_objects(pyo.Objective, active=True)
        assert objective() == pytest.approx(result.cost, abs=1e-9)


@pytest.mark.parametrize("seed", range(draws(45)))
def test_the_default_horizon_grounds_no_false_claim(seed):
    instance = drawn_instance(seed)
    models = [build_model(instance, horizon) for horizon in (None, 2000)]
    flight, horizon = instance.flights[0].id, max(start.ub for start in models[0].start.values())
    results = []
    for model in models:
        add_random(model, instance, seed)
        # A reward, or a duty, for a start on either side of the default horizon.
        model.is_late = pyo.Var(within=pyo.Binary, bounds=(seed % 3 == 0, 1))
        model.late = pyo.Constraint(
            expr=model.start[flight] >= (horizon + 5 - seed % 2 * 10) * model.is_late
        )
        (objective,) = model.component_data_objects(pyo.Objective, active=True)
        objective.expr -= int(objective.sense) * 500 * model.is_late
        results.append(solve_model(model, threads=1))
    ours, true = results
    assert true.status in ("optimal", "infeasible")
    if ours.status in ("optimal", "infeasible"):
        assert (ours.status, ours.cost) == (true.status, pytest.approx(true.cost, abs=1e-4))
    else:
        assert "horizon" in ours.reason
    if ours.bound is not None and true.cost is not None:
        assert int(objective.sense) * (true.cost - ours.bound) >= -1e-4


@pytest.mark.parametrize("seed", range(draws(24)))
def test_the_objective_is_the_instance_s(seed):
    instance = replace(drawn_instance(seed), objective=("makespan", "max-delay")[seed % 2])
    model, value = build_model(instance, HORIZON), solve(instance, threads=1)
    assert solved_whole(model) == pytest.approx(value.cost, abs=1e-4)
    result = solve_model(model, threads=1)
    assert (result.status, result.cost) == (value.status, pytest.approx(value.cost, abs=1e-6))
    assert result.real_cost == pytest.approx(value.real_cost, abs=1e-4)
    optimum = solved_whole(add_random(model, instance, seed))
    result = solve_model(model, threads=1)
    assert result.status == ("infeasible" if optimum is None else "optimal")
    assert result.cost == pytest.approx(optimum, abs=2e-4)


@pytest.mark.parametrize("seed", range(draws(60)))
def test_branching_alone_finds_the_optimum_and_proves_it(seed, monkeypatch):
    instance = random_instance(seed, flights=5, table="any", layout=seed % 3 == 0, whole_times=True)
    ids, rng = [flight.id for flight in instance.flights], random.Random(seed)
    rows = [["within", *rng.sample(ids, 2), rng.randint(2, 6)] for _ in range(2)]
    rows += [[rng.choice(["together", "apart"]), *rng.sample(ids, 2)]] * (instance.runways > 1)
    model = add_rows(build_model(instance, HORIZON), rows)
    optimum = solved_whole(model)
    monkeypatch.setattr(group.Proof, "take_turn", lambda *_: None)
    result = solve_model(model, threads=1)
    assert result.status == ("infeasible" if optimum is None else "optimal")
    assert result.cost == pytest.approx(optimum, abs=2e-4)


@pytest.mark.parametrize("seed", range(draws(24)))
def test_what_long_groups_get_keeps_the_optimum_under_budgets(seed, monkeypatch):
    monkeypatch.setattr(group, "_SHORT", 0)
    instance = random_instance(seed, flights=5, runways=1, table="triangle")
    model = build_model(instance, HORIZON)
    solve_model(model, threads=1)
    model.budgets = pyo.ConstraintList()
    for chosen in (["f0", "f1"], ["f1", "f2", "f3"])[: 1 + seed % 2]:
        spent = sum(model.cost[i].value or 0 for i in chosen)
        model.budgets.add(sum(model.cost[i] for i in chosen) <= 0.7 * spent)
    result = solve_model(model, threads=1)
    assert result.status in ("optimal", "infeasible")
    assert result.cost == pytest.approx(solved_whole(model), abs=2e-4)
