"""The files in format1/ to format3/ are what users have stored. Add files; never change these."""

import json
from dataclasses import replace

import pytest

from runway_mip import (
    Between,
    Fairness,
    Flight,
    Layout,
    Precedence,
    Rules,
    Runway,
    Slot,
    check,
    read,
    read_schedule,
    write,
)
from runway_mip._problem.clock import Clock
from tests.files.helpers import FIXTURES

FORMAT_1 = FIXTURES / "format1"
FORMAT_2 = FIXTURES / "format2"
FORMAT_3 = FIXTURES / "format3"


def test_a_format_1_instance_keeps_its_meaning():
    instance = read(FORMAT_1 / "instance.json")
    assert (instance.name, instance.runways, instance.cost_shape) == ("every key", 2, "banded")
    assert (instance.early, instance.late) == (((0, 1),), ((0, 2), (10, 3)))
    assert instance.separation["heavy"] == {"heavy": 1.5, "small": 3}
    assert instance.clock == Clock("hh:mm", day_start=4 * 3600)
    assert instance.rules == Rules(
        fair=Fairness(exponent=3, periods=(720,), max_delay=90),
        max_shift=2,
        precedences=[Precedence("007", "=B", 30)],
        window_order=True,
    )
    assert instance.flights == (
        Flight(
            "007",
            (485, 490),
            release=480,
            deadline=540,
            duration=2,
            early=[(0, 0.5)],
            late=[(0, 4)],
            queued=481,
            flight_class="heavy",
            operation="landing",
            airline="Ñu",
        ),
        Flight("=B", (500, 500), flight_class="small", operation="takeoff"),
    )


@pytest.mark.parametrize("name", ["schedule.csv", "schedule.json", "schedule.xlsx", "result.json"])
@pytest.mark.parametrize("gives_instance", [False, True])
def test_a_format_1_schedule_keeps_its_meaning(name, gives_instance):
    instance = read(FORMAT_1 / "instance.json")
    schedule = read_schedule(FORMAT_1 / name, instance if gives_instance else None)
    assert [(s.id, s.runway, s.start) for s in schedule] == [("007", 1, 480), ("=B", 2, 510.5)]
    verdict = check(instance, schedule)
    assert verdict.feasible
    assert verdict.real_cost == 3 * 0.5 + 10.5 * 3


def test_an_instance_is_still_written_in_format_1(tmp_path):
    write(read(FORMAT_1 / "instance.json"), tmp_path / "again.json")
    stored = json.loads((FORMAT_1 / "instance.json").read_bytes())
    stored["flights"][1] |= {"release": 0, "duration": 0}
    assert json.loads((tmp_path / "again.json").read_bytes()) == stored


def test_a_format_2_instance_keeps_its_meaning():
    instance = read(FORMAT_2 / "instance.json")
    assert (instance.runways, instance.freeze) == (3, 10)
    assert instance.layout == Layout(
        [
            Runway("09"),
            Runway("25L", serves=["landing", "small"], closed=[(600, 900)]),
            Runway("25C"),
        ],
        [Between(("09", "25L"), {"landing": {"landing": 3}}), Between(("25C", "25L"), 1.5)],
    )
    assert [(f.runways, f.appears) for f in instance.flights] == [
        (("09", "25C"), 420),
        (None, None),
    ]


@pytest.mark.parametrize("name", ["schedule.csv", "schedule.json"])
def test_format_2_is_read_and_written_back_byte_for_byte(tmp_path, name):
    instance = read(FORMAT_2 / "instance.json")
    verdict = check(instance, read_schedule(FORMAT_2 / name, instance))
    assert (verdict.feasible, verdict.cost) == (True, 6)
    for what, stored in ((instance, "instance.json"), (verdict.schedule, name)):
        write(what, tmp_path / stored)
        assert (tmp_path / stored).read_bytes() == (FORMAT_2 / stored).read_bytes()


@pytest.mark.parametrize(("objective", "value"), [("makespan", 3.5), ("max-delay", 2.5)])
def test_format_3_is_read_and_written_back_byte_for_byte(tmp_path, objective, value):
    stored, again = FORMAT_3 / f"{objective}.json", tmp_path / "again.json"
    instance = read(stored)
    verdict = check(instance, [Slot("A", 1, 480), Slot("B", 1, 482)])
    assert (instance.objective, verdict.cost, verdict.real_cost) == (objective, value, 5)
    write(instance, again)
    assert again.read_bytes() == stored.read_bytes()
    write(replace(instance, objective="cost"), again)
    plain = json.loads(again.read_bytes())
    assert (plain["format"], "objective" in plain) == (1, False)
