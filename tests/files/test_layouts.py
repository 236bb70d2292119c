"""Layouts in files, lists, frames and schedules."""

import json
import re
from dataclasses import replace

import pytest

from runway_mip import (
    Between,
    Flight,
    InputError,
    Instance,
    Layout,
    Runway,
    Slot,
    check,
    read,
    read_schedule,
    to_frame,
    with_closure,
    with_layout,
    with_separation,
    write,
)
from tests.files.helpers import FIXTURES, refusal, saved

STORED = FIXTURES / "format2"
INSTANCE = read(STORED / "instance.json")
SCHEDULE = check(INSTANCE, [Slot("A", 1, 480), Slot("B", 2, 483)]).schedule
NAMES = Layout([Runway("09"), Runway("27 L"), Runway("18/36")])
TWO = [{"name": "N"}, {"name": "S"}]
PAIR = {"runways": ["N", "S"], "separation": 1}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"layout": {"runways": [{"name": "N"}] * 2}}, "the runway name 'N' is repeated"),
        ({"layout": {"runways": TWO[:1], "between": [PAIR]}}, "the runway 'S' is unknown"),
        ({"layout": {"runways": TWO, "between": [PAIR, PAIR]}}, "'N' and 'S' is listed twice"),
        (
            {"layout": {"runways": [{"name": "N", "serves": ["land"]}]}},
            "serves 'land', which is no",
        ),
        ({"layout": {"runways": [{"name": "N", "serves": ["takeoff"]}]}}, "'A': no runway serves"),
        (
            {"layout": {"runways": [{"name": "N", "closed": [[9, 5]]}]}},
            "ends at 5, before it begins",
        ),
        ({"layout": {"runways": [{"name": "N", "close": []}]}}, "did you mean 'closed'"),
        ({"layout": {"runways": TWO}, "runways": 1}, "runways cannot be 1, since the layout has 2"),
        ({"flights": [{"id": "A", "window": [0, 0], "runways": ["N"]}]}, "there is no layout"),
    ],
)
def test_a_bad_layout_is_refused_with_its_cause(tmp_path, changes, cause):
    document = {"flights": [{"id": "A", "window": [0, 0], "operation": "landing"}], **changes}
    assert cause in refusal(saved(tmp_path, json.dumps(document), "bad.json"))


@pytest.mark.parametrize("source", ["layout.json", "instance.json"])
def test_a_layout_file_is_bare_or_an_instance(source):
    plain = replace(INSTANCE, flights=INSTANCE.flights[1:], layout=None, runways=5)
    assert with_layout(plain, STORED / source).layout == INSTANCE.layout


def test_a_layout_in_another_unit_is_refused():
    with pytest.raises(InputError, match="its times are in 'min', but the instance's in 's'"):
        with_layout(Instance((), time_unit="s"), STORED / "instance.json")


@pytest.mark.parametrize(
    ("time", "options", "span"),
    [
        ("490", {}, ("480", "500")),
        ("08:10", {}, (480, 500)),
        ("08:10", {}, ("8:00", "08:20")),
        ("0810", {"time_format": "hhmm"}, ("800", "0820")),
        ("2024-05-23 08:10", {}, ("2024-05-23T08:00", "08:20")),
        ("23/05/2024 08:10", {}, ("23/05/2024 08:00", "23 May 2024 08:20")),
    ],
)
def test_a_closure_is_written_as_the_instances_times_are(tmp_path, time, options, span):
    instance = replace(read(saved(tmp_path, f"id,target\nA,{time}\n"), **options), runways=2)
    closed = with_closure(with_closure(instance, "2", *span), 2, 600, 601)
    assert closed.layout == Layout([Runway("1"), Runway("2", closed=[(480, 500), (600, 601)])])


def test_a_closure_needs_a_date_where_there_are_several():
    with pytest.raises(InputError, match="needs a date"):
        with_closure(read(FIXTURES / "lists" / "three-days.csv"), "1", "08:00", "08:20")


@pytest.mark.parametrize(
    ("cell", "names"),
    [
        ("9", ("09",)),
        ("27 L", ("27 L",)),
        ("18/36", ("18/36",)),
        ("09 | 27 L|18/36", ("09", "27 L", "18/36")),
        ('"09, 18/36"', ("09", "18/36")),
        ('"[""09""]"', ("09",)),
        ("", None),
        ("-", None),
    ],
)
def test_a_list_names_each_flights_runways(tmp_path, cell, names):
    path = saved(tmp_path, f"id,target,runways\nA,5,{cell}\n")
    assert read(path, layout=NAMES).flights[0].runways == names


