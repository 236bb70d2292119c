from pathlib import Path

import highspy
import pytest

from runway_mip import Fairness, Precedence, Rules, read
from tests.files.helpers import FIXTURES, saved

STORED = FIXTURES / "format1" / "instance.json"
FLIGHTS = (
    'id,class,target,gate\nA,arr_heavy,08:00,1\n"B,1",arr_small,08:01,2\nC,dep_large,08:02,3\n'
)


def test_convert_prints_or_writes_the_same_instance(cli):
    assert cli("convert", STORED, "--output copy.json").code == 0
    assert read("copy.json") == read(STORED)
    assert cli("convert", STORED).out == Path("copy.json").read_text()
    assert "it is an input" in cli("convert copy.json --output copy.json").refusal()


def test_the_reading_options_reach_the_reader(cli, tmp_path):
    path = saved(tmp_path, "No;Due;late_cost\n7;10;1.500\n8;NA;1\n")
    options = "--column id=No --column target=Due --default duration=90 --time-format hhmm"
    run = cli(
        "convert", path, options, "--time-unit s --day-start 04:00 --decimal comma --skip-missing"
    )
    flight = {"id": "7", "release": 0, "duration": 90, "window": [87000] * 2, "late": [[0, 1500]]}
    assert (run.json["time_unit"], run.json["flights"]) == ("s", [flight])


def test_rule_options_are_stored(cli, tmp_path):
    cli(
        "convert",
        saved(tmp_path, FLIGHTS),
        "--fair --fair-exponent 3 --fair-periods 07:00,09:30 --max-delay 60 --max-shift 1",
        "--window-order --precedence A,B,1 --precedence B,1,C,2.5 --separation faa --runways 2",
        "--output ruled.json",
    )
    instance = read("ruled.json")
    assert (instance.runways, instance.separation["arr_heavy"]["arr_small"]) == (2, 196 / 60)
    assert instance.rules == Rules(
        fair=Fairness(exponent=3, periods=(420, 570), max_delay=60),
        max_shift=1,
        precedences=[Precedence("A", "B,1"), Precedence("B,1", "C", 2.5)],
        window_order=True,
    )


def test_rule_options_add_to_the_rules_in_the_file(cli):
    rules = cli("convert", STORED, "--max-delay 5 --precedence 007,=B,40").json["rules"]
    assert rules["fair"] == {"exponent": 3, "periods": [720], "max_delay": 5}
    assert (rules["max_shift"], rules["window_order"]) == (2, True)
    assert [precedence["gap"] for precedence in rules["precedences"]] == [30, 40]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--fair", "flight 'A' has no deadline"),
        ("--max-delay 5", "need --fair"),
        ("--fair --max-delay 5 --fair-periods noon", "--fair-periods must be HH:MM"),
        ("--max-shift -1", "max_shift must be at least 0"),
        ("--runways 0", "runways must be at least 1"),
        ("--precedence A", "takes BEFORE,AFTER"),
        ("--precedence A,Z", "names flight 'Z'"),
        ("--precedence A,C,soon", "gap must be a finite number"),
        ("--precedence C,A --window-order", "form a cycle"),
        ("--separation absent.csv", "absent.csv: there is no such file"),
        ("--column id", "takes FIELD=HEADER"),
        ("--default duration=1 --default duration=2", "gives 'duration' twice"),
    ],
)
def test_a_bad_option_gets_one_line_with_no_warning_before_it(cli, tmp_path, options, cause):
    assert cause in cli("convert", saved(tmp_path, FLIGHTS), options).refusal()


@pytest.mark.parametrize("options", ["--output model.lp", "--textbook --output model.mps"])
def test_an_exported_model_has_the_instances_optimum(cli, options):
    assert cli("export example10", options).code == 0
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(options.split()[-1])
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(29, abs=1e-3)


def test_export_knows_two_formats(cli):
    assert "must end in .lp or .mps" in cli("export example10 --output model.txt").refusal()


def test_runways_come_before_closures(cli):
    layout = cli("convert example10 --runways 3 --close 3=5,10 --close 3=20,25").json["layout"]
    assert layout["runways"][1:] == [{"name": "2"}, {"name": "3", "closed": [[5, 10], [20, 25]]}]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--layout two.json --runways 3", "runways cannot be 3, since the layout has 2"),
        ("--layout two.json --runways 1", "runways cannot be 1, since the layout has 2"),
        ("--layout two.json --close E=1,2", "the runway 'E' is unknown: the layout has 'N', 'S'"),
        ("--layout two.json --output two.json", "it is an input"),
        ("--layout absent.json", "absent.json: there is no such file"),
        ("--close 1=9,5", "--close 1=9,5: the closure ends at 5, before it begins at 9"),
        ("--close 1=08:00,08:20", "but the instance's times are numbers"),
        ("--close 1=9", "--close takes NAME=FROM,TO"),
    ],
)
def test_a_bad_layout_or_closure_is_bad_input(cli, tmp_path, options, cause):
    (tmp_path / "two.json").write_text('{"runways": [{"name": "N"}, {"name": "S"}]}')
    assert cause in cli("convert example10", options).refusal()
