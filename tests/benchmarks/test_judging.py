import pytest

from benchmarks.tables import excess, gap, percent, proven_cases, total_seconds
from benchmarks.targets import Target, baseline_misses, dearer_than_tabu, faults, target_misses

ROW = {
    "case": "day-r1",
    "solver": "exact",
    "seed": 0,
    "time_limit": 10,
    "status": "feasible",
    "cost": 101.0,
    "bound": 80.0,
    "seconds": 10.5,
    "megabytes": 300,
    "note": None,
    "best_known": 100.0,
    "best_bound": 90.0,
}
PROOF = ROW | {"status": "optimal", "cost": 100.0, "bound": 100.0}


@pytest.mark.parametrize(
    ("met", "missed", "words"),
    [
        (Target(proven=0.5), Target(proven=0.6), "proves 1 of 2"),
        (Target(best=0.5), Target(best=0.6), "best known cost on 1 of 2"),
        (Target(gap=0.21), Target(gap=0.2), "a gap of 21%"),
        (Target(excess=0.011), Target(excess=0.005), "an excess of 1.0%"),
    ],
)
def test_each_target_can_be_met_and_missed(met, missed, words):
    rows = [ROW, PROOF | {"case": "night-r1"}]
    assert list(target_misses(met, rows)) == []
    (miss,) = target_misses(missed, rows)
    assert words in miss


@pytest.mark.parametrize("change", [{"seconds": 13.1}, {"megabytes": 1001}])
def test_time_and_memory_count_against_us_but_not_against_a_peer(change):
    assert len(list(faults([ROW | change]))) == 1
    assert list(faults([ROW | change | {"solver": "highs"}])) == []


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
    (fault,) = faults([ROW | change | {"solver": solver}])
    assert "WRONG" in fault


def test_one_solvers_schedule_refutes_anothers_proof():
    unlisted = ROW | {"best_known": None, "best_bound": 0}
    denial = unlisted | {"status": "infeasible", "cost": None, "bound": None}
    assert list(faults([denial])) == []
    (fault,) = faults([denial, unlisted | {"solver": "cp-sat"}])
    assert fault.startswith("day-r1 exact 0: WRONG")


@pytest.mark.parametrize(
    ("change", "words"),
    [(PROOF, "baseline proves"), ({"seconds": 9}, "takes"), ({"bound": 81}, "a gap")],
)
def test_the_baseline_can_win_by_a_proof_by_time_or_by_gap(change, words):
    assert list(baseline_misses([ROW, ROW | {"solver": "baseline", "seconds": 9.5}])) == []
    (miss,) = baseline_misses([ROW, ROW | change | {"solver": "baseline"}])
    assert words in miss


def test_a_gap_within_the_spread_of_the_seeds_is_no_miss():
    theirs = ROW | {"solver": "baseline"}
    assert not list(
        baseline_misses([ROW, theirs | {"bound": 81}, theirs | {"seed": 1, "bound": 79}])
    )


def test_tabu_is_compared_on_its_own_cases():
    tabu = ROW | {"solver": "tabu"}
    assert dearer_than_tabu([ROW, tabu, tabu | {"case": "night-r1", "cost": 1}]) == []
    assert dearer_than_tabu([ROW, tabu | {"cost": 100.5}]) == [ROW]


def test_a_case_counts_by_its_worst_seed():
    rows = [PROOF | {"seconds": 1}, ROW | {"seed": 1}]
    assert (proven_cases(rows), total_seconds(rows)) == (set(), 10.5)


def test_no_schedule_and_a_best_of_nothing_are_not_passed_over():
    none = ROW | {"status": "unknown", "cost": None}
    assert percent(gap(none)) == "100%"
    assert percent(excess(none)) == percent(excess(ROW | {"best_known": 0})) == "∞"
