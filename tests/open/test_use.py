"""The open model as a user meets it."""

import pickle
import signal
from dataclasses import replace
from datetime import datetime

import pyomo.environ as pyo
import pytest

import runway_mip
from benchmarks.rows import add_rows
from runway_mip import Flight, InputError, Instance, Interrupted, build_model, solve_model
from runway_mip._model import round as rounds
from runway_mip._open import group
from tests.open.helpers import LINEAR, broken_rows, optimal, outcome, queue, solved_whole
from tests.shared_data import shared_file


def airland(number, runways):
    return replace(runway_mip.read(shared_file(f"orlib/airland{number}.txt")), runways=runways)


@pytest.mark.parametrize(
    ("row", "cost"), [(["on-runway", "3", 2], 90), (["together", "7", "8"], 180)]
)
def test_runways_are_not_numbered_nor_windows_narrowed(row, cost):
    assert outcome(solve_model(add_rows(build_model(airland(1, 2)), [row]))) == optimal(cost)


def test_the_default_horizon_has_room_for_a_cap_on_movements():
    model = add_rows(build_model(queue(4)), [["cap", 2, 15]])
    assert outcome(solve_model(model)) == optimal(0 + 2 + 15 + 17)


def test_a_model_is_right_each_time_that_it_is_changed():
    model = build_model(queue(2))
    assert outcome(solve_model(model)) == optimal(2)
    model.gap = pyo.Param(initialize=5, mutable=True)
    model.mine = pyo.Constraint(expr=model.start["a"] >= model.start["b"] + model.gap)
    assert outcome(solve_model(model)) == optimal(5)
    model.gap = 7
    assert outcome(solve_model(model)) == optimal(7)
    model.start["b"].fix(1)
    assert outcome(solve_model(model)) == optimal(9)
    model.start["a"].setub(6)
    assert solve_model(model).status == "infeasible"
    model.mine.deactivate()
    model.start["b"].unfix()
    assert outcome(solve_model(model)) == optimal(2)


def test_a_copy_is_a_model_of_its_own():
    model = build_model(queue(2))
    for copy in (model.clone(), pickle.loads(pickle.dumps(build_model(queue(2))))):
        copy.start["a"].setlb(10)
        assert outcome(solve_model(copy)) == optimal(10)
        assert solved_whole(copy) == pytest.approx(10)
    assert outcome(solve_model(model)) == optimal(2)


def test_a_row_gains_nothing_by_a_cost_above_its_price():
    model = build_model(queue(2))
    model.fair = pyo.Constraint(expr=model.cost["a"] == model.cost["b"] + 5)
    assert outcome(solve_model(model)) == optimal(5)
    assert (model.start["a"].value, model.cost["a"].value) == pytest.approx((5, 5))


def test_a_maximum_has_its_bound_above_and_every_variable_gets_a_value():
    model = build_model(queue(2), horizon=9)
    model.objective.deactivate()
    model.idle, model.count = pyo.Var(bounds=(3, 4)), pyo.Var(within=pyo.Integers)
    model.most = pyo.Constraint(expr=2 * model.count <= model.start["a"] - model.start["b"])
    model.own = pyo.Objective(expr=model.count - 10, sense=pyo.maximize)
    result = solve_model(model)
    assert (*outcome(result), result.bound, result.gap) == (*optimal(-6), -6, 0)
    assert (model.count.value, model.idle.value) == (4, 3)


def test_a_given_horizon_is_part_of_the_problem_and_the_default_is_not():
    assert solve_model(build_model(queue(3), horizon=3)).status == "infeasible"
    model = build_model(queue(2))
    model.late = pyo.Constraint(expr=model.start["a"] >= 1000)
    result = solve_model(model)
    assert (result.status, result.bound) == ("unknown", pytest.approx(1000))
    assert "horizon" in result.reason


