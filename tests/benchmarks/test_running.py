import gzip
import json
import sys
from importlib.util import find_spec

import pytest

from benchmarks import log as logs
from benchmarks.__main__ import main
from benchmarks.cases import Case, classic
from benchmarks.log import Job, Log, read_rows
from benchmarks.options import Options, spread
from benchmarks.parts import PARTS
from benchmarks.parts.ablation import ENGINES, variants
from benchmarks.parts.suites import Suite
from benchmarks.process import run_process
from benchmarks.solving import checked, solve_job
from benchmarks.targets import Target
from benchmarks.workers import ask, warm_workers
from runway_mip import read, solve
from runway_mip._files.bundled import bundled_instances
from runway_mip._solving.methods import choose

EXAMPLE = Case(bundled_instances()["example10"])
# Unequal rates, and 1 to 3 takes longer than 1 to 2 to 3.
FOUR_LANDINGS = """4 0
0 0 10 60 1.25 3.5  99999 3 15 4
0 5 11 60 2.1 1.01  8 99999 3 6
0 8 12 40 4 2.75    5 9 99999 3
0 0 12 14 0.5 6     7 4 8 99999
"""


def script(path, body):
    """Stand in for another release's Python."""
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return path


def test_samples_are_nested_and_follow_no_period():
    items = list(range(52))
    assert all(set(spread(items, n)) < set(spread(items, n + 1)) for n in range(52))
    assert {item % 4 for item in spread(items, 8)} == {0, 1, 2, 3}


def test_a_log_goes_on_where_it_stopped_unless_a_limit_or_the_code_has_changed(
    tmp_path, monkeypatch
):
    path, done = tmp_path / "part.csv", []

    def run(cases, limit=0.5, **choices):
        done.clear()
        Log(path, **choices).run(
            Job({"case": case, "time_limit": limit}, lambda c=case: done.append(c) or {"cost": 1})
            for case in cases
        )
        return done, [row["case"] for row in read_rows(path)]

    assert run(["007"]) == (["007"], ["007"])
    assert run(["007", "b"]) == (["b"], ["007", "b"])
    assert run(["b"], limit=2) == (["b"], ["007", "b"])
    monkeypatch.setattr(logs, "code_digest", lambda: "other")
    assert run(["007"], any_code=True) == ([], ["007", "b"])
    assert run(["007"]) == (["007"], ["007"])


def test_absent_data_is_skipped_with_a_message(tmp_path, capsys):
    assert main(["orlib", "wt40", "frankfurt", f"--data={tmp_path}", f"--results={tmp_path}"]) == 0
    assert "orlib: skipped, since its data is not in" in capsys.readouterr().out
    assert list(tmp_path.iterdir()) == []


def test_a_miss_and_a_crash_are_rows_and_give_exit_code_1(tmp_path, monkeypatch, capsys):
    (bad := tmp_path / "bad.json").write_text("{")
    cases = [Case(bad), EXAMPLE]
    suite = Suite("own", "", lambda _: cases, 5, Target(excess=0), methods=("fifo",), peers=())
    monkeypatch.setitem(PARTS, "own", suite.part)
    assert main(["own", f"--results={tmp_path}"]) == 1
    assert {row["status"] for row in read_rows(tmp_path / "own.csv")} == {"crashed", "feasible"}
    assert "own: example10-r1 fifo 0: an excess of 38%" in capsys.readouterr().out
    assert (tmp_path / "schedules" / "example10-r1.csv").exists()


