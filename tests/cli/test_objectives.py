"""Every command follows the instance's objective, or refuses it."""

import json
import signal
from pathlib import Path

import pandas as pd
import pytest

from runway_mip import Flight, Instance, write
from runway_mip._studies.experiments import tradeoff


@pytest.fixture
def day(cli):
    """The least cost is 20, with a delay of 20. A delay of 10 costs 1,000."""
    flights = [Flight(name, (10, 20), release=0, duration=10, late=[(0, 100)]) for name in "AB"]
    flights.append(Flight("C", (0, 10), duration=10, queued=0, late=[(0, 1)]))
    write(Instance(flights, name="day", objective="max-delay"), "day.json")
    return "day.json"


def test_solve_and_check_say_what_they_measure(cli, day):
    out = cli("solve", day, "--output plan.csv --plot plan.svg").out
    assert "Max delay 10 min\nReal cost 1,000\nBound     10 min\n" in out
    assert "10 min (50.00%) against FIFO at 20 min" in out
    assert "max delay 10 min" in Path("plan.svg").read_text()
    assert "Makespan  30 min" in cli("check", day, "plan.csv --objective makespan").out
    for line in (f"solve {day} --json", f"check {day} plan.csv --json"):
        found = cli(line).json
        assert (found["objective"], found["cost"], found["real_cost"]) == ("max-delay", 10, 1000)
    assert cli("solve", day, "--objective cost --json").json["cost"] == 20


def test_what_has_no_other_objective_refuses_one(cli, day):
    cli("solve", day, "--objective cost --output plan.csv --certificate proof.json")
    for line in (
        f"solve {day} --certificate other.json",
        f"verify {day} proof.json",
        f"solve {day} --replan plan.csv --now 0",
        f"replay {day} --notice 5",
        f"bench {day} --replay --notice 5",
        f"convert {day} --output day.txt",
    ):
        assert "objective" in cli(line).refusal(), line
    assert "makespan" in cli("solve example10 --objective speed").refusal()


def test_a_report_names_its_objective_and_never_mixes_two(cli, day):
    out = cli("bench", day, "--methods fifo --summary s.md --cost-plot p.svg").out
    assert "Methods side by side: max delay (min)" in out
    assert "fifo max delay" in Path("s.md").read_text()
    assert "Max delay (min) against time" in Path("p.svg").read_text()
    assert "max delay" not in cli("bench", day, "--methods fifo --objective cost").out
    rows = pd.read_csv("results.csv")
    assert list(rows["objective"]) == ["max-delay", "cost"]
    assert "cost and max-delay" in cli("report results.csv").refusal()
    assert "max delay (min)" in cli("report results.csv --objective max-delay").out
    assert "no stored run" in cli("report results.csv --objective makespan").refusal()
    assert "cost and max-delay" in cli("bench example10", day).refusal()


def test_tradeoff_prints_saves_and_plots_its_points(cli, day):
    run = cli("tradeoff", day, "--against max-delay --output rows.csv --plot p.svg")
    assert (run.code, run.out.splitlines()[0]) == (0, "Cost against max delay (min): day")
    rows = pd.read_csv("rows.csv")[["limit", "value", "cost", "bound", "status"]]
    assert rows.values.tolist() == [[10, 10, 1000, 1000, "optimal"], [20, 20, 20, 20, "optimal"]]
    assert "proven optimal" in Path("p.svg").read_text()
    line = "--against max-delay --method tabu --iterations 50 --json --plot p.svg"
    found = cli("tradeoff", day, line).json
    assert [(p["cost"], p["status"]) for p in found["points"]] == [
        (1000, "feasible"),
        (20, "feasible"),
    ]
    assert "proven optimal" not in Path("p.svg").read_text()
    Path("first.json").write_text(json.dumps({"schedule": found["points"][0]["schedule"]}))
    assert cli("check", day, "first.json --json").json["cost"] == 10


def test_tradeoff_keeps_its_points_after_ctrl_c(cli, day, monkeypatch):
    def interrupted(instance, choice, seconds, options, initial, _, limit=None):
        is_due = limit is not None and limit.value == 10
        stop = (
            (lambda _: options.cancelled.is_set() or signal.raise_signal(signal.SIGINT))
            if is_due
            else None
        )
        return run_method(instance, choice, seconds, options, initial, stop, limit)

    run_method = tradeoff.run_method
    monkeypatch.setattr(tradeoff, "run_method", interrupted)
    assert cli("tradeoff", day, "--against max-delay --output rows.csv").code == 130
    assert list(pd.read_csv("rows.csv")["value"]) == [10, 20]


def test_tradeoff_says_why_it_has_no_points(cli):
    write(Instance([Flight(name, (5, 5), duration=5, deadline=6) for name in "AB"]), "tight.json")
    run = cli("tradeoff tight.json --against makespan --output rows.csv")
    assert (run.code, run.out, Path("rows.csv").exists()) == (1, "", False)
    assert "(infeasible): 2 flights cannot all be served" in run.err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--points 1", "--points"),
        ("--method fifo", "fifo"),
        ("--objective makespan", "--against"),
        ("--output rows.txt", ".csv or .json"),
        ("--output day.json", "input"),
        ("--plot p.gif", ".png"),
    ],
)
def test_tradeoff_refuses_bad_options(cli, day, options, cause):
    assert cause in cli("tradeoff", day, "--against makespan", options).refusal()
