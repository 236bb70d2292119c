import re
import zipfile
from datetime import datetime, time, timedelta

import openpyxl
import pandas as pd
import pytest

from runway_mip import Flight, read
from tests.files.helpers import refusal, saved, workbook

CLEAN = """id,operation,airline,release,duration,window_start,window_end,deadline,late_cost
007,landing,Aeroméxico,0,2.5,4,12,1440.5,3
AM 12,takeoff,Viva,1.25,2,3,9,,
"""
FLIGHTS = (
    Flight(
        "007",
        (4, 12),
        duration=2.5,
        deadline=1440.5,
        late=[(0, 3)],
        operation="landing",
        airline="Aeroméxico",
    ),
    Flight("AM 12", (3, 9), release=1.25, duration=2, operation="takeoff", airline="Viva"),
)
CONTINENTAL = CLEAN.replace(",", ";").replace(".", ",")
SAME_LIST = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "Windows line ends": CLEAN.replace("\n", "\r\n") + "\x1a",
    "old Mac line ends": CLEAN.replace("\n", "\r").rstrip(),
    "decimal commas": CONTINENTAL,
    "quoted decimal commas": '"'
    + CONTINENTAL.strip().replace(";", '","').replace("\n", '"\n"')
    + '"',
    "thousands": CONTINENTAL.replace("1440", "1.440"),
    "thousands with a space": CONTINENTAL.replace("1440", "1\u202f440"),
    "title": "Flights, 1 March; draft\n\nsep=,\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n"),
    "padded cells": CLEAN.replace(",", " ,\u00a0 ").replace("AM 12", "AM\u00a012"),
    "empty columns": "," + CLEAN.replace("\n", ",\n,"),
    "repeated header": CLEAN.replace("AM 12", CLEAN.splitlines()[0] + "\nAM 12"),
    "typed headers": CLEAN.replace("id,operation", " ID ,Operación").replace("window_", "Window "),
    "unit in a header": CLEAN.replace("duration", "Duration (min)"),
    "other words": CLEAN.replace("landing", "ATERRIZAJE").replace("takeoff", "Take-off"),
    "initials": CLEAN.replace("landing", "A").replace("takeoff", "d"),
}


@pytest.mark.parametrize("form", SAME_LIST)
def test_a_list_reads_the_same_however_it_was_saved(tmp_path, form):
    instance = read(saved(tmp_path, SAME_LIST[form]))
    assert (instance.name, instance.flights) == ("flights", FLIGHTS)


def test_windows_1252_may_hold_a_pair_of_bytes_that_passes_for_utf_8(tmp_path):
    path = saved(tmp_path, "id,target\n“JOSÉ”,1\náéíóúñ,2\n".encode("cp1252"))
    assert read(path).flights[0].id == "“JOSÉ”"


def test_extra_columns_are_named_once(tmp_path, caplog):
    path = saved(tmp_path, "gate,id,target,,date\n4,A,1,x,today\n5,B,2,,today\n")
    assert [flight.window for flight in read(path, defaults={"duration": 1}).flights] == [
        (1, 1),
        (2, 2),
    ]
    assert caplog.messages == [f"{path}: ignored columns: 'gate', 'column 4', 'date'"]


@pytest.mark.parametrize(
    ("text", "decimal", "target"),
    [
        ("id,target\nA,1.234\n", None, 1.234),
        ("id;target\nA;1.234\n", "point", 1.234),
        ("id;target\nA;1.234\n", "comma", 1234),
        ("id;target\nA;1,234\nB;0,5\n", None, 1.234),
        ('id,target\nA,"1,234"\nB,0.5\n', None, 1234),
        ("id,target\nA,−1.5e1\n", None, -15),
    ],
)
def test_the_other_numbers_or_the_user_settle_the_decimal_mark(tmp_path, text, decimal, target):
    assert read(saved(tmp_path, text), decimal=decimal).flights[0].window == (target, target)


def test_columns_are_mapped_joined_numbered_and_ignored(tmp_path):
    path = saved(tmp_path, "Day one\nCarrier,No,Due,deadline\nUA,7,5,1\nUA,7,6,1\n")
    columns = {"id": "carrier+No+#", "target": "due", "queued": "Due", "deadline": ""}
    first, second = read(path, columns=columns).flights
    assert (first, second.id) == (Flight("UA-7-3", (5, 5), queued=5), "UA-7-4")
    assert "did you mean 'Carrier'" in refusal(path, columns={"id": "Carier", "target": "Due"})