def test_the_others_get_the_same_limit_and_threads_on_a_part_of_our_cases(tmp_path):
    class Plan:
        rows = ({"case": "example10-r2", "solver": "exact", "status": "feasible"},)

        def run(self, jobs, side_by_side=False):
            planned.extend(job.settings for job in jobs)

    planned, cases = [], [Case(EXAMPLE.path, runways) for runways in range(1, 6)]
    suite = Suite("own", "", lambda _: cases, 8, Target(), 4, peers=("highs",), baseline_sample=2)
    suite.measure(Plan(), Options(scratch=tmp_path, baseline=tmp_path, seeds=(0, 1)))
    *equals, tabu = planned
    solvers = [run["solver"] for run in equals]
    assert [solvers.count(name) for name in ("exact", "baseline", "highs")] == [8, 4, 1]
    assert len({(run["time_limit"], run["threads"]) for run in equals}) == 1
    assert (tabu["case"], tabu["solver"], tabu["time_limit"]) == ("example10-r2", "tabu", 4)


def test_a_classic_set_brings_its_own_reference_values(tmp_path):
    line = {"optimum": None, "best_known": 30, "instance": json.loads(EXAMPLE.path.read_text())}
    (tmp_path / "classic").mkdir()
    (tmp_path / "classic" / "own.jsonl.gz").write_bytes(gzip.compress(json.dumps(line).encode()))
    (case,) = classic("own")(Options(scratch=tmp_path, data=tmp_path))
    assert (case.read(), case.reference) == (EXAMPLE.read(), (30, 0))


def test_the_baseline_runs_in_its_own_python_without_our_code(tmp_path):
    python = script(tmp_path / "python", 'echo "older code [$PYTHONPATH]" >&2; exit 3')
    job = solve_job(EXAMPLE, "baseline", Options(scratch=tmp_path, baseline=python), time_limit=5)
    with warm_workers():
        assert job.measure()["note"] == "exit code 3 older code []"


def test_a_process_that_overruns_is_killed(tmp_path):
    assert (
        run_process([sys.executable, "-c", "import time; time.sleep(600)"], 0.1).exit_code is None
    )
    with warm_workers():
        answer = ask(str(script(tmp_path / "python", "exec sleep 600")), {"task": "solve"}, 0.1)
    assert answer["status"] == "overran"


@pytest.mark.parametrize(("flights", "cost"), [(9, 40), (10, 29)])
def test_a_broken_schedule_or_a_false_cost_is_not_believed(flights, cost):
    slots = [(s.id, s.runway, s.start) for s in solve(EXAMPLE.read(), "fifo").schedule][:flights]
    row, kept = checked(EXAMPLE, {"status": "optimal", "cost": cost, "schedule": slots})
    assert (row["status"], row["cost"], kept) == ("broken", None, [])


@pytest.mark.parametrize("peer", ["highs", "cp-sat"])
def test_a_peer_proves_the_optimum(peer, tmp_path):
    if peer == "cp-sat" and find_spec("ortools") is None:
        pytest.skip("OR-Tools is not installed")
    (path := tmp_path / "four.txt").write_text(FOUR_LANDINGS)
    with warm_workers():
        for runways in (1, 2):
            job = solve_job(Case(path, runways), peer, Options(scratch=tmp_path), time_limit=60)
            row, optimum = job.measure(), solve(read(path), runways=runways).cost
            assert optimum > 0
            assert row["status"] == "optimal"
            assert (row["cost"], row["bound"]) == pytest.approx((optimum, optimum))


@pytest.mark.parametrize("method", ["exact", "tabu", "anneal"])
def test_the_ablation_leaves_out_one_part_at_a_time(method):
    whole, *others = (choose(label).parameters.without for label in variants(method))
    assert whole == ()
    assert len(set(others)) == len(others) > 1
    assert {len(without) for without in others} == {1}


def test_the_ablation_counts_what_is_lost():
    whole = {"case": "a", "solver": "exact", "seed": 0, "work_limit": 2, "work": 0.5}
    whole |= {"status": "optimal", "cost": 10, "bound": 10}
    less = whole | {"solver": "exact[without=x]", "status": "feasible", "bound": 8, "work": 2}
    line = "| `exact[without=x]` | 0 | 1 | 2.0 | 20% | 4.0 × on `a` |"
    assert line in ENGINES.figures["ablation"]([whole, less])
