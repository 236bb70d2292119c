"""Whatever a file holds, a reader returns what it promises or raises InputError in one line."""

import copy
import io
import json
import random
import zipfile
from collections import Counter

import pytest

from runway_mip import Flight, InputError, Instance, Schedule, read, read_schedule, with_separation
from tests.draws import draws
from tests.files.helpers import FIXTURES, saved

STORED = FIXTURES / "format1"
INSTANCE = read(STORED / "instance.json")
SCRAPS = [
    *("", " ", "\n", "\r", ",", ";", "\t", '"', "'", "\0", "-", ".", ":", "[", "{", "#", "é", "٣"),
    *("0", "-1", "1e999", "1e-999", "9" * 400, "nan", "NA", "1,234", "2400", "24:61", "00:10+1"),
    *("0001-01-01T00:00+23:59", "9999-12-31T23:59", "2024-02-30 08:00", "[[0,1]]", "id", "target"),
]
JSON_VALUES = [
    *(
        None,
        True,
        -1,
        0,
        1.5,
        1e308,
        10**400,
        float("nan"),
        "",
        " ",
        "faa",
        "iso",
        "\ud800",
        "8:05",
    ),
    *([], {}, [[]], [None, None], [[0, 1]], {"a": {}}, [{}], {"style": "iso", "origin": 1}),
]


def read_matrix(path):
    return with_separation(INSTANCE, path)


def read_own_schedule(path):
    return read_schedule(path, INSTANCE)


def read_hhmm(path):
    return read(path, time_format="hhmm", skip_missing=True, columns={"id": "id+#"})


def read_export(path):
    layout = FIXTURES / "format2" / "layout.json"
    return read(path, where={"at": "X"}, separation="faa", layout=layout, skip_missing=True)


def read_pairs(path):
    return read(path, columns={"separation": "s1..s2"})


def read_types(path):
    flight = Flight("A", (0, 0), flight_class="T154", operation="landing")
    return with_separation(Instance([flight]), "cwt", types=path)


SAMPLES = {
    "numbers.csv": (
        read,
        "id;class;release;target;late_cost;early\nA;x;0;1,5;2;[[0,1]]\nB;y;1;3;4;\n",
    ),
    "clock.csv": (
        read,
        "id,operation,release,duration,target\nA,A,08:00,0:02,08:05\nB,D,9:00,2,9:30\n",
    ),
    "dates.csv": (read, "id,release,target\nA,2024-03-01T08:00Z,2024-03-01T08:05Z\n"),
    "hhmm.csv": (read_hhmm, "id,release,window_start,window_end\nA,546,600,615\nB,NA,700,715\n"),
    "orlib.txt": (read, "2 10\n0 1 2 9 1 1\n99999 3\n0 1 2 9 1 1\n4 99999\n"),
    "instance.json": (read, (STORED / "instance.json").read_text(encoding="utf-8")),
    "schedule.csv": (read_own_schedule, (STORED / "schedule.csv").read_text()),
    "result.json": (read_own_schedule, (STORED / "result.json").read_text()),
    "format2.json": (read, (FIXTURES / "format2" / "instance.json").read_text()),
    "dated.csv": (
        read_export,
        "date,at,id,type,operation,runways,appears,release,target,late_cost\n"
        "23/05/2024,X,A,B738,A,09,22:00,23:50,00:10,$5\n24/05/2024,X,B,C172,D,,,8:00,8:05,$6\n"
        "\nSource: us\n",
    ),
    "day-first.csv": (read, "id,release,target\nA,23.05.2024 08:00,23 May 2024 8:05 pm\n"),
    "pairs.csv": (read_pairs, "id,target,s1,s2\n1,5,-,2\n2,6,3,-\n"),
    "types.csv": (read_types, "type,cwt,faa_weight,approach_knots\nT154,F,Large,140\n"),
    "matrix.csv": (read_matrix, "leader,heavy,small\nheavy,1,2.5\nsmall,3,4\n"),
}


def scrambled(text, rng):
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(text) + 1)
        text = text[:at] + rng.choice(SCRAPS) + text[at + rng.choice([0, 0, 1, 2, 5, 1000]) :]
    return text


def with_a_value_swapped(document, rng):
    parent = document = copy.deepcopy(document)
    while True:
        key = rng.choice(list(parent) if isinstance(parent, dict) else range(len(parent)))
        if not (isinstance(parent[key], list | dict) and parent[key]) or rng.random() < 0.25:
            parent[key] = rng.choice(JSON_VALUES)
            return document
        parent = parent[key]


def assert_read_or_refused(reader, folder, name, contents):
    outcomes = Counter()
    for content in contents:
        try:
            outcome = reader(saved(folder, content, name))
        except InputError as error:
            outcome = str(error)
        is_message = isinstance(outcome, str)
        assert outcome.isprintable() if is_message else isinstance(outcome, Instance | Schedule)
        outcomes[is_message] += 1
    # Damage that is always fatal, or never, would test little.
    assert outcomes[True] > 0
    assert outcomes[False] > 0


@pytest.mark.parametrize("name", SAMPLES)
def test_scrambled_text(tmp_path, name):
    rng, (reader, text) = random.Random(name), SAMPLES[name]
    encodings = ["utf-8"] * 8 + ["utf-16", "cp1252"]
    contents = (
        scrambled(text, rng).encode(rng.choice(encodings), "replace") for _ in range(draws(400))
    )
    assert_read_or_refused(reader, tmp_path, name, contents)


@pytest.mark.parametrize("name", ["instance.json", "format2.json", "result.json"])
def test_json_of_the_wrong_shape(tmp_path, name):
    rng, (reader, text) = random.Random(name), SAMPLES[name]
    contents = (json.dumps(with_a_value_swapped(json.loads(text), rng)) for _ in range(800))
    assert_read_or_refused(reader, tmp_path, name, contents)


def test_a_damaged_workbook(tmp_path):
    rng = random.Random(0)
    with zipfile.ZipFile(STORED / "schedule.xlsx") as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}

    def damaged():
        victim = rng.choice(["xl/worksheets/sheet1.xml"] * 8 + list(parts))
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for name, text in parts.items():
                archive.writestr(name, scrambled(text, rng) if name == victim else text)
        return packed.getvalue()

    assert_read_or_refused(read_own_schedule, tmp_path, "s.xlsx", (damaged() for _ in range(80)))
