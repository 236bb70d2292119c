import io
import zipfile

import pytest

from runway_mip import InputError, read, read_schedule
from runway_mip._files.text.content import MOST_BYTES
from tests.files.helpers import FIXTURES, refusal, saved

CAUSES = {
    "backward-window.csv": "row 2: flight 'A': window closes at 1, before it opens at 5",
    "billion-aircraft.txt": "limit of 50,000",
    "blank-id.csv": "row 3: id is blank",
    "cut-off-in-quotes.csv": "row 3: a quote is not closed",
    "cut-off.csv": "row 3: the header has 5 cells, but this row 3: the file is cut off",
    "cut-off.json": "line 1, column 52: the JSON is cut off",
    "cut-off.txt": "flight '2' of 2: the file is cut off",
    "dates-as-day-counts.csv": "row 2: target '45352.3333333333' looks like a spreadsheet's",
    "day-or-month-first.csv": "--date-format dmy for 2024-02-01 or --date-format mdy for",
    "decimals-or-thousands.csv": "row 2: target '1.234' may have decimals or thousands",
    "falling-rates.json": "flight 'A': late: rates must not fall",
    "infinity.json": "flight 'A': deadline must be a finite number",
    "minutes-or-hours.csv": "row 2: flight 'A': duration '2:30' may be hours or minutes",
    "misspelt-header.csv": "the column 'dedline' looks like deadline",
    "misspelt-key.json": "flight 'A': unknown key 'relase' (did you mean 'release'?)",
    "misspelt-rule.json": "rules: unknown key 'maxshift' (did you mean 'max_shift'?)",
    "mixed-decimal-marks.csv": "row 3: target '2.5' has another decimal mark than row 2",
    "mixed-time-zones.csv": "row 3: flight 'B': target must be an ISO date-time with a time zone",
    "mixed-times.csv": "row 3: flight 'B': target must be HH:MM, like the other times",
    "nan.csv": "row 2: flight 'A': release must be a finite number, not 'NaN'",
    "negative-rate.csv": "row 2: flight 'A': late_cost must be at least 0",
    "negative-separation.txt": "flight '1' of 2: its separation 2 must be at least 0",
    "newer-format.json": "format 4 is newer than format 3",
    "no-window.csv": "there is no column for window_start and window_end, or for target",
    "padded-clock-or-number.csv": "row 2: target '0805' may be a clock time or a number",
    "precedence-cycle.json": "the precedences form a cycle",
    "repeated-column.csv": "two columns hold target",
    "repeated-id.csv": "row 4: the id 'A' is repeated from row 2",
    "repeated-id.json": "flight 'A': the id is repeated",
    "repeated-key.json": "the key 'release' is repeated in flight 'A'",
    "row-of-totals.csv": "row 4: 'Total' looks like a row of totals",
    "schedule-not-instance.json": "this is a schedule, not an instance",
    "target-and-window.csv": "row 2: flight 'A': both a target and a window",
    "too-many-tokens.txt": "the header claims 1 aircraft, but '0' follows the last",
    "unknown-operation.csv": "row 2: flight 'A': operation must be landing",
    "unquoted-decimal-comma.csv": "row 2: the header has 5 cells, but this row 6",
    "web-address.txt": "holds a web address",
    "web-page.csv": "holds a web page",
}


@pytest.mark.parametrize("path", sorted((FIXTURES / "broken").iterdir()), ids=lambda p: p.name)
def test_a_broken_file_is_refused_for_its_own_defect(path):
    assert CAUSES[path.name] in refusal(path)


@pytest.mark.parametrize("reader", [read, read_schedule])
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b" \r\n", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\1\0\0\0\1", "neither text nor"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old or encrypted Excel"),
        (b"PK\x03\x04cut", "cut off, damaged or not an xlsx"),
        ("id,target\né,1\né".encode()[:-1], "byte 16 is not valid UTF-8"),
        ("id,target\nA,1\n".encode("utf-16")[:-1], "cut off or damaged"),
        ('{"flights": ' + "[" * 40 + "]" * 40 + "}", "limit of 32 levels"),
        ('{"flights": ' + "[" * 100_000, "limit of 32 levels"),
        ('{"format": 1' + "0" * 5000 + "}", "thousands of digits"),
        ('{"flights": [' + '{"id": 1},' * 50_001, "limit of 50,000"),
        ("id,runway,start,target\n" + "A,1,1,1\n" * 50_001, "limit of 50,000"),
        ("id," * 400_000, "limit of 1,000,000 characters"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_every_reader_refuses_what_is_not_data_or_past_a_limit(tmp_path, reader, content, cause):
    assert cause in refusal(saved(tmp_path, content), reader)


def test_a_huge_file_is_refused_by_its_size(tmp_path):
    path = tmp_path / "huge.json"
    with path.open("wb") as file:
        file.truncate(MOST_BYTES + 1)
    assert "limit of 256 MB" in refusal(path)


def test_a_workbook_is_measured_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr("runway_mip._files.tables.workbook.MOST_BYTES", 2**20)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 2**21)
    assert "unpacked, it is larger" in refusal(saved(tmp_path, packed.getvalue(), "big.xlsx"))


def test_what_is_not_a_file_is_refused(tmp_path):
    assert "no such file" in refusal(tmp_path / "absent.json")
    assert "folder" in refusal(tmp_path)
    assert "cannot be read" in refusal(tmp_path / ("x" * 5000))
    assert "did you mean 'example10'" in refusal("exmple10")


@pytest.mark.parametrize("source", [None, 3, "", "a\0b", b"example10"])
def test_what_is_not_a_name_is_refused(source):
    with pytest.raises(InputError, match="expected the name of a file"):
        read(source)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"columns": {"relase": "x"}}, "did you mean 'release'"),
        ({"columns": {"id": 3}}, "must be text"),
        ({"defaults": ["duration"]}, "must be a dict"),
        ({"time_unit": "h"}, "unknown time unit"),
        ({"time_format": "iso"}, "unknown time format"),
        ({"decimal": ";"}, "unknown decimal mark"),
        ({"day_start": "25:00"}, "must be HH:MM"),
    ],
)
def test_a_bad_option_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        read("example10", **options)
