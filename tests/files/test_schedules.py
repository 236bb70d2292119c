import csv
from dataclasses import replace

import openpyxl
import pytest

from runway_mip import InputError, Result, Schedule, Slot, read, read_schedule, to_frame, write
from runway_mip._files.writing import SCHEDULE_SUFFIXES
from runway_mip._problem.clock import Clock
from tests.files.helpers import AWKWARD_IDS, refusal, saved

AWKWARD = Schedule(
    [Slot(text, 1 + n % 2, (n - 3) * (0.1 + 0.2) + 1e-9) for n, text in enumerate(AWKWARD_IDS)]
)


@pytest.fixture
def evening(tmp_path):
    return read(saved(tmp_path, "id,target\nA,23:50\n", "evening.csv"))


@pytest.mark.parametrize("suffix", SCHEDULE_SUFFIXES)
@pytest.mark.parametrize("schedule", [AWKWARD, Schedule(()), Schedule([Slot("A", 1, 1.234)])])
def test_every_id_and_digit_reads_back(tmp_path, suffix, schedule):
    write(schedule, tmp_path / f"schedule{suffix}")
    assert read_schedule(tmp_path / f"schedule{suffix}") == schedule


def test_a_frame_reads_back():
    frame = to_frame(AWKWARD)
    assert list(frame.columns) == ["id", "runway", "start", "finish", "deviation", "cost"]
    assert read_schedule(frame) == AWKWARD


def test_no_cell_is_a_formula(tmp_path):
    write(AWKWARD, tmp_path / "s.csv")
    write(AWKWARD, tmp_path / "s.xlsx")
    with (tmp_path / "s.csv").open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert not any(row["id"].lstrip().startswith(("=", "+", "-", "@")) for row in rows)
    assert float(rows[0]["start"]) == AWKWARD[0].start < 0
    sheet = openpyxl.load_workbook(tmp_path / "s.xlsx").active
    assert {cell.data_type for cell in sheet["A"]} == {"s"}
    assert {cell.data_type for cell in sheet["C"][1:]} == {"n"}


def test_a_schedule_may_come_from_a_spreadsheet(tmp_path):
    text = "Plan für heute\r\n\r\n Start ;RUNWAY;Id;Gate\r\n1,5;2;007;x\r\n"
    assert read_schedule(saved(tmp_path, text.encode("cp1252")))[0] == Slot("007", 2, 1.5)


def test_json_may_be_a_bare_list_with_numbered_flights(tmp_path):
    path = saved(tmp_path, '[{"id": 7, "runway": 1, "start": 2, "note": "x"}]', "s.json")
    assert read_schedule(path)[0] == Slot("7", 1, 2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("id,start\nA,1\n", "there is no column for runway"),
        ("id,runway,start\nA,1.5,1\n", "row 2: flight 'A': runway must be a whole number"),
        ("id,runway,start\nA,1,\n", "row 2: flight 'A': start is blank"),
        ("id,runway,start\nA,1,08:05\n", "pass the instance"),
        ("id,runway,start_time\nA,1,0805\n", "pass the instance"),
        ('{"schedule": [{"id": "A", "runway": 1, "strat": 2}]}', "is 'strat' meant to be it?"),
        ('{"schedule": [{"id": "A", "runway": 1, "start": NaN}]}', "start must be a finite"),
        ('{"status": "infeasible", "schedule": null}', "its status is 'infeasible'"),
        ('{"format": 3, "schedule": []}', "format 3 is newer"),
        ('{"flights": []}', "this is an instance, not a schedule"),
    ],
)
def test_a_bad_schedule_file_is_refused(tmp_path, text, cause):
    assert cause in refusal(saved(tmp_path, text), read_schedule)


@pytest.mark.parametrize(
    ("header", "cells", "start"),
    [
        ("start", "23:55", 1435),
        ("start", "1435", 1435),
        ("start_time", "00:05+1", 1445),
        ("start,start_time", "1435.001,23:55", 1435.001),
    ],
)
def test_starts_follow_the_instances_clock(tmp_path, evening, header, cells, start):
    path = saved(tmp_path, f"id,runway,{header}\nA,1,{cells}\n")
    assert read_schedule(path, evening)[0].start == start


@pytest.mark.parametrize(
    ("header", "cells", "cause"),
    [
        ("start", "00:05", "may be on the next day"),
        ("start,start_time", "23:55,23:58", "remove the wrong one"),
        ("start,start_time", "1435,23:58", "start is 23:55, but start_time is '23:58'"),
    ],
)
def test_a_doubtful_start_is_refused(tmp_path, evening, header, cells, cause):
    path = saved(tmp_path, f"id,runway,{header}\nA,1,{cells}\n")
    assert cause in refusal(path, read_schedule, instance=evening)


def test_a_start_that_may_be_hhmm_gets_a_warning(tmp_path, evening, caplog):
    path = saved(tmp_path, "id,runway,start\nA,1,2355\n")
    assert read_schedule(path, replace(evening, clock=Clock("hhmm")))[0].start == 1435
    assert "2355 as 23:55; to say so, name it start_time" in caplog.text


def test_a_result_with_no_schedule_has_no_table(tmp_path):
    result = Result(instance="a", method="exact", status="infeasible", seconds=0)
    with pytest.raises(InputError, match="its status is infeasible"):
        write(result, tmp_path / "none.csv")
