from dataclasses import replace
from pathlib import Path

import pytest

from benchmarks.judging import find_misses, joint_misses
from benchmarks.references import Reference
from benchmarks.runs import Case, Row, Solve, Target

CASE = Case(Path("day.json"))
REFERENCE = Reference(cost=100.0, bound=90.0)
ROW = Row(
    case=CASE.name,
    solver="exact",
    time_limit=10,
    status="feasible",
    cost=101.0,
    bound=80.0,
    seconds=10.5,
    wall_seconds=12.0,
    megabytes=300.0,
)


def misses(target=None, case=CASE, **changes):
    row = replace(ROW, **changes)
    return find_misses(Solve(case, row.solver, 10, target or Target()), row, REFERENCE)


@pytest.mark.parametrize(
    ("met", "missed", "words"),
    [
        (Target(), Target(proven=True), "not proven"),
        (Target(cost=101), Target(cost=100.9), "above 100.90"),
        (Target(gap=0.21), Target(gap=0.2), "the gap"),
        (Target(above_reference=0.01), Target(above_reference=0.005), "above 100.50"),
        (Target(), Target(above_reference=0.01, reference_bound=True), "reference bound"),
        (Target(seconds=11), Target(seconds=10), "the solver took"),
        (Target(wall_seconds=12), Target(wall_seconds=11), "the process took"),
    ],
)
def test_each_target_can_be_met_and_missed(met, missed, words):
    assert misses(met) == ()
    (miss,) = misses(missed)
    assert words in miss


@pytest.mark.parametrize(
    "change", [{"seconds": 13.1}, {"megabytes": 2001}, {"status": "crashed", "cost": None}]
)
def test_time_memory_and_crashes_count_against_us_but_not_against_a_peer(change):
    assert len(misses(**change)) == 1
    assert misses(solver="highs", **change) == ()


@pytest.mark.parametrize("solver", ["exact", "cp-sat"])
@pytest.mark.parametrize(
    "change",
    [
        {"status": "optimal"},
        {"bound": 100.5},
        {"cost": 89.0},
        {"cost": 95.0, "bound": 96.0},
        {"status": "infeasible", "cost": None},
    ],
)
def test_a_contradiction_is_a_miss_for_any_solver(solver, change):
    assert misses(solver=solver, **change)[0].startswith("WRONG")


def test_a_shift_limit_may_raise_the_optimum_but_not_lower_it():
    limited = replace(CASE, max_shift=1)
    assert misses(case=limited, status="optimal", bound=101.0) == ()
    assert misses(case=limited, status="optimal", cost=80.0)[0].startswith("WRONG")


def test_a_case_with_no_schedule_must_be_proven_so():
    run = Solve(CASE, "exact", 10, Target(infeasible=True))
    proven = replace(ROW, status="infeasible", cost=None, bound=None)
    assert find_misses(run, proven, None) == ()
    assert find_misses(run, replace(proven, status="unknown"), None) == ("unknown",)
    assert find_misses(run, replace(ROW, solver="cp-sat"), None)[0].startswith("WRONG")


@pytest.mark.parametrize(
    ("other", "met", "missed", "words"),
    [
        ({"solver": "exact", "case": "night-r1"}, {"seconds": 49}, {"seconds": 50}, "in all"),
        ({"solver": "baseline", "status": "optimal"}, {"seconds": 11}, {"seconds": 10}, "baseline"),
        ({"solver": "tabu"}, {"cost": 100.1}, {"cost": 99.9}, "above tabu's"),
    ],
)
def test_each_joint_target_can_be_met_and_missed(other, met, missed, words):
    rows = [ROW, replace(ROW, solver="exact-1-thread")]
    assert list(joint_misses("layouts", [*rows, replace(ROW, **other, **met)])) == []
    (miss,) = joint_misses("layouts", [*rows, replace(ROW, **other, **missed)])
    assert words in miss
