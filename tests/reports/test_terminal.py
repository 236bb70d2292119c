from dataclasses import replace

import pytest

from runway_mip import (
    Between,
    Fairness,
    Flight,
    Instance,
    Layout,
    Progress,
    Result,
    Rules,
    Runway,
    Slot,
    check,
    with_separation,
)
from runway_mip._files.wake.faa import faa_table
from runway_mip._reports.columns import aligned
from runway_mip._reports.figures import AirlineRow, airline_rows, amount, fifo_verdict, percent
from runway_mip._reports.live import progress_text
from runway_mip._reports.terminal import show_result

TRIO = Instance(
    [
        Flight("A", (2, 2), duration=2, deadline=10, late=[(0, 1)], airline="X"),
        Flight("[b]B", (2, 2), duration=2, deadline=10, late=[(0, 10)], airline="Y"),
        Flight("C", (9, 12), duration=2, deadline=10, early=[(0, 0.5)], queued=0),
    ],
    name="trio",
)
SLOTS = [Slot("[b]B", 1, 0), Slot("A", 1, 2), Slot("C", 1, 6)]


@pytest.fixture
def summary(capsys, monkeypatch):
    monkeypatch.delenv("FORCE_COLOR", raising=False)

    def show(instance=TRIO, **more):
        verdict = check(instance, SLOTS)
        costs = {"cost": verdict.cost, "real_cost": verdict.real_cost, "bound": 2}
        result = Result(instance="trio", method="exact", status="feasible", seconds=0.5, **costs)
        result = replace(result, schedule=verdict.schedule, engines={"programme": 1, "open": 1})
        show_result(instance, result, fifo_verdict(instance), whole=False, **more)
        return capsys.readouterr().out

    return show


def test_the_summary_has_every_figure(summary):
    assert summary().splitlines() == [
        "trio: 3 flights, 1 runway, exact in 0.50 s",
        "Status    feasible",
        "Cost      2.50",
        "Bound     2",
        "Gap       20.00%",
        "Saving    19 (88.37%) against FIFO at 21.50",
        "Delay     2 min in total, 2 min at worst (flight A)",
        "On time   1 of 3 (1 early, 1 late)",
        "Blocks    programme 1, open 1",
        "",
        "Flight  Runway  Start  Finish   Window  Deviation  Cost",
        "[b]B         1      0       2        2    on time     0",
        "A            1      2       4        2     2 late     2",
        "C            1      6       8  9 to 12    1 early  0.50",
    ]


def test_a_terminal_gets_colour_unless_no_color_is_set(summary, monkeypatch):
    plain = summary()
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    coloured = summary()
    assert "\x1b[" in coloured
    assert "[b]B" in coloured
    monkeypatch.setenv("NO_COLOR", "1")
    assert summary() == plain


def test_a_fifo_that_breaks_a_rule_is_marked(summary):
    first, second, third = TRIO.flights
    tight = replace(TRIO, flights=(first, replace(second, deadline=2), third))
    assert "against FIFO at 21.50, which breaks the deadline rule" in summary(tight)


def test_the_faa_table_is_marked(summary):
    flights = [replace(flight, flight_class="dep_small") for flight in TRIO.flights]
    instance = replace(TRIO, flights=flights, separation=faa_table("min"))
    assert "not for operational use" in summary(instance)


def test_airlines_are_compared_with_fifo_period_by_period(summary):
    fair = replace(TRIO, rules=Rules(fair=Fairness(periods=(5,))))
    rows = airline_rows(fair, check(fair, SLOTS).schedule, fifo_verdict(fair).schedule)
    assert [(row.airline, row.period) for row in rows] == [(None, 2), ("X", 1), ("Y", 1)]
    assert rows[1] == AirlineRow("X", 1, 1, factor=2, delay=2, cost=2, fifo_cost=0, change=2)
    assert rows[2] == AirlineRow("Y", 1, 1, factor=0.2, delay=0, cost=0, fifo_cost=20, change=-20)
    assert "Real cost 2.50\n" in summary(fair)
    assert "Y, period 1             1     0.2      0     0       20     -20" in summary(fair)


def test_no_conflict_is_cut_short(capsys):
    result = Result(instance="", method="exact", status="infeasible", seconds=0, reason="a clash")
    show_result(TRIO, replace(result, conflict=("A", "C")), None, whole=False)
    assert "a clash\nConflict  these flights cannot all be served: A, C" in capsys.readouterr().out


def test_small_figures_are_not_rounded_to_nothing():
    assert list(map(amount, [-0.0, 0.00123, 0.5, 1234.5])) == ["0", "0.00123", "0.50", "1,234.50"]
    assert list(map(percent, [0, 2e-6, 0.119])) == ["0%", "0.0002%", "11.90%"]


def test_the_live_line_shows_what_is_known():
    assert progress_text(Progress(0.2, None, None)).startswith("0 s  no schedule yet")
    assert progress_text(Progress(3, 200, 150)).startswith("3 s  cost 200  bound 150  gap 25.00%")


def test_wide_letters_keep_every_column_aligned():
    assert aligned(["東京", "abc"], flush_left=False) == ["東京", " abc"]


def test_no_saving_is_claimed_where_fifo_has_no_times_to_go_by(summary):
    flights = [replace(flight, queued=None) for flight in TRIO.flights]
    text = summary(replace(TRIO, flights=flights, rules=Rules(fair=Fairness())))
    assert "Saving    none claimed: no flight has a release or a queue time" in text
    assert "against FIFO" not in text
    assert "Factor" in text
    assert "In FIFO" not in text


def test_what_was_read_follows_the_heading(summary):
    assert summary(understood="3 flights").splitlines()[1] == "Read      3 flights"


def test_a_layout_is_shown_by_name(summary):
    closed = [(20 + hour, 20.5 + hour) for hour in range(5)]
    runways = [Runway("25C"), Runway("18", serves=["takeoff"], closed=closed)]
    text = summary(replace(TRIO, layout=Layout(runways, [Between(("25C", "18"), 1)])))
    assert (
        "Runways   25C: 3 flights; separated from 18\n"
        "          18: 0 flights; serves takeoff; "
        "closed 20 to 20.50, 21 to 21.50, 22 to 22.50, and 2 more; separated from 25C\n"
    ) in text
    assert text.splitlines()[-1].split()[:2] == ["C", "25C"]


def test_the_consolidated_separations_are_marked_too(summary):
    flights = [replace(flight, flight_class="F", operation="landing") for flight in TRIO.flights]
    text = summary(with_separation(replace(TRIO, flights=flights), "cwt"))
    assert "the FAA CWT separations are for research" in text
