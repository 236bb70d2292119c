"""JSON, OR-Library and bundled instances."""

import json

import pytest

from runway_mip import Fairness, InputError, Instance, read, to_frame, write
from runway_mip._files.bundled import bundled_instances
from runway_mip._problem.instance import spacing
from tests.files.helpers import FIXTURES, awkward_instance, saved
from tests.random_instances import random_instance, random_rules
from tests.shared_data import shared_file

ORLIB = "3 10\n1 20 30 90 1.5 2 99999 3\n15\n2 21 31 91 1 4 3 68 15 3 22 32 92 1 1\n8 8 -1"
ENCODINGS = ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


def instances_of_every_kind():
    yield from (Instance(()), awkward_instance(), read(FIXTURES / "format1" / "instance.json"))
    yield read(FIXTURES / "format2" / "instance.json")
    yield from (random_instance(seed, rules=random_rules(seed)) for seed in range(30))


def test_json_loses_nothing(tmp_path):
    for instance in instances_of_every_kind():
        write(instance, tmp_path / "copy.json")
        assert read(tmp_path / "copy.json") == instance


def test_a_frame_loses_nothing():
    for instance in instances_of_every_kind():
        assert read(to_frame(instance)) == instance


def test_json_takes_numbered_flights_nulls_and_short_forms(tmp_path):
    flight = {"id": 7, "window": [0, 1], "deadline": 9, "queued": None}
    flight |= {"class": "Heavy", "operation": "Arrival"}
    document = {"rules": {"fair": True}, "separation": "faa", "flights": [flight]}
    instance = read(saved(tmp_path, json.dumps(document), "short.json"))
    (flight,) = instance.flights
    assert (instance.name, instance.rules.fair) == ("short", Fairness())
    assert (flight.id, flight.operation, flight.flight_class) == ("7", "landing", "arr_heavy")
    assert instance.separation["arr_heavy"]["arr_heavy"] == 96 / 60


def test_orlib_maps_its_fields_and_ignores_the_diagonal(tmp_path):
    instance = read(saved(tmp_path, ORLIB, "three"))
    first, second, third = instance.flights
    assert (first.id, first.release, first.window, first.deadline) == ("1", 20, (30, 30), 90)
    assert (first.queued, first.duration, first.early, first.late) == (
        30,
        0,
        ((0, 1.5),),
        ((0, 2),),
    )
    assert (instance.freeze, [flight.appears for flight in instance.flights]) == (10, [1, 2, 3])
    assert first.flight_class == second.flight_class != third.flight_class
    pairs = [(first, second), (second, first), (second, third), (third, first)]
    assert [spacing(instance, *pair) for pair in pairs] == [3, 3, 15, 8]


@pytest.mark.parametrize("name", ["airland6", "airland8"])
def test_orlib_classes_keep_every_separation(name):
    path = shared_file(f"orlib/{name}.txt")
    instance, numbers = read(path), list(map(float, path.read_text().split()))[2:]
    width = 6 + len(instance.flights)
    for row, leader in enumerate(instance.flights):
        for column, follower in enumerate(instance.flights):
            if row != column:
                assert spacing(instance, leader, follower) == numbers[row * width + 6 + column]


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_json_and_orlib_are_read_in_every_encoding(tmp_path, encoding):
    document = '{"flights": [{"id": "Ñu €", "window": [0, 1]}]}'
    assert read(saved(tmp_path, document.encode(encoding), "a.json")).flights[0].id == "Ñu €"
    clean = read(saved(tmp_path, ORLIB, "a.txt"))
    assert read(saved(tmp_path, ORLIB.replace("\n", "\r").encode(encoding), "a.txt")) == clean


@pytest.mark.parametrize(
    ("name", "text"),
    [("a.txt", "0 10"), ("a.csv", "id,target\n"), ("a.dat", '{"flights": []}')],
)
def test_zero_flights_are_valid(tmp_path, name, text):
    assert read(saved(tmp_path, text, name)).flights == ()


def test_a_file_comes_before_the_bundled_instance_of_its_name(tmp_path, monkeypatch):
    assert {"example10", "aicm-day", "aicm-day-banded"} <= set(bundled_instances())
    assert len(read("example10").flights) == 10
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, ORLIB, "example10")
    assert len(read("example10").flights) == 3


def test_the_thesis_day_is_the_same_in_csv_and_json():
    assert read(shared_file("aicm/aicm-day.csv")) == read("aicm-day")


def test_an_instance_is_written_only_as_json(tmp_path):
    with pytest.raises(InputError, match=r"must end in \.json"):
        write(read("example10"), tmp_path / "lossy.csv")
