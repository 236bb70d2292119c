"""Lists that parse well and mean nonsense get a warning, and sound ones get none."""

import pytest

from runway_mip import Between, Layout, Runway, read
from runway_mip._files.bundled import bundled_instances
from tests.files.helpers import refusal, saved
from tests.shared_data import shared_file


def listing(folder, header, rows):
    lines = [f"id,{header}", *(f"f{number},{row}" for number, row in enumerate(rows))]
    return saved(folder, "\n".join(lines))


def between(separation):
    return Layout([Runway("N"), Runway("S")], [Between(("N", "S"), separation)])


BUSY = [f"{8 + n % 4}:{n % 60:02},2" for n in range(400)]
# The header, the rows, the words of the warning, and the options that settle it.
DOUBTS = [
    ("target", [1, 2], "nothing spaces", {"defaults": {"duration": 1}}),
    ("target,duration", ["1,90", "2,70"], "time in the air", {"time_unit": "s"}),
    (
        "target,duration",
        ["1,2", "2,2", "3,300"],
        "'f2' has a duration",
        {"columns": {"duration": ""}},
    ),
    ("target,duration", ["1,0.002"], "days or hours", {"columns": {"duration": ""}}),
    ("target", [1715000000], "Unix seconds", {"time_unit": "min"}),
    ("target", [f"10.{n}5" for n in range(5)], "look like HH.MM", {"time_format": "hhmm"}),
    ("release,target", ["8:00,8:00", "8:01,8:05", "4:00,9:00"], "5.0 hours before", None),
    ("release,target", ["15:00,8:00", "16:00,9:00"], "7.0 hours after", None),
    ("release,target", ["1,2", "2,3", "3,900"], "row 4: flight 'f2' is released", None),
    (
        "target,op",
        ["8:00,5/6/2024", "8:00,5/7/2024"],
        "'op' holds several",
        {"columns": {"date": ""}},
    ),
    ("target,on", ["8:00,6 May 24", "8:00,7 May 24", "8:00,tbd"], "'on' holds several", None),
    ("target,day", ["8:00,1", "8:00,2"], "'day' holds several days", {"where": {"day": 1}}),
    ("target,date", ["480,20240506", "480,20240507"], "several", {"columns": {"date": "date"}}),
    ("target,utc", ["8:00,2024-05-06 12:00", "8:00,2024-05-07 12:00"], "'utc' holds", None),
    ("target,duration", ["1,2", "2,"], "duration is blank in some", {"defaults": {"duration": 2}}),
    ("target,late_cost", ["1,2", "2,"], "late_cost is blank in some rows only (3)", None),
    ("release,target", ["8:00,8:05", ",8:10"], "are ready from 00:00", None),
    ("target,duration", BUSY, "need 13.3 hours", {"layout": Layout([Runway(n) for n in "abcd"])}),
    (
        "target,duration,s1,s2",
        ["1,1,0,3", "1,1,3,0"],
        "s1..s2",
        {"columns": {"separation": "s1..s2"}},
    ),
]


@pytest.mark.parametrize(("header", "rows", "words", "answer"), DOUBTS)
def test_a_doubt_is_raised_until_it_is_settled(tmp_path, caplog, header, rows, words, answer):
    path = listing(tmp_path, header, rows)
    read(path)
    assert words in caplog.text
    if answer is not None:
        caplog.clear()
        read(path, **answer)
        assert words not in caplog.text


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"layout": between({"heavy": {"landing": 1}})}, "names 'heavy', which is no"),
        ({"layout": between(40)}, "looks like seconds"),
        ({"time_unit": "s"}, "the default cost curve is meant for minutes"),
    ],
)
def test_an_option_may_raise_a_doubt(tmp_path, caplog, options, words):
    read(listing(tmp_path, "target", [1]), **options)
    assert words in caplog.text


def test_unix_milliseconds_are_refused_with_their_option(tmp_path):
    assert "--time-format unix-ms" in refusal(listing(tmp_path, "target", [1715000000000]))


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("release,target", ["0:00,9:00", "0:00,21:00"]),
        ("release,target", ["8:00,8:05", "13:00,9:00"]),
        ("release,target", ["100,700", "300,950"]),
        ("target,utc", ["8:00,2024-05-06T12:00Z", "21:00,2024-05-07T01:00Z", "15:00,NA"]),
        ("target,day", ["2024-05-06 08:00,6", "2024-05-07 08:00,7"]),
        ("target,gate,seats", ["1,4,180", "2,5,90"]),
    ],
)
def test_a_sound_list_raises_no_doubt(tmp_path, caplog, header, rows):
    read(listing(tmp_path, header, rows), defaults={"duration": 2}, day_start="00:00")
    assert [text for text in caplog.messages if "ignored columns:" not in text] == []


def test_the_bundled_instances_and_the_thesis_day_raise_no_doubt(caplog):
    for path in [*bundled_instances().values(), shared_file("aicm/aicm-day.csv")]:
        read(path)
    assert not caplog.messages
