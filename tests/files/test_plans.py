"""Plans as people save them, and plans that meet another list in Python."""

import pickle
from dataclasses import replace
from datetime import datetime

import pandas as pd
import pytest

from runway_mip import Layout, Runway, Slot, check, read, read_schedule, replan, solve, with_layout
from tests.files.helpers import FIXTURES, refusal, saved

CASES = FIXTURES / "clocks"
OLD, NEW = (read(CASES / f"next-day-{name}.csv") for name in ("old", "list"))
NAMED = read(CASES / "names-list.csv", layout=CASES / "names-layout.json")


def starts(path, instance):
    return {slot.id: slot.start for slot in read_schedule(path, instance)}


@pytest.mark.parametrize("now", [15, "00:15", "2025-03-15 00:15", datetime(2025, 3, 15, 0, 15)])
@pytest.mark.parametrize(
    "plan",
    [
        lambda: solve(OLD).schedule,
        lambda: read_schedule(CASES / "next-day-plan.csv"),
        lambda: list(read_schedule(CASES / "next-day-plan.csv")),
        lambda: read_schedule(CASES / "next-day-plan.csv", OLD),
        lambda: read_schedule(pd.read_csv(CASES / "next-day-plan.csv", parse_dates=[6]), NEW),
    ],
)
def test_a_plan_keeps_its_moments_when_the_lists_midnight_moves(plan, now, caplog):
    result = replan(NEW, plan(), now)
    assert [(slot.id, slot.start) for slot in result.schedule] == [
        ("N3", 10),
        ("N2", 12),
        ("N4", 20),
    ]
    assert (result.cost, check(NEW, plan()).cost, caplog.text) == (6, 6, "")


def test_a_plan_read_without_an_instance_is_read_against_the_one_that_it_meets():
    broken, good = (read_schedule(CASES / f"names-{name}.csv") for name in ("broken", "good"))
    assert [found.rule for found in check(NAMED, broken).violations] == ["serves"]
    assert check(NAMED, pickle.loads(pickle.dumps(good))).feasible


def test_slots_at_unix_times_are_placed_on_a_dated_list():
    unix = read(CASES / "unix-list.csv", time_format="unix", time_unit="s")
    assert check(unix, [Slot("U2", 1, 1715000000), Slot("U1", 1, 1715000100)]).cost == 300


@pytest.mark.parametrize(
    ("instance", "slot", "words"),
    [
        (NEW, Slot("N2", 1, 1450), "taken for 2025-03-16T00:10:00"),
        (NEW, Slot("X", 1, 10), "none of its flights is in the list"),
        (NAMED, Slot("A1", 1, 10, runway_name="20"), "but runway 1 is '02'"),
    ],
)
def test_a_programs_old_plan_is_doubted_as_a_file_is(instance, slot, words, caplog):
    replan(instance, [slot], 0, method="fifo")
    assert words in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "ID;Start Time\nN1;14.03.2025 23:50\nN3;15.03.2025 00:10\n",
        "id\tstart\nN1\t3/14/25 11:50 PM\nN3\t3/15/25 12:10 AM\n",
        "id,start_time\nN1,23:50\nN3,00:10\n",
        "id,date,start\nN1,14-Mar-2025,23:50\nN3,15-Mar-2025,00:10\n",
        "id,date,start\nN1,2025-03-14,1430\nN3,2025-03-15,10\n",
        "id,start_time\nN1,45730.993055556\nN3,45731.006944444\n",
        "id,start\nN1,45730.993055556\nN3,45731.006944444\n",
        "id,start\nN1,2350\nN3,0010\n",
        "id,start\nn1,1430\nN 03,1450\n",
        "id,start,cost\nN1,1430,0\nN3,1450,0\nTotal,,0\n",
        '{"Schedule": [{"ID": "N1", "Start": 1430}, {"id": "N3", "start": "2025-03-15T00:10"}]}',
    ],
)
def test_a_plan_as_people_save_it_reads_like_a_clean_one(tmp_path, text):
    assert starts(saved(tmp_path, text), OLD) == {"N1": 1430, "N3": 1450}


