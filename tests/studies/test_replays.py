from dataclasses import replace

import pandas as pd

from runway_mip import Flight, Instance, Slot, bench, read, replay
from runway_mip._studies.experiments.noise import keep_order
from runway_mip._studies.harness.store import read_records

PEEKING = """
from pathlib import Path
import runway_mip

def fifo(instance):
    with Path("seen").open("a") as seen:
        print(len(instance.flights), file=seen)
    return runway_mip.solve(instance, "fifo")
"""


def test_methods_are_compared_as_replanners_and_resumed(cli, folder):
    (folder / "own.py").write_text(PEEKING)
    line = "bench example10 --replay --notice 3 --freeze 1 --methods exact,own:fifo"
    assert cli(line)[0] == 0
    ours, theirs = read_records(folder / "results.csv")
    expected = replay(read("example10"), notice=3, freeze=1)
    assert (ours["status"], ours["bound"]) == ("feasible", None)
    assert (ours["cost"], ours["displacement"]) == (expected.cost, expected.displacement)
    assert (theirs["cost"], theirs["steps"], theirs["steps_proven"]) == (40, expected.steps, 0)
    seen = list(map(int, (folder / "seen").read_text().split()))
    assert (len(seen), max(seen) < 10) == (expected.steps, True)
    assert "2 of 2 runs are already" in cli(line)[2]


def test_stored_replays_tell_apart_all_that_decides_them(folder):
    def day(appears, freeze):
        return Instance(
            [Flight("A", (9, 9), release=9, appears=appears)], name="day", freeze=freeze
        )

    options = {"methods": "fifo", "output": "r.csv"}
    bench([day(0, 0), day(1, 0), day(0, 1)], replay=True, **options)
    bench(day(0, 0), replay=True, displacement=2, **options)
    bench([day(0, 0), day(1, 1)], **options)
    bench(day(None, 5), replay=True, notice=9, freeze=0, **options)
    assert len(pd.read_csv("r.csv")) == 5


def test_a_replay_that_fails_claims_nothing_of_the_instance(folder):
    flight = Flight("A", (2, 2), deadline=2, appears=5)
    (row,) = bench(Instance([flight]), methods="exact", replay=True).itertuples()
    assert (row.status, pd.isna(row.cost)) == ("unknown", True)
    assert "the step at 5 has no schedule" in row.reason


def test_a_closure_applies_to_each_number_of_runways(cli):
    assert cli("bench example10 --methods fifo --runways 1,2 --close 1=0,100")[0] == 0
    rows = pd.read_csv("results.csv")
    assert list(rows["runways"]) == [1, 2]
    assert rows["cost"][0] > rows["cost"][1] == 40


def test_the_first_order_holds_whoever_is_late():
    flights = [Flight(name, (12, 12), release=5, duration=2) for name in "ABC"]
    plan = [Slot("C", 1, 8), Slot("B", 2, 9), Slot("A", 1, 14)]
    flights[2] = replace(flights[2], release=20)
    verdict = keep_order(Instance(flights, runways=2), plan)
    assert [(s.id, s.runway, s.start) for s in verdict.schedule] == [
        ("B", 2, 9),
        ("C", 1, 20),
        ("A", 1, 22),
    ]
