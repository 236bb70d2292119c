import csv
import math

import pytest

from runway_mip import read
from runway_mip._studies.analysis.gaps import comparable, to_frame
from runway_mip._studies.analysis.latex import to_latex
from runway_mip._studies.analysis.plots import cost_against_time, performance_profile, save
from runway_mip._studies.analysis.summary import side_by_side, summary
from runway_mip._studies.analysis.tables import to_csv, to_markdown, to_text
from runway_mip._studies.content_hash import content_hash
from tests.studies.helpers import record

RECORDS = [
    record("a", "exact", 80.0, bound=80.0, status="optimal", seconds=3.0),
    record("a", "tabu", 100.0, seconds=0.0),
    record("b", "exact", 100.0, bound=90.0, seconds=8.0, progress=[[2.0, 100.0, None]]),
    record("b", "tabu", 100.0, seconds=0.5),
    record("zero", "exact", 0.0, bound=0.0, status="optimal", seconds=5.0),
    record("zero", "tabu", 5.0, seconds=0.0),
]
HOSTILE = "=[red]$a_b$ | 5% & \\x\x1b"


def test_a_gap_says_what_it_is_to():
    rows = to_frame([*RECORDS, record("c", "tabu", 40.0), record("c", "fifo", 50.0), record("d")])
    assert list(rows["gap"][:-1]) == pytest.approx([0, 0.2, 0.1, 0.1, 0, 1, 0, 0.2])
    assert list(rows["gap_to"][:-1:2]) == ["optimum", "bound", "optimum", "best"]
    assert list(rows["gap_to_best"][2:4]) == [0, 0]
    assert math.isnan(rows["gap"].iloc[-1])


def test_reference_values_go_by_content_and_not_by_name():
    known = content_hash(read("example10"))
    rows = to_frame([record("x", cost=40.0, instance_hash=known), record("example10", cost=40.0)])
    assert list(rows["reference"]) == [29, 40]
    assert list(rows["gap_to"]) == ["optimum", "best"]


def test_the_rounding_of_a_reference_is_no_gap_and_no_bug(caplog):
    for cost in (28.996, 29.004):
        row = to_frame([record(cost=cost, instance_hash=content_hash(read("example10")))]).iloc[0]
        assert (row["gap"], row["gap_to"]) == (0, "optimum")
    assert not caplog.records


@pytest.mark.parametrize("claim", [{"bound": 60.0}, {"status": "infeasible"}])
def test_a_bound_above_a_checked_cost_is_reported_and_not_used(claim, caplog):
    rows = to_frame([record(method="exact", **claim), record(cost=50.0)])
    assert rows["gap_to"][1] == "best"
    assert "This is a bug" in caplog.text


def test_summary_keeps_optima_and_bounds_apart():
    exact, tabu = summary(comparable(RECORDS)).frame.to_dict("records")
    assert (exact["proven"], exact["at best"], tabu["proven"], tabu["at best"]) == (2, 3, 0, 1)
    assert (tabu["mean gap\nto optimum"], tabu["worst gap\nto optimum"]) == (0.6, 1)
    assert tabu["mean gap\nto bound"] == pytest.approx(0.1)
    assert exact["seconds"] == pytest.approx((4 * 9 * 6) ** (1 / 3) - 1)


def test_a_crash_counts_at_the_time_limit():
    runs = [record("a", status="error", seconds=None, time_limit=7.0)]
    assert math.isnan(summary(comparable(runs)).frame["seconds"][0])
    runs.append(record("b", cost=1.0, seconds=1.0, time_limit=7.0))
    assert summary(comparable(runs)).frame["seconds"][0] == pytest.approx(3)


def test_runs_with_other_options_or_content_are_never_pooled():
    runs = comparable(
        [
            record(cost=9.0),
            record(cost=8.0, time_limit=5.0),
            record(cost=7.0, instance_hash="123456789", rules="max-shift 2"),
            record(cost=6.0, instance_hash="987654321"),
        ]
    )
    assert list(runs["method"][:2]) == ["tabu (60 s)", "tabu (5 s)"]
    assert list(runs["instance"][1:]) == ["a (a)", "a (max-shift 2)", "a (987654)"]


def test_side_by_side_marks_proofs_and_missing_seeds():
    table = side_by_side(comparable([*RECORDS[:2], record("a", "tabu", seed=1)]))
    assert "a 10 1 optimum 80 80* 0% 100 (1 of 2) 20.00%" in " ".join(to_text(table, 999).split())


def test_a_narrow_terminal_gets_the_columns_in_blocks():
    lines = to_text(side_by_side(comparable(RECORDS)), 45).splitlines()
    rows = [line for line in lines if line.startswith("zero")]
    assert len(rows) == 2
    assert max(map(len, rows)) <= 45
    assert rows[1].endswith("100.00%")


def test_users_text_stays_text():
    table = side_by_side(comparable([record(HOSTILE, cost=1.0)]))
    assert r"=[red]$a_b$ | 5% & \x\x1b" in to_text(table, 999)
    assert r"| =\[red\]\$a\_b\$ \| 5% \& \\x\\x1b |" in to_markdown(table)
    assert r"={[}red]\$a\_b\$ \textbar{} 5\% \& \textbackslash{}x" in to_latex(table)
    assert list(csv.reader(to_csv(table.frame).splitlines()))[1][0] == "'" + HOSTILE


def test_the_summary_of_replays_has_their_displacement_and_steps():
    records = [
        record("a", "exact", 5.0, displacement=1.0, steps=4, steps_proven=3),
        record("b", "exact", 5.0, displacement=2.0, steps=6, steps_proven=6),
    ]
    row = summary(comparable(records)).frame.iloc[0]
    assert list(row[["mean\ndisplacement", "steps", "steps\nproven"]]) == [1.5, 10, 9]
    assert "steps" not in summary(comparable(RECORDS)).frame


def test_the_profile_counts_the_time_to_the_best_cost():
    exact, tabu = performance_profile(comparable(RECORDS)).axes[0].lines
    assert dict(zip(*exact.get_data(), strict=True)) == pytest.approx({1: 2 / 3, 4: 1, 8: 1})
    assert list(tabu.get_ydata()) == pytest.approx([1 / 3, 1 / 3])


def test_the_profile_divides_by_all_problems():
    records = [
        *(record(name, "exact", 1.0) for name in "abc"),
        record("a", "tabu", 1.0),
        record("a", "tabu", 2.0, seed=1),
        record("unsolved", "exact"),
        record("impossible", "exact", status="infeasible"),
    ]
    exact, tabu = performance_profile(comparable(records)).axes[0].lines
    assert (exact.get_ydata()[-1], tabu.get_ydata()[-1]) == pytest.approx((3 / 4, 1 / 8))


def test_cost_against_time_draws_the_progress(tmp_path):
    name = "$\\nonsense$"
    run = record(name, f"_{name}", 5.0, seconds=4.0, progress=[[1, None, 2], [2, 9, 2], [3, 5, 2]])
    figure = cost_against_time(comparable([run]))
    assert figure.axes[0].lines[0].get_xydata().tolist() == [[2, 9], [3, 5], [4, 5]]
    save(figure, tmp_path / "cost.png")
    assert (tmp_path / "cost.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("draw", [performance_profile, cost_against_time])
def test_plots_of_runs_with_no_schedule_are_empty(draw):
    assert not any(axes.lines for axes in draw(comparable([record()])).axes)
