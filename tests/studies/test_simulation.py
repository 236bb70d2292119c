import re
import statistics
import subprocess
from collections import Counter
from dataclasses import replace

import pytest

from runway_mip import Between, InputError, Layout, Runway, read, simulate, solve, write
from runway_mip._files.bundled import bundled_folder, bundled_instances
from runway_mip._studies.content_hash import content_hash

AIRPORT = Layout(
    [
        Runway("L", closed=[(6000, 7200)]),
        Runway("C", serves=["arr_small", "arr_large"]),
        Runway("R", serves=["takeoff"]),
    ],
    [Between(("L", "C"), {"landing": {"landing": 40}})],
)


def fifo_delays(day):
    free = 0
    for flight in day.flights:
        free = max(free, flight.release) + flight.duration
        yield max(0, free - flight.window[1])


def test_days_match_the_figures_of_the_thesis_rule():
    delays = [delay for seed in range(40) for delay in fifo_delays(simulate(seed=seed))]
    # Each margin is about three standard errors.
    assert statistics.fmean(delays) == pytest.approx(71.0, abs=1.2)
    assert statistics.pstdev(delays) == pytest.approx(60.0, abs=0.8)
    assert delays.count(0) / len(delays) == pytest.approx(0.27, abs=0.01)


def test_windows_follow_the_rule():
    day = simulate()
    assert len(day.flights) == 630
    assert day.flights[0].release == 0
    for flight, delay in zip(day.flights, fifo_delays(day), strict=True):
        assert flight.window[1] - flight.window[0] == pytest.approx(20 if delay else 30)
        assert delay == 0 or 30 <= delay <= min(240, flight.release + 1e-5)
        assert flight.deadline is None
        assert flight.duration == {"landing": 2, "takeoff": 2.57}[flight.operation]


def test_a_seed_gives_one_day_for_ever():
    assert content_hash(simulate(seed=1)) == "969d5ec2408e25fb"
    wake_day = simulate(200, 2, weight_classes=(1, 2, 1), airlines=7, hourly_profile=(1, 3))
    assert content_hash(wake_day) == "08ab97ae25b5ddcc"
    assert simulate(20, 1).flights != simulate(20, 2).flights


def test_airlines_change_nothing_else():
    flights = simulate(60, airlines=3).flights
    assert {flight.airline for flight in flights} == {"A1", "A2", "A3"}
    assert tuple(replace(flight, airline=None) for flight in flights) == simulate(60).flights


def test_rates_and_shares():
    day = simulate(4000, mean_gap=5, landing_share=0.8, landing_duration=1, first_release=100)
    assert day.flights[0].release == 100
    assert day.flights[-1].release / 4000 == pytest.approx(5, rel=0.05)
    assert Counter(flight.duration for flight in day.flights)[1] == pytest.approx(3200, rel=0.03)


