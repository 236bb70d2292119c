"""A layout's closures, words and limits."""

import json
import pickle
from datetime import datetime

import pytest

from runway_mip import (
    InputError,
    Layout,
    Runway,
    Slot,
    check,
    read,
    solve,
    with_closure,
    with_layout,
    write,
)
from runway_mip._files import layout_json
from runway_mip._studies.content_hash import content_hash
from tests.files.helpers import FIXTURES, refusal, saved

CASES = FIXTURES / "clocks"
WORDS = CASES / "words-list.csv"


def layout_file(folder, document):
    return saved(folder, json.dumps(document), "layout.json")


def pair(separation, **first):
    between = [{"runways": ["N", "S"], "separation": separation}]
    return {"runways": [{"name": "N", **first}, {"name": "S"}], "between": between}


def test_closures_that_touch_or_overlap_are_one():
    runway = Runway("N", closed=[(8, 9), (0, 5), (5, 6), (1, 2)])
    assert runway.closed == pickle.loads(pickle.dumps(runway)).closed == ((0, 6), (8, 9))


@pytest.mark.parametrize("method", ["exact", "mip", "tabu", "fifo"])
def test_no_flight_slips_between_closures_that_touch(method):
    day = read(CASES / "touching-list.csv", separation="faa")
    day = with_closure(with_closure(day, "1", "08:30", "09:00"), "1", "08:00", "08:30")
    assert [
        found.rule for found in check(day, [Slot("Z1", 1, 510), Slot("Z2", 1, 540)]).violations
    ] == ["closed"]
    assert solve(day, method, iterations=50).schedule[0].start == 540


def test_merging_closures_keeps_the_hash_of_stored_runs(tmp_path):
    closed = with_closure(with_closure(read("example10"), "1", 5, 9), "1", 1, 5)
    write(closed, tmp_path / "closed.json")
    assert (
        content_hash(closed) == content_hash(read(tmp_path / "closed.json")) == "f8e46d9d16a121b8"
    )


def test_a_closure_may_be_given_as_date_times():
    closed = with_closure(
        read(CASES / "midnight-list.csv"), 1, datetime(2025, 3, 15), "15 March 2025 00:20"
    )
    assert closed.layout.runways[0].closed == ((1440, 1460),)


def test_the_layout_of_another_days_instance_keeps_its_moments(tmp_path):
    write(
        read(CASES / "midnight-list.csv", layout=CASES / "midnight-dated.json"), tmp_path / "a.json"
    )
    later = read(CASES / "next-day-list.csv", layout=tmp_path / "a.json")
    assert later.layout.runways[0].closed == ((10, 20),)


def test_a_time_of_day_that_suits_another_day_gets_a_warning(caplog):
    with_closure(read(CASES / "next-day-list.csv"), 1, "23:00", "23:50")
    assert "was taken for 2025-03-15T23:00:00" in caplog.text


@pytest.mark.parametrize("word", ["arrival", "ARR", "A", "Llegada", "Landing"])
def test_a_layout_takes_a_lists_words(tmp_path, word):
    path = layout_file(tmp_path, pair({word: {word: 0.7}}, serves=[word]))
    layout = with_layout(read(WORDS), path).layout
    assert layout.runways[0].serves == ("landing",)
    assert layout.between[0].separation == {"landing": {"landing": 0.7}}


def test_among_lettered_classes_a_is_a_class(tmp_path):
    flights = saved(tmp_path, "id,class,operation,target,duration\n1,B,arr,0,1\n2,A,dep,0,1\n")
    instance = read(flights, layout=layout_file(tmp_path, pair({"A": {"D": 1}})))
    assert instance.layout.between[0].separation == {"A": {"D": 1}}


def test_the_case_of_keys_and_names_does_not_matter(tmp_path):
    loud = {
        "Runways": [{"NAME": "N"}, {"Name": "S"}],
        "Between": [{"RUNWAYS": ["n", "s"], "Separation": 1}],
    }
    instance = read(WORDS, layout=layout_file(tmp_path, loud))
    assert instance == read(WORDS, layout=layout_file(tmp_path, pair(1)))


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (pair({"landing": {"landed": 1}}), "names 'landed', which is no operation"),
        (pair({"arr": {"arr": 1}, "landing": {"arr": 2}}), "one operation as 'arr' and 'landing'"),
        (pair(1, serves=["landed"]), "serves 'landed', which is no operation"),
        (pair(1, closed=[[0, 1]] * 10_001), "more closures than the limit of 10,000"),
    ],
)
def test_a_bad_layout_is_refused(tmp_path, document, cause):
    assert cause in refusal(WORDS, layout=layout_file(tmp_path, document))


def test_the_limit_on_closures_is_for_all_runways_together():
    with pytest.raises(InputError, match="limit of 10,000"):
        Layout([Runway(name, closed=[(0, 1)] * 5_001) for name in "NS"])


def test_a_host_of_runways_is_refused_before_any_is_built(tmp_path, monkeypatch):
    monkeypatch.setattr(layout_json, "Runway", None)
    layout = {"runways": [{"Name": n} for n in range(10_001)]}
    cause = "more runways than the limit of 100"
    assert cause in refusal(WORDS, layout=layout_file(tmp_path, layout))
    assert cause in refusal(layout_file(tmp_path, {"flights": [], "layout": layout}))
