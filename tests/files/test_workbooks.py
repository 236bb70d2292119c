"""What a spreadsheet shows, where that is not what a cell holds."""

import re
import zipfile
from datetime import timedelta

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

from runway_mip import read
from runway_mip._files.tables.sheets import Workbook
from tests.files.helpers import refusal, workbook


def edited(folder, rows, merges=(), formats=None, epoch=CALENDAR_WINDOWS_1900):
    book = openpyxl.load_workbook(path := workbook(folder, day=rows))
    book.epoch = epoch
    for cells in merges:
        book["day"].merge_cells(cells)
    for cell, number_format in (formats or {}).items():
        book["day"][cell].number_format = number_format
    book.save(path)
    return path


def with_values(path, values, *, recalculates=True):
    """Give the formulas these stored values, as a library or a spreadsheet would."""
    values = iter(values)
    with zipfile.ZipFile(path) as fresh:
        parts = {name: fresh.read(name).decode() for name in fresh.namelist()}
    with zipfile.ZipFile(path, "w") as stored:
        for name, text in parts.items():
            text = re.sub(r"<v ?/>|<v></v>", lambda _: f"<v>{next(values)}</v>", text)
            stored.writestr(name, text if recalculates else text.replace('fullCalcOnLoad="1"', ""))
    return path


def test_a_merge_gives_its_value_to_each_row_and_a_figure_to_each_column(tmp_path):
    header = ["id", "window_start", "window_end", "airline", "class"]
    rows = [["Title"], header, ["A", 5, None, "AM"], ["B"], [], ["C", 6, 7]]
    flights = read(edited(tmp_path, rows, merges=["A1:E1", "B3:C4", "D3:E5"])).flights
    assert [(f.window, f.airline, f.flight_class) for f in flights] == [
        ((5, 5), "AM", None),
        ((5, 5), "AM", None),
        ((6, 7), None, None),
    ]


FORMULAS = [["id", "target", "release"], ["A", 5, "=B2-5"], ["B", 6, "=B3-5"]]


def test_a_column_of_placeholders_is_refused_unless_it_is_ignored(tmp_path):
    path = with_values(workbook(tmp_path, day=FORMULAS), [0, 0])
    assert "the formula in C2 has no stored value" in refusal(path)
    assert len(read(path, columns={"release": ""}).flights) == 2


def test_a_placeholder_is_known_in_the_format_of_a_time(tmp_path):
    path = edited(tmp_path, FORMULAS, formats={"C2": "h:mm", "C3": "h:mm"})
    assert "the formula in C2 has no stored value" in refusal(with_values(path, [0, 0]))


@pytest.mark.parametrize(("values", "recalculates"), [([0, 1], True), ([0, 0], False)])
def test_a_zero_that_was_computed_is_a_value(tmp_path, values, recalculates):
    path = with_values(workbook(tmp_path, day=FORMULAS), values, recalculates=recalculates)
    assert [flight.release for flight in read(path).flights] == values


def test_an_error_counts_only_in_a_column_that_is_read(tmp_path):
    rows = [["id", "target", "gate"], ["A", 1, "#DIV/0!"], ["B", "#N/A", 3]]
    path = workbook(tmp_path, day=rows)
    assert "row 3: the cell B3 holds the error '#N/A'; give --skip-missing" in refusal(path)
    assert len(read(path, skip_missing=True).flights) == 1
    assert "the cell C2" in refusal(path, skip_missing=True, columns={"id": "id+gate"})


@pytest.mark.parametrize(
    ("seconds", "number_format", "minutes"),
    [(150, "mm:ss", 2.5), (120, "h:mm", 2), (9000, "h:mm:ss", 150), (9000, "[h]:mm", None)],
)
def test_a_duration_is_read_as_it_is_shown(tmp_path, seconds, number_format, minutes):
    rows = [["id", "target", "duration"], ["A", 5, timedelta(seconds=seconds)]]
    path = edited(tmp_path, rows, formats={"C2": number_format})
    if minutes is None:
        assert "may be hours or minutes" in refusal(path)
    else:
        assert read(path).flights[0].duration == minutes


@pytest.mark.parametrize("epoch", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904])
def test_a_clock_time_may_pass_24_00_in_either_calendar(tmp_path, epoch):
    rows = [["id", "target"], ["A", 1430 / 1440], ["B", 1450 / 1440]]
    path = edited(tmp_path, rows, formats={"B2": "h:mm", "B3": "h:mm"}, epoch=epoch)
    assert [flight.window[0] for flight in read(path).flights] == [1430, 1450]


def test_dotted_clock_times_may_have_become_numbers(tmp_path):
    path = workbook(tmp_path, day=[["id", "target"], ["A", 8.55], ["B", 9], ["C", 9.1]])
    assert [f.window[0] for f in read(path, time_format="hhmm").flights] == [535, 540, 550]


def test_a_stray_cell_in_the_last_column_does_not_widen_every_row(tmp_path, caplog):
    book = openpyxl.load_workbook(path := workbook(tmp_path, day=[["id"], ["A"], ["B"]]))
    for cell, value in {"AB1": "target", "AB2": 5, "AB3": 6, "XFD2": "stray"}.items():
        book["day"][cell] = value
    book.save(path)
    assert max(len(row.cells) for row in Workbook(path.read_bytes()).sheet("day").rows()) == 29
    assert [flight.window[0] for flight in read(path).flights] == [5, 6]
    assert "ignored columns: 'column 16384'" in caplog.text


def test_text_in_several_fonts_and_a_padded_number_are_read_as_shown(tmp_path):
    rich = CellRichText("AM", TextBlock(InlineFont(b=True), "7"))
    book = openpyxl.Workbook()
    for row in (["id", "target"], [rich, 5], [7, 6]):
        book.active.append(row)
    book.active["A3"].number_format = "000"
    book.save(path := tmp_path / "rich.xlsx")
    assert [flight.id for flight in read(path).flights] == ["AM7", "007"]