def test_hourly_profile_repeats_and_keeps_the_mean_gap():
    releases = [flight.release for flight in simulate(4000, hourly_profile=[0, 1, 3]).flights]
    hours = Counter(int(release // 60) % 3 for release in releases)
    assert (releases[0], hours[0]) == (60, 0)
    assert hours[2] / hours[1] == pytest.approx(3, rel=0.12)
    assert releases[-1] / 4000 == pytest.approx(2.28, rel=0.05)


def test_fifo_meets_the_drawn_delay_under_wake_separation():
    day = simulate(80, weight_classes=(1, 0, 1), delays=(45, 45, 45), first_release=100)
    classes = {flight.flight_class for flight in day.flights}
    assert classes == {"arr_small", "arr_heavy", "dep_small", "dep_heavy"}
    assert day.separation["arr_heavy"]["arr_small"] == pytest.approx(196 / 60)
    deviations = [slot.deviation for slot in solve(day, "fifo").schedule]
    assert deviations == pytest.approx([45] * 80, abs=1e-5)


@pytest.mark.parametrize(
    ("runways", "delay"), [({"runways": 2}, 45), ({"layout": AIRPORT, "time_unit": "s"}, 2700)]
)
def test_fifo_meets_the_drawn_delay_on_the_runways_of_the_day(runways, delay):
    day = simulate(80, **runways, load=1.2, delays=(45, 45, 45), first_release=100)
    schedule = solve(day, "fifo").schedule
    assert len({slot.runway for slot in schedule}) == day.runways > 1
    assert [slot.deviation for slot in schedule] == pytest.approx([delay] * 80, abs=1e-5)
    assert schedule[0].cost == pytest.approx(45 * 200 / 3)


@pytest.mark.parametrize("runways", [{"runways": 3}, {"layout": AIRPORT, "time_unit": "s"}])
def test_the_load_is_the_traffic_over_what_fifo_serves(runways):
    def overrun(load):
        day = simulate(2000, **runways, load=load)
        return solve(day, "fifo").schedule[-1].start / day.flights[-1].release

    assert overrun(0.7) == pytest.approx(1, abs=0.01)
    assert overrun(1.5) == pytest.approx(1.5, rel=0.08)


@pytest.mark.parametrize(
    ("serves", "kinds"),
    [
        (["landing"], {("landing", None)}),
        (["arr_heavy", "dep_small"], {("landing", "arr_heavy"), ("takeoff", "dep_small")}),
        (["heavy"], {("landing", "arr_heavy"), ("takeoff", "dep_heavy")}),
        (["X", "Y"], {(operation, name) for operation in ("landing", "takeoff") for name in "XY"}),
    ],
)
def test_flights_suit_the_layout(serves, kinds):
    layout = Layout([Runway("A", serves=serves)])
    flights = simulate(40, layout=layout).flights
    assert {(flight.operation, flight.flight_class) for flight in flights} == kinds
    assert len(simulate(1, layout=layout).flights) == 1


def test_targets_earliness_and_rates():
    day = simulate(60, first_release=30, targets=True, max_early=5, rates=(60, 600), time_unit="s")
    for flight in day.flights:
        assert flight.window == (flight.queued + flight.duration,) * 2
        assert flight.release == flight.queued - 300 == round(flight.release)
    rates = [curve[0][1] for flight in day.flights for curve in (flight.early, flight.late)]
    assert 1 <= min(rates) < 2 < 9 < max(rates) <= 10


def test_the_command_takes_a_layout_with_its_unit_from_an_instance(cli):
    write(simulate(3, layout=AIRPORT, time_unit="s"), "airport.json")
    line = "simulate --flights 9 --layout airport.json --load 1.1 --output d.json"
    assert cli(line)[0] == 0
    assert read("d.json") == simulate(9, layout=AIRPORT, time_unit="s", load=1.1)
    assert cli(line, "--time-unit", "min")[0] == cli(line, "--mean-gap", 2)[0] == 2


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"flights": -1}, "number of flights"),
        ({"flights": 10**9}, "limit"),
        ({"seed": 0.5}, "seed"),
        ({"mean_gap": float("nan")}, "mean gap"),
        ({"landing_share": 1.5}, "share of landings"),
        ({"delays": (0, 9, 5)}, "in that order"),
        ({"weight_classes": (1, 1)}, "three shares"),
        ({"hourly_profile": (0, 0)}, "not all 0"),
        ({"flights": 0, "hourly_profile": "12"}, "list of numbers"),
        ({"load": 0}, "the load"),
        ({"load": 1, "landing_duration": 0, "takeoff_duration": 0}, "nothing spaces"),
        ({"rates": (3, 1)}, "least and the greatest"),
        ({"time_unit": "h"}, "min or s"),
        ({"layout": "file.json"}, "must be a Layout"),
        ({"layout": AIRPORT, "runways": 2}, "the layout has 3"),
        ({"layout": Layout([Runway("A", serves=["takeoff"])]), "landing_share": 1}, "serves none"),
        ({"cost_shape": "round"}, "convex or banded"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(InputError, match=cause):
        simulate(**options)


def test_the_command_writes_what_python_gives(cli):
    line = "simulate --flights 9 --seed 4 --delays=-5,0,90 --weight-classes 1,2,1 --output d.json"
    assert cli(line, "--deadline", 99)[0] == 0
    day = simulate(9, 4, delays=(-5, 0, 90), weight_classes=(1, 2, 1), deadline=99)
    assert read("d.json") == day


def test_the_readme_remakes_the_suites(cli, folder):
    script = re.search(r"```sh\n(.*?)```", (bundled_folder() / "README.md").read_text(), re.S)[1]
    # The shell only spells the commands out, which spares starting a process for each.
    lines = subprocess.check_output(["sh", "-ec", script.replace("runway-mip", "echo")], text=True)
    for suite in ("small", "medium", "congested"):
        (folder / "instances" / suite).mkdir(parents=True)
    assert {cli(line)[0] for line in lines.splitlines()} == {0}
    remade = {file.stem: read(file) for file in folder.glob("instances/*/*.json")}
    assert set(remade) == set(bundled_instances()) - {"example10", "aicm-day", "aicm-day-banded"}
    assert remade == {name: read(name) for name in remade}