def test_a_big_m_that_is_sized_for_the_default_horizon_proves_nothing_past_it():
    model = add_rows(build_model(queue(2)), [["pause", 1, 2, 3], ["not-before", "a", 1000]])
    assert solve_model(model).status == "unknown"


def test_rows_that_clash_are_infeasible_under_any_horizon():
    model = add_rows(build_model(queue(2)), [["after", "a", "b", 1], ["after", "b", "a", 1]])
    assert solve_model(model).status == "infeasible"


def test_an_unbounded_objective_is_named():
    model = build_model(queue(2))
    model.gain = pyo.Var()
    model.objective.expr -= model.gain
    result = solve_model(model)
    assert (result.status, result.bound) == ("feasible", None)
    assert "unbounded" in result.reason


@pytest.mark.parametrize("origin", [1000, 1_700_000_000])
def test_times_and_money_are_the_user_s_own(origin):
    flights = [
        Flight(name, (origin, origin), release=origin, duration=90.4, late=[(0, rate)])
        for name, rate in (("a", 2), ("b", 1))
    ]
    model = build_model(Instance([*flights, Flight("far", (5, 5), late=LINEAR)], time_unit="s"))
    model.budget = pyo.Constraint(expr=model.cost["b"] <= 100)
    model.wait = pyo.Constraint(expr=model.start["a"] + model.start["b"] >= 2 * origin + 100)
    result = solve_model(model)
    assert result.status == "optimal"
    assert model.start["b"].value - origin == pytest.approx(4.8, abs=1e-5)
    assert model.cost["a"].value == pytest.approx(2 * 185.6, abs=1e-4)


def test_a_horizon_may_be_written_as_the_list_writes_its_times(tmp_path):
    (path := tmp_path / "list.csv").write_text(
        "id,target,release,duration\n"
        + "".join(f"{name},2025-03-14 23:58,2025-03-14 23:55,3\n" for name in "abc")
    )
    instance = runway_mip.read(path)
    assert solve_model(build_model(instance, datetime(2025, 3, 15, 0, 1))).status == "optimal"
    assert solve_model(build_model(instance, "2025-03-15T00:00")).status == "infeasible"


def test_no_flights_and_no_variables():
    assert outcome(solve_model(build_model(Instance([])))) == optimal(0)
    model = build_model(queue(1))
    model.start["a"].fix(0)
    model.never = pyo.Constraint(expr=model.start["a"] >= 1)
    assert "'never'" in solve_model(model).reason


def _other_model_s_variable(model):
    model.mine = pyo.Constraint(
        expr=model.start["a"] >= (other := build_model(queue(1))).start["a"]
    )
    return other


BAD = {
    "'mine' is not linear": lambda m: m.add_component(
        "mine", pyo.Constraint(expr=m.start["a"] * m.start["b"] <= 4)
    ),
    "objective 'objective' is not linear": lambda m: m.objective.set_value(m.start["a"] ** 2),
    "one active objective, and has none": lambda m: m.objective.deactivate(),
    "has 'objective' and 'mine'": lambda m: m.add_component(
        "mine", pyo.Objective(expr=m.start["a"])
    ),
    "formulation.separation were changed": lambda m: m.formulation.separation[
        "a", "b"
    ].deactivate(),
    "another model": _other_model_s_variable,
    "use only start": lambda m: m.formulation.in_band["a", "p1"].fix(1),
    "domain of 'start": lambda m: setattr(m.start["a"], "domain", pyo.Integers),
    "'mine' is a SOSConstraint": lambda m: m.add_component(
        "mine", pyo.SOSConstraint(var=m.cost, sos=1)
    ),
    "not finite": lambda m: m.add_component("mine", pyo.Constraint(expr=1e30 * m.start["a"] <= 1)),
    "needs a model from build_model": lambda m: m.del_component("formulation"),
}


