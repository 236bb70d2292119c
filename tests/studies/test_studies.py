import pandas as pd
import pytest

from runway_mip import Flight, Instance, read
from runway_mip._studies.experiments.shifts import plan_shifts, shift_plot, shift_table
from runway_mip._studies.experiments.thesis import study_cases, study_tables
from runway_mip._studies.harness.run import Limits
from runway_mip._studies.harness.runner import Harness
from tests.studies.helpers import record


def test_the_study_reproduces_the_published_fifo_figures_and_resumes(cli, folder):
    line = "study --days 3 --flights 40 --methods thesis-tabu --summary s.md --summary s.csv"
    code, out, _ = cli(line)
    text = (folder / "s.md").read_text()
    assert code == 0
    assert "| total cost | 3,310,366.29 |" in text
    assert "| total cost | 3,965,360.80 |" in text
    assert "| mean delay | 69.1" in text
    assert "over 3 simulated days" in text
    costs = pd.read_csv("study.csv").pivot(index="instance", columns="method", values="cost")[2:]
    savings = 100 * (1 - costs["thesis-tabu"] / costs["fifo"])
    row = pd.read_csv("s.csv").iloc[1]
    assert row["saving (%)"] == pytest.approx(savings.mean())
    assert row["high"] - row["saving (%)"] == pytest.approx(4.302653 * savings.sem())
    _, again, err = cli(line)
    assert again == out
    assert "10 of 10 runs are already" in err


def test_the_study_shows_runs_that_have_no_schedule():
    cases = study_cases(1, 5)
    tables = study_tables(cases, [record(case.name, "fifo", schedule=None) for case in cases])
    assert [table.frame["fifo"][0] for table in tables] == ["unknown", "unknown"]


def test_shifts_run_from_the_queue_to_the_free_optimum(cli, folder):
    code, _, _ = cli("shifts example10 --limits 9,0 --summary s.csv --plot p.png --jobs 1")
    rows = pd.read_csv("s.csv")
    assert code == 0
    assert list(rows["max shift"]) == ["0", "9", "none"]
    assert list(rows["status"]) == ["optimal"] * 3
    assert list(rows["cost"][1:]) == [29, 29]
    assert 29 < rows["cost"][0] <= 40
    assert rows["saving"][2] == pytest.approx(11 / 40)
    assert (folder / "p.png").exists()


def test_shifts_share_schedules_upward_and_bounds_downward():
    harness = Harness(limits=Limits(time_limit=1, threads=None, iterations=None, grace=1))
    runs = plan_shifts(harness, read("example10"), [0, 1, 2])
    outcomes = [
        {"cost": 100.0},
        {"status": "infeasible"},
        {"cost": 80.0, "bound": 50.0},
        {"cost": 90.0, "bound": 60.0},
        {"cost": 70.0, "bound": 40.0},
    ]
    records = [
        record(method=run.method.name, run=run.key, **outcome)
        for run, outcome in zip(runs, outcomes, strict=True)
    ]
    table = shift_table(runs, records)
    assert table.frame.loc[0, ["cost", "bound", "gap"]].isna().all()
    assert list(table.frame["cost"][1:]) == [80, 80, 70]
    assert list(table.frame["bound"][1:]) == [60, 60, 40]
    assert list(shift_plot(table).axes[0].lines[0].get_ydata()[1:]) == pytest.approx([20, 20])


def test_shifts_claim_no_saving_where_fifo_has_no_times_to_go_by():
    harness = Harness(limits=Limits(time_limit=1, threads=None, iterations=None, grace=1))
    runs = plan_shifts(harness, Instance([Flight("A", (480, 480))]), [0])
    table = shift_table(runs, [record(method=r.method.name, run=r.key, cost=1.0) for r in runs])
    assert table.frame["saving"].isna().all()
    assert "no flight has a release or a queue time" in table.notes[0]