def test_a_runways_column_counts_only_under_a_layout(tmp_path, caplog):
    path = saved(tmp_path, "id,target,runways\nA,5,22R\n")
    assert read(path).flights == (Flight("A", (5, 5)),)
    assert "only --layout FILE gives runways names" in caplog.text
    assert "flight 'A': the runway '22R' is unknown" in refusal(path, layout=NAMES)


@pytest.mark.parametrize(
    ("cells", "options", "appears"),
    [
        ("60,20", {}, 20),
        ("60,yes", {}, None),
        ("00:30,23:30", {}, -30),
        ("04:30,03:30", {"day_start": "04:00"}, 210),
        ("2024-05-23 00:30,2024-05-22 23:30", {}, -30),
    ],
)
def test_a_list_says_when_a_flight_appears(tmp_path, cells, options, appears):
    instance = read(saved(tmp_path, f"id,target,appears\nA,{cells}\n"), **options)
    assert instance.flights[0].appears == appears


def test_a_frame_has_the_new_columns_only_where_they_are_used():
    assert list(to_frame(INSTANCE).columns[-2:]) == ["runways", "appears"]
    assert not {"runways", "appears"} & set(to_frame(read("example10")).columns)


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".json", ".xlsx"])
def test_a_runways_name_is_written_and_read_back(tmp_path, suffix):
    write(SCHEDULE, path := tmp_path / f"plan{suffix}")
    assert [(s.runway, s.runway_name) for s in read_schedule(path)] == [(1, "09"), (2, "25L")]


def test_the_instance_names_the_runways_of_a_bare_schedule():
    bare = type(SCHEDULE)([Slot("A", 3, 480)])
    assert list(to_frame(bare, instance=INSTANCE)["runway_name"]) == ["25C"]
    assert "runway_name" not in to_frame(bare)


@pytest.mark.parametrize(
    "text",
    [
        "id,runway_name,start\nB,25L,483\n",
        "id,runway,start\nB,25L,483\n",
        '[{"id": "B", "runway_name": "25L", "start": 483}]',
    ],
)
def test_a_name_may_stand_for_the_number(tmp_path, text):
    path = saved(tmp_path, text, "plan")
    assert read_schedule(path, INSTANCE)[0] == Slot("B", 2, 483, runway_name="25L")
    assert "a name needs an instance with a layout" in refusal(path, read_schedule)


def test_a_name_that_disagrees_with_its_number_is_pointed_out(tmp_path, caplog):
    path = saved(tmp_path, "id,runway,runway_name,start\nA,1,9,480\nB,2,25C,483\n")
    assert [slot.runway_name for slot in read_schedule(path, INSTANCE)] == ["09", "25L"]
    assert "flight 'B' has runway_name '25C', but runway 2 is '25L'" in caplog.text


def test_a_layouts_classes_follow_the_flights_into_a_table(tmp_path):
    path = saved(tmp_path, "id,class,operation,target\nA,heavy,A,0\nB,small,D,0\n")
    layout = Layout(
        [Runway("N", serves=["heavy"]), Runway("S")],
        [Between(("N", "S"), {"heavy": {"small": 2, "takeoff": 1}})],
    )
    instance = with_separation(read(path, layout=layout), "faa")
    assert instance == read(path, layout=layout, separation="faa")
    assert instance.layout.runways[0].serves == ("arr_heavy", "dep_heavy")
    assert not check(instance, [Slot("A", 1, 0), Slot("B", 2, 1.5)])
    assert check(instance, [Slot("A", 1, 0), Slot("B", 2, 2)])


def test_a_class_that_a_table_cannot_follow_is_not_dropped_from_the_layout():
    layout = Layout([Runway("N"), Runway("S")], [Between(("N", "S"), {"A388": {"landing": 2}})])
    flight = Flight("A", (0, 0), flight_class="A388", operation="landing")
    with pytest.raises(InputError, match="the layout separates the class 'A388'"):
        with_separation(Instance([flight], layout=layout), "faa")


def test_the_manuals_examples_work(tmp_path, capsys):
    page = (FIXTURES.parents[1] / "docs" / "layouts.md").read_text(encoding="utf-8")
    layout, flights, code = re.findall(r"```(?:json|csv|python)\n(.*?)```", page, re.DOTALL)
    instance = read(saved(tmp_path, flights), layout=saved(tmp_path, layout, "layout.json"))
    assert [flight.runways for flight in instance.flights] == [("25C",), ("25C", "25L"), None]
    exec(code, {})
    assert float(capsys.readouterr().out) > 0