@pytest.mark.parametrize("cause", BAD)
def test_what_cannot_be_honoured_is_named(cause):
    model = build_model(queue(2))
    _kept_alive = BAD[cause](model)
    with pytest.raises(InputError, match=cause):
        solve_model(model)


def test_rows_are_written_only_when_something_reads_them():
    model = build_model(queue(3, runways=2))
    solve_model(model)
    assert not model.formulation.separation._rows
    assert broken_rows(model) == []
    assert len(model.formulation.separation._rows) == len(model.leads) == 6


def test_only_the_blocks_that_a_row_touches_reach_the_model(monkeypatch):
    sizes, build = [], rounds.build_model
    monkeypatch.setattr(
        rounds, "build_model", lambda f, stop: sizes.append(f.problem.size) or build(f, stop)
    )
    flights = [
        Flight(f"{i}", (10 * i + 2,) * 2, release=10 * i, duration=2, late=LINEAR)
        for i in range(40)
    ]
    model = build_model(Instance(flights))
    # The cheapest way pushes 21 into 22, whose block must then join, and 35 is tied from afar.
    model.mine = pyo.Constraint(expr=model.cost["21"] + 0.1 * model.cost["35"] >= 9)
    result = solve_model(model)
    assert outcome(result) == optimal(10)
    assert max(sizes) == 3
    assert result.engines == {"relaxation": 37, "model": 1}


def test_ctrl_c_leaves_the_best_so_far_in_the_model():
    model = add_rows(build_model(runway_mip.read("example10")), [["pause", 2, 8, 5]])

    def interrupt(progress):
        if progress.cost is not None and not seen:
            seen.append(progress)
            signal.raise_signal(signal.SIGINT)

    seen = []
    with pytest.raises(Interrupted) as caught:
        solve_model(model, on_progress=interrupt)
    assert model.objective() == pytest.approx(caught.value.result.cost)
    assert broken_rows(model) == []


def test_multipliers_bound_a_budget_that_ties_many_blocks(monkeypatch):
    # In each pair Y waits at a cost of 2, or else Z at 6. The budget lets only ten Ys wait.
    flights = [
        Flight(f"{name}{i}", (10 * i + 2,) * 2, release=10 * i, duration=2, late=[(0, rate)])
        for i in range(20)
        for name, rate in (("Y", 1), ("Z", 3))
    ]
    model = build_model(Instance(flights))
    model.budget = pyo.Constraint(expr=sum(model.cost[f"Y{i}"] for i in range(20)) <= 20)
    monkeypatch.setattr(group.Proof, "take_turn", lambda *_: None)
    result = solve_model(model, work_limit=1)
    assert result.bound == pytest.approx(10 * 2 + 10 * 6, rel=1e-6)
    assert result.bound <= 80 <= result.cost


def test_rows_that_the_limits_keep_tie_no_block():
    flights = [
        Flight(
            f"{i}", (10 * i + 2,) * 2, release=10 * i, deadline=10 * i + 9, duration=2, late=LINEAR
        )
        for i in range(20)
    ]
    model = add_rows(build_model(Instance(flights)), [["pause", 95, 102, 11]])
    result = solve_model(model)
    assert outcome(result) == optimal(1)
    assert result.engines["relaxation"] >= 17
    assert broken_rows(model) == []


@pytest.mark.parametrize("side", ["early", "late"])
def test_a_boundary_cannot_have_the_price_of_the_dearer_band(side):
    curves = {"early": [(0, 9)], "late": [(0, 9)]} | {side: [(0, 1), (4, 2)]}
    model = build_model(Instance([Flight("a", (20, 20), **curves)], cost_shape="banded"))
    model.near = pyo.Constraint(
        expr=(15, model.start["a"], 20) if side == "early" else (20, model.start["a"], 25)
    )
    model.dear = pyo.Constraint(expr=model.cost["a"] >= 5)
    result = solve_model(model)
    assert result.cost == result.real_cost == pytest.approx(8, abs=1e-4)
