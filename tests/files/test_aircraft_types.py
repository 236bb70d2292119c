"""Classes from aircraft types, the CWT table, and other people's tables."""

import csv

import pytest

from runway_mip import InputError, read, with_separation
from runway_mip._files.wake.aircraft import BUILT_IN, category_speeds, load_types
from runway_mip._files.wake.cwt import KNOTS, cwt_table
from tests.files.helpers import refusal, saved
from tests.shared_data import shared_file


def fleet(folder, *rows, header="type"):
    lines = (f"f{number},0,landing,{row}\n" for number, row in enumerate(rows))
    return saved(folder, f"id,target,operation,{header}\n" + "".join(lines))


def classes(path, **options):
    return [flight.flight_class for flight in read(path, **options).flights]


def matrix(folder, labels, corner="leader"):
    rows = [[corner, *labels], *([label, *["1"] * len(labels)] for label in labels)]
    return saved(folder, "\n".join(map(",".join, rows)), "matrix.csv")


def test_the_built_in_types_and_speeds_are_the_faas():
    published = load_types(shared_file("wake/faa-aircraft-types.csv"))
    assert category_speeds(published) == KNOTS
    for code, ours in BUILT_IN.items():
        theirs = published[code]
        icao = "" if "/" in theirs.icao_class else theirs.icao_class.lower()
        assert ours[:3] == (theirs.cwt, theirs.faa_weight.lower().rstrip("+"), icao), code


def test_the_cwt_table_has_the_faas_minima():
    table = cwt_table("s")
    for prefix, name in (("arr", "approach-nm"), ("dep", "departure-s")):
        lines = shared_file(f"wake/faa-cwt-{name}.csv").read_text().splitlines()
        for row in csv.DictReader(lines):
            for follower, knots in KNOTS.items():
                cell = row[follower]
                seconds = float(cell or 3) * 3600 / knots if prefix == "arr" else float(cell or 60)
                ours = table[f"{prefix}_{row['leader']}"][f"{prefix}_{follower}"]
                assert ours == pytest.approx(seconds, abs=0.5)


def test_cwt_times_by_hand():
    table = cwt_table("min")
    pairs = [("arr_A", "arr_I"), ("arr_F", "arr_F"), ("arr_A", "dep_I"), ("dep_A", "arr_I")]
    assert [table[a][b] * 60 for a, b in pairs] == pytest.approx([369, 82, 75, 60])


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        ("faa", ["arr_heavy", "arr_large", "arr_small", "arr_small"]),
        ("cwt", ["arr_A", "arr_F", "arr_H", "arr_I"]),
        (["J", "H", "M", "L"], ["J", "M", "M", "L"]),
        (["Heavy", "Medium", "Light"], ["Heavy", "Medium", "Medium", "Light"]),
        (list("ABCDEFGHI"), list("AFHI")),
        (["A388", "B738", "LJ45", "C172"], ["A388", "B738", "LJ45", "C172"]),
    ],
)
def test_a_type_takes_its_class_in_the_tables_own_scheme(tmp_path, labels, expected):
    table = labels if isinstance(labels, str) else matrix(tmp_path, labels)
    assert classes(fleet(tmp_path, "A388", "b738", "LJ45", "C172"), separation=table) == expected


@pytest.mark.parametrize("labels", [list("ABCDEF"), list("SLH")], ids=["Europe's", "L is large"])
def test_a_table_whose_letters_mean_something_else_is_not_guessed_at(tmp_path, labels):
    path = fleet(tmp_path, "C172")
    assert "has type 'C172', but" in refusal(path, separation=matrix(tmp_path, labels))


def test_a_type_counts_only_under_a_table_and_without_a_class(tmp_path):
    path = fleet(tmp_path, "B738,heavy", "B738,", header="Aircraft type,class")
    assert classes(path) == ["heavy", None]
    assert classes(path, separation="faa") == ["arr_heavy", "arr_large"]
    assert classes(path, separation="cwt") == ["arr_F", "arr_F"]


def test_an_unknown_type_is_named_and_a_default_or_a_table_covers_it(tmp_path, caplog):
    path = fleet(tmp_path, "B77W", "T154", "ZZZZ")
    assert "unknown aircraft type 'T154', 'ZZZZ'" in refusal(path, separation="faa")
    types = saved(tmp_path, "type,icao_class\nT154,Medium\n", "types.csv")
    found = classes(path, separation="faa", types=types, defaults={"class": "small"})
    assert found == ["arr_heavy", "arr_large", "arr_small"]
    assert "the default class was used for the aircraft types 'ZZZZ'" in caplog.text


def test_a_default_hides_no_misspelt_class(tmp_path):
    path = fleet(tmp_path, "haevy", header="class")
    assert "class 'haevy'" in refusal(path, separation="faa", defaults={"class": "large"})


def test_a_table_of_types_gives_the_speeds(tmp_path):
    types = saved(tmp_path, "type;cwt;approach_knots\nT154;F;180,0\n", "types.csv")
    instance = read(fleet(tmp_path, "T154"), separation="cwt", types=types)
    assert instance.separation["arr_F"]["arr_F"] == 1


def test_a_super_is_heavy_with_a_warning_or_else_category_a(tmp_path, caplog):
    path = fleet(tmp_path, "J", "super", header="class")
    assert classes(path, separation="cwt") == ["arr_A"] * 2
    assert "no super" not in caplog.text
    assert classes(path, separation="faa") == ["arr_heavy"] * 2
    assert "no super, so heavy was used for 'f0', 'f1'" in caplog.text


def test_icaos_h_is_not_taken_for_cwts(tmp_path):
    assert "class 'H'" in refusal(fleet(tmp_path, "H", "J", header="class"), separation="cwt")
    assert classes(fleet(tmp_path, "H", "B", header="class"), separation="cwt") == [
        "arr_H",
        "arr_B",
    ]


@pytest.mark.parametrize(
    ("corner", "rows", "time"),
    [
        ("trailing \\ leading", None, 3),
        ("follower \\ leader", "lead", 2),
        ("leader / follower", None, 2),
        ("", "follow", 3),
        ("Follower", None, None),
    ],
)
def test_a_matrixs_rows_may_follow(tmp_path, corner, rows, time):
    instance = read(fleet(tmp_path, "H", "L", header="class"))
    path = saved(tmp_path, f"{corner},H,L\nH,-,2\nL,3,\n", "matrix.csv")
    if time is None:
        assert "--separation-rows" in refusal(path, lambda path: with_separation(instance, path))
    else:
        table = with_separation(instance, path, rows=rows, minimum=0.5).separation
        assert table["H"] == {"H": 0.5, "L": time}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"types": "types.csv"}, "need --separation"),
        ({"separation": "faa", "separation_minimum": 1}, "are not for faa"),
        ({"separation": "own.csv", "separation_minimum": -1}, "at least 0"),
        ({"separation": "own.csv", "separation_rows": "trail"}, "unknown role"),
    ],
)
def test_an_option_that_would_do_nothing_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        read("example10", **options)