def test_defaults_fill_blank_cells_and_absent_columns(tmp_path):
    path = saved(tmp_path, "id;target;duration\nA;1,5;\nB;2;3\n")
    defaults = {"duration": "1.250", "class": "heavy", "late": [(0, 1), (5, 2)], "early_cost": 0}
    first, second = read(path, defaults=defaults).flights
    assert (first.duration, second.duration, second.flight_class) == (1.25, 3, "heavy")
    assert (first.early, first.late) == (((0, 0),), ((0, 1), (5, 2)))


def test_rows_with_a_missing_value_are_skipped_only_when_asked(tmp_path, caplog):
    path = saved(tmp_path, "id,airline,ready,target\nA,NA,1,1\nB,X,NA,2\nC,X,3,\nD,X,,4\n")
    columns = {"release": "ready"}
    assert "row 3: release is 'NA'; give --skip-missing" in refusal(path, columns=columns)
    (kept,) = read(path, columns=columns, skip_missing=True).flights
    assert (kept.id, kept.airline) == ("A", "NA")
    assert caplog.messages == [f"{path}: skipped 3 rows with a missing value: 3, 4, 5"]


def test_a_workbook_is_found_past_its_notes_and_title(tmp_path):
    header = CLEAN.splitlines()[0].split(",")
    first = ["007", "landing", "Aeroméxico", 0, 2.5, 4, 12, 1440.5, 3]
    second = ["AM 12", "takeoff", "Viva", "1,25", 2, 3, 9]
    path = workbook(tmp_path, notes=[["Read me"]], day=[["Title"], [], header, first, second])
    assert read(path).flights == FLIGHTS


def test_a_workbook_keeps_the_zeros_that_it_shows(tmp_path):
    path = workbook(tmp_path, day=[["id", "target"], [7, 1], [8, 2]])
    book = openpyxl.load_workbook(path)
    book["day"]["A2"].number_format = "000"
    book.save(path)
    assert [flight.id for flight in read(path).flights] == ["007", "8"]


@pytest.mark.parametrize(
    ("cell", "minutes"),
    [
        (time(8, 5, 30), 485.5),
        (timedelta(hours=24, minutes=10), 1450),
        (datetime(2024, 3, 1, 1), 60),
    ],
)
def test_typed_times_are_read_from_workbooks_and_frames(tmp_path, cell, minutes):
    path = workbook(tmp_path, day=[["id", "target"], ["A", cell]])
    frame = pd.DataFrame({"id": ["A"], "target": [cell]})
    assert read(path).flights == read(frame).flights == (Flight("A", (minutes, minutes)),)


def test_two_sheets_of_flights_need_a_choice(tmp_path):
    path = workbook(
        tmp_path, monday=[["id", "target"], ["A", 1]], friday=[["id", "target"], ["B", 1]]
    )
    assert "the sheets 'monday', 'friday'" in refusal(path)
    assert "no sheet is 'sunday'" in refusal(path, sheet="sunday")
    assert read(path, sheet="friday").flights[0].id == "B"


def test_a_formula_that_was_never_computed_is_not_a_blank(tmp_path):
    path = workbook(tmp_path, day=[["id", "target", "deadline"], ["A", 1, "=B2+60"]])
    assert "row 2: the formula in C2 has no stored value" in refusal(path)


def test_a_computed_formula_gives_its_value(tmp_path):
    rows = [["id", "target"], ["A", 1], ["B", "=B2+1"], ["C", 3], ["D", "=B2+1"]]
    with (
        zipfile.ZipFile(workbook(tmp_path, day=rows)) as fresh,
        zipfile.ZipFile(tmp_path / "computed.xlsx", "w") as computed,
    ):
        for name in fresh.namelist():
            computed.writestr(name, re.sub(rb"<v ?/>|<v></v>", b"<v>2</v>", fresh.read(name)))
    flights = read(tmp_path / "computed.xlsx").flights
    assert [(f.id, f.window[0]) for f in flights] == [("A", 1), ("B", 2), ("C", 3), ("D", 2)]


def test_the_limit_on_flights_does_not_count_a_workbooks_title(tmp_path, monkeypatch):
    monkeypatch.setattr("runway_mip._files.text.json_text.MOST_FLIGHTS", 2)
    rows = [["Title"], ["id", "target"], ["A", 1], ["B", 2]]
    assert len(read(workbook(tmp_path, day=rows)).flights) == 2
    assert "limit of 2" in refusal(workbook(tmp_path, day=[*rows, ["C", 3]]))


def test_a_frame_may_have_its_ids_in_the_index_and_gaps_in_its_cells():
    frame = pd.DataFrame({"id": [7, 8], "target": [1, 2], "deadline": [None, 9]}).set_index("id")
    assert read(frame).flights == (Flight("7", (1, 1)), Flight("8", (2, 2), deadline=9))