def test_a_flight_may_be_called_total(tmp_path):
    instance = replace(NEW, flights=[replace(NEW.flights[0], id="Total")])
    assert starts(saved(tmp_path, "id,start\nTotal,10\n"), instance) == {"Total": 10}


def test_a_start_keeps_the_seconds_that_a_spreadsheet_drops_from_its_time(tmp_path):
    path = saved(tmp_path, "id,start,start_time\nN2,1450.75,15/03/2025 00:10\n")
    assert starts(path, NEW) == {"N2": 10.75}


def test_one_edited_start_is_refused_though_the_plan_counts_from_another_day(tmp_path):
    text = (CASES / "next-day-plan.csv").read_text().replace("1,1460.0", "1,1465.0")
    assert "flight 'N4': start is 2025-03-15T00:25:00, but" in refusal(
        saved(tmp_path, text), read_schedule, instance=NEW
    )


def test_day_and_month_are_in_the_order_that_suits_the_flights(tmp_path):
    instance = read(saved(tmp_path, "id,target,duration\nA,2025-03-04 08:00,1\n"))
    for day in ("03/04/2025", "04/03/2025"):
        assert starts(saved(tmp_path, f"id,start\nA,{day} 08:05\n"), instance) == {"A": 485}
    far = saved(tmp_path, "id,start\nA,05/06/2025 08:05\n")
    assert "may be on 2025-06-05 or 2025-05-06" in refusal(far, read_schedule, instance=instance)


def test_an_id_is_not_respelt_where_two_flights_could_be_meant(tmp_path):
    twins = [replace(NEW.flights[0], id=name) for name in ("AB1", "AB01")]
    assert starts(saved(tmp_path, "id,start\nab1,10\n"), replace(NEW, flights=twins)) == {"ab1": 10}


@pytest.mark.parametrize(
    ("names", "cells", "numbers"),
    [
        (("02", "20"), ("02", "20"), [1, 2]),
        (("02", "20"), ("2", "20"), [1, 2]),
        (("02", "20"), ("2", "1"), [2, 1]),
        (("02", "20"), ("02", "01"), [2, 1]),
        (("09L", "27R"), ("RWY 27r", "9l"), [2, 1]),
        (("1", "2"), ("2", "2"), [2, 2]),
    ],
)
def test_a_column_of_runways_is_of_names_or_of_numbers(tmp_path, names, cells, numbers):
    instance = with_layout(NEW, Layout([Runway(name) for name in names]))
    path = saved(tmp_path, "id,runway,start\nN2,{},10\nN3,{},10\n".format(*cells))
    assert [slot.runway for slot in read_schedule(path, instance)] == numbers


def test_a_name_that_is_another_runways_number_raises_a_question(tmp_path):
    path = saved(tmp_path, "id,runway,start\nA1,2,10\n")
    assert "may be the one named '02', or number 2" in refusal(path, read_schedule, instance=NAMED)


def test_a_time_without_a_zone_is_named_where_the_list_has_zones(tmp_path, caplog):
    rows = "A,2025-03-30T01:50+01:00,1\nB,2025-03-30T03:10+02:00,1\n"
    instance = read(saved(tmp_path, "id,target,duration\n" + rows))
    plan = read_schedule(saved(tmp_path, "id,start\nB,03:10\n"), instance)
    replan(instance, plan, "01:00", method="fifo")
    assert [message.partition("has no time zone, and was ")[2] for message in caplog.messages] == [
        "taken for 2025-03-30T03:10:00+01:00",
        "taken for 2025-03-30T01:00:00+01:00",
    ]


def test_a_list_without_dates_that_has_passed_midnight_is_told_of_day_start(tmp_path, caplog):
    path = saved(tmp_path, "id,target,duration\nB,00:12,2\n", "list.csv")
    plan = saved(tmp_path, "id,start_time\nB,00:10+1\n")
    read_schedule(plan, read(path))
    assert starts(plan, read(path, day_start="04:00")) == {"B": 1450}
    (warning,) = caplog.messages
    assert "give --day-start" in warning
