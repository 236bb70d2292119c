import csv
import json
import os
import sys
from dataclasses import replace
from importlib.util import find_spec

import pytest

from benchmarks.__main__ import main
from benchmarks.measuring import measure, read_answer
from benchmarks.planning import Choices, plan_runs
from benchmarks.process import Finished, run_process
from benchmarks.references import find_reference
from benchmarks.runs import Case, Row, Solve, Target
from benchmarks.suites import SUITES
from benchmarks.tables import markdown, read_rows, write_tables
from runway_mip import read, solve
from runway_mip._files.bundled import bundled_instances
from runway_mip._solving.cores import usable_cores

EXAMPLE = Case(bundled_instances()["example10"])
# Unequal rates, and 1 to 3 takes longer than 1 to 2 to 3.
FOUR_LANDINGS = """4 0
0 0 10 60 1.25 3.5  99999 3 15 4
0 5 11 60 2.1 1.01  8 99999 3 6
0 8 12 40 4 2.75    5 9 99999 3
0 0 12 14 0.5 6     7 4 8 99999
"""


@pytest.mark.parametrize(
    ("suite", "count"),
    [
        ("orlib", 156),
        ("airports", 29),
        ("mip", 33),
        ("heuristics", 60),
        ("shifts", 75),
        ("congested", 109),
        ("layouts", 330),
        ("startup", 5),
    ],
)
def test_every_run_of_a_suite_is_distinct_and_has_a_reference(suite, count, tmp_path):
    runs = list(SUITES[suite](tmp_path, tmp_path))
    assert len({run.label for run in runs}) == len(runs) == count
    assert all(find_reference(run.case) or run.target.infeasible for run in runs)


def test_absent_data_is_skipped_with_a_message(tmp_path, capsys):
    assert main(["orlib", f"--data={tmp_path}", f"--results={tmp_path}"]) == 0
    assert "skipping 156 run(s), since their data is not in" in capsys.readouterr().out
    assert list(tmp_path.iterdir()) == []


def test_a_miss_and_a_crash_are_rows_and_give_exit_code_1(tmp_path, monkeypatch, capsys):
    (bad := tmp_path / "bad.json").write_text("{")
    runs = [Solve(Case(bad), "fifo", 5), Solve(EXAMPLE, "fifo", 5, Target(above_reference=0))]
    monkeypatch.setitem(SUITES, "mip", lambda data, scratch: runs)
    assert main(["mip", f"--results={tmp_path}", f"--schedules={tmp_path}"]) == 1
    crash, miss = csv.DictReader((tmp_path / "mip.csv").read_text().splitlines())
    assert (crash["status"], miss["status"]) == ("crashed", "feasible")
    assert float(miss["gap_to_best"]) == pytest.approx(11 / 40)
    assert "example10-r1 fifo: the cost 40.00 is above 29.00" in capsys.readouterr().out
    assert "| fifo | 5 | 0 of 2 |" in (tmp_path / "mip.md").read_text()
    assert (tmp_path / "example10-r1.csv").exists()


def test_only_replaces_its_own_rows_and_side_by_side_runs_have_a_core_each(tmp_path, monkeypatch):
    if not hasattr(os, "sched_setaffinity") or usable_cores() < 2:
        pytest.skip("pinning needs Linux and two cores")
    old = Row(case=EXAMPLE.name, solver="fifo", status="crashed", wall_seconds=1, megabytes=2)
    other = replace(old, solver="tabu", seed=3, cost=1.5, misses=("one", "two"))
    write_tables([old, other], tmp_path, "mip")
    runs = [Solve(EXAMPLE, "fifo", 5), Solve(EXAMPLE, "tabu", 5)]
    monkeypatch.setitem(SUITES, "mip", lambda data, scratch: runs)
    folders = [f"--results={tmp_path}", f"--schedules={tmp_path}"]
    assert main(["mip", "--only=fifo", "--seeds=0,1", "--side-by-side", *folders]) == 0
    first, kept, second = read_rows(tmp_path, "mip")
    assert kept == other
    assert (first.status, second.status, second.seed) == ("feasible", "feasible", 1)
    assert {first.core, second.core} == set(sorted(os.sched_getaffinity(0))[:2])


def test_the_choices_reach_the_runs_that_they_are_for(tmp_path):
    runs = [Solve(EXAMPLE, "exact", 30, seed=seed) for seed in range(3)]
    runs += [Solve(EXAMPLE, "highs", 30), Solve(EXAMPLE, "exact", 10, one_thread=True)]
    choices = Choices(peer_time_limit=2, seeds=[7], baseline=tmp_path)
    planned = [run for (run,) in plan_runs("any", runs, choices)]
    assert [(run.name, run.seed, run.time_limit) for run in planned] == [
        ("exact", 7, 30),
        ("baseline", 7, 30),
        ("highs", 0, 2),
        ("exact-1-thread", 7, 10),
    ]
    assert {"--seed=7", "--threads=1"} <= set(planned[-1].command)


def test_the_baseline_runs_the_code_of_its_own_checkout(tmp_path):
    (package := tmp_path / "runway_mip").mkdir()
    (package / "__init__.py").touch()
    (package / "__main__.py").write_text("import sys; sys.exit('older code')")
    (row,) = measure([Solve(EXAMPLE, "baseline", 5, checkout=tmp_path)], tmp_path)
    assert "older code" in row.note


def test_the_table_gives_the_worst_of_the_seeds():
    good = Row(case="day", solver="exact", status="optimal", wall_seconds=1, megabytes=1)
    rows = [
        replace(good, cost=100, bound=100),
        replace(good, seed=1, status="feasible", cost=125, bound=90),
        replace(good, seed=2, status="feasible", cost=110, bound=75),
    ]
    assert "| day | exact | feasible | 125 | 75 | 40.000% |" in markdown(rows)


def test_a_process_that_overruns_is_killed():
    finished = run_process([sys.executable, "-c", "import time; time.sleep(600)"], patience=0.1)
    assert read_answer(Solve(EXAMPLE, "exact", 0), finished)[0].status == "overran"


@pytest.mark.parametrize(("flights", "cost"), [(9, 40), (10, 29)])
def test_a_broken_schedule_or_a_false_cost_is_not_believed(flights, cost):
    slots = solve(EXAMPLE.read(), "fifo").schedule.slots[:flights]
    answer = {"status": "optimal", "cost": cost, "bound": cost, "seconds": 1}
    printed = json.dumps(answer | {"schedule": [vars(slot) for slot in slots]})
    row, kept = read_answer(Solve(EXAMPLE, "highs", 5), Finished(0, printed, "", 1, 1))
    assert (row.status, row.cost, kept) == ("broken", None, [])


@pytest.mark.parametrize("runways", [1, 2])
@pytest.mark.parametrize("peer", ["highs", "cp-sat"])
def test_a_peer_proves_the_optimum(peer, runways, tmp_path):
    if peer == "cp-sat" and find_spec("ortools") is None:
        pytest.skip("OR-Tools is not installed")
    (path := tmp_path / "four.txt").write_text(FOUR_LANDINGS)
    run = Solve(Case(path, runways), peer, 60)
    row, _ = read_answer(run, run_process(run.command, patience=120))
    optimum = solve(read(path), runways=runways).cost
    assert optimum > 0
    assert row.status == "optimal"
    assert (row.cost, row.bound) == pytest.approx((optimum, optimum))
