import json
import re
from pathlib import Path

import pytest

from runway_mip import Interrupted, read_schedule, solve, write
from runway_mip._cli import solve as solve_command
from tests.files.helpers import awkward_instance, saved

CLASH = "id,target,duration,deadline\nA,2,2,2\nB,2,2,3\nC,50,2,\n"
AIRLINES = "id,airline,target,duration,deadline,late_cost\nA,X,2,2,10,1\nB,Y,2,2,10,10\n"


def test_json_is_one_object_and_a_schedule_file(cli):
    run = cli("solve example10 --json")
    expected = {"instance": "example10", "method": "exact", "status": "optimal", "cost": 29}
    expected |= {"real_cost": 29, "reason": None, "conflict": []}
    assert run.code == 0
    assert expected.items() <= run.json.items()
    assert (run.json["bound"], run.json["gap"]) == pytest.approx((29, 0), abs=3e-5)
    assert {"seconds", "engines"} <= set(run.json)
    Path("result.json").write_text(run.out)
    assert cli("check example10 result.json --json").json["cost"] == 29


def test_what_is_not_known_is_null(cli):
    result = cli("solve example10 --method fifo --json").json
    assert [result[key] for key in ("status", "cost", "bound", "gap")] == [
        "feasible",
        40,
        None,
        None,
    ]


def test_the_schedule_is_short_unless_all_is_asked_for(cli):
    short = cli("solve aicm-day --method fifo").out
    assert "Cost      3,310,366.29" in short
    assert "618 more: --all prints every flight" in short
    assert cli("solve aicm-day --method fifo --all").out.count("\n") == short.count("\n") + 617


@pytest.mark.parametrize("name", ["plan.csv", "plan.JSON", "plan.xlsx"])
def test_the_output_passes_check_on_the_same_runways(cli, name):
    cost = cli("solve example10 --method fifo --runways 2 --json --output", name).json["cost"]
    assert cli("check example10 --runways 2 --json", name).json["cost"] == cost
    assert cli("check example10", name).code == 1


def test_an_infeasible_instance_exits_1_and_writes_nothing(cli, tmp_path):
    run = cli("solve", saved(tmp_path, CLASH), "--json --output plan.csv --plot plan.png")
    assert (run.code, run.json["status"], run.json["schedule"]) == (1, "infeasible", None)
    assert sorted(run.json["conflict"]) == ["A", "B"]
    assert "plan.csv: not written" in run.err
    assert [path.name for path in tmp_path.iterdir()] == ["flights.csv"]


def test_a_baseline_that_breaks_a_rule_says_which(cli, tmp_path):
    run = cli("solve", saved(tmp_path, CLASH), "--method fifo")
    assert run.code == 1
    assert re.search(r"Status +unknown\nReason .*deadline", run.out)


def test_fair_results_have_both_costs_and_the_airlines(cli, tmp_path):
    result = cli("solve", saved(tmp_path, AIRLINES), "--method fifo --fair --json").json
    assert (result["cost"], result["real_cost"]) == pytest.approx((4, 20))
    rows = [(row["airline"], row["factor"], row["delay"]) for row in result["airlines"]]
    assert rows == [("X", 2, 0), ("Y", 0.2, 2)]


def test_the_solving_options_reach_solve(cli, monkeypatch):
    calls = []

    def record(instance, *args, **options):
        calls.append((args, options))
        return solve(instance, "fifo")

    monkeypatch.setattr(solve_command, "solve", record)
    cli("solve example10 --output first.csv")
    cli(
        "solve example10 --method mip --time-limit 2.5 --seed 3 --threads 1 --iterations 4",
        "--textbook --initial first.csv --work-limit 5",
    )
    options = {"seed": 3, "threads": 1, "iterations": 4, "textbook": True, "on_progress": None}
    options |= {"work_limit": 5, "solver_log": None}
    assert calls[0][0] == ("exact", 60)
    assert calls[1] == (("mip", 2.5), {**options, "initial": read_schedule("first.csv")})


def test_an_interrupted_solve_is_printed_and_saved(cli, monkeypatch):
    def interrupt(instance, *_, **__):
        raise Interrupted(solve(instance, "fifo"))

    monkeypatch.setattr(solve_command, "solve", interrupt)
    run = cli("solve example10 --json --output plan.json")
    assert (run.code, run.json["cost"]) == (130, 40)
    assert json.loads(Path("plan.json").read_text()) == run.json


def test_an_interrupt_while_compiling_still_prints_a_result(cli, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(solve_command, "solve", interrupt)
    run = cli("solve example10 --json")
    assert (run.code, run.json["status"]) == (130, "unknown")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--output flights.csv", "it is an input"),
        ("--separation table.csv --output table.csv", "it is an input"),
        ("--initial table.csv --output table.csv", "it is an input"),
        ("--output absent/plan.csv", "its folder does not exist"),
        ("--output plan.doc", "must end in .csv"),
        ("--plot plan.csv", "must end in .png"),
        ("--method taboo", "unknown method 'taboo'"),
    ],
)
def test_a_bad_output_is_refused_before_solving(cli, tmp_path, monkeypatch, options, cause):
    monkeypatch.setattr(solve_command, "solve", pytest.fail)
    saved(tmp_path, "", "table.csv")
    assert cause in cli("solve", saved(tmp_path, AIRLINES), options).refusal()


def test_a_write_that_fails_late_does_not_lose_the_result(cli, monkeypatch):
    def remove_folder(instance, *_, **__):
        Path("out").rmdir()
        return solve(instance, "fifo")

    Path("out").mkdir()
    monkeypatch.setattr(solve_command, "solve", remove_folder)
    run = cli("solve example10 --json --output out/plan.csv")
    assert (run.code, run.json["cost"]) == (2, 40)


def test_clock_times_are_shown_back(cli, tmp_path):
    path = saved(tmp_path, "id,release,duration,target\nA,23:58,2.5,00:01+1\n")
    run = cli("solve", path, "--method fifo --output plan.csv")
    assert re.search(r"A +1 +23:58 +00:00:30\+1 +00:01\+1 +0.50 early", run.out)
    assert Path("plan.csv").read_text().splitlines()[1].endswith(",23:58,00:00:30+1")
    assert cli("check", path, "plan.csv").code == 0


@pytest.mark.parametrize("count", [0, 1])
def test_the_smallest_instances_are_solved_and_drawn(cli, tmp_path, count):
    path = saved(tmp_path, "id,target\n" + "A,0\n" * count)
    assert cli("solve", path, "--method fifo --plot plan.svg --output plan.csv").code == 0
    assert len(read_schedule("plan.csv")) == count


def test_awkward_ids_survive_every_output(cli):
    write(awkward_instance(), "awkward.json")
    run = cli("solve awkward.json --method fifo --all --fair --max-delay 9 --output plan.csv")
    assert all(line.isprintable() for line in run.out.split("\n"))
    assert cli("check awkward.json plan.csv").code == 0
