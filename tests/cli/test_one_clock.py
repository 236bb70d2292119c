"""A second file or a flag is read on the list's clock, and by the list's names."""

import json
import shutil
from collections import UserString
from datetime import UTC, datetime, timedelta, timezone
from pathlib import Path

import pytest

from tests.files.helpers import FIXTURES

UNIX = "--time-format unix --time-unit s"
NAMES = "--layout names-layout.json"


@pytest.fixture(autouse=True)
def cases(tmp_path):
    shutil.copytree(FIXTURES / "clocks", tmp_path, dirs_exist_ok=True)


COSTS = [
    ("check names-list.csv", NAMES, "names-good.csv", 0),
    ("solve names-list.csv", NAMES, "--replan names-good.csv --now 11", 0),
    ("check names-list.csv", "", "no-runway-plan.csv", 0),
    (
        "solve touching-list.csv",
        "--separation faa --close 1=08:00,08:30",
        "--close 1=08:30,09:00",
        353.45,
    ),
    ("solve midnight-list.csv", "", "--layout midnight-dated.json", 100),
    ("solve unix-list.csv", UNIX, "--layout unix-layout.json", 2700),
    ("solve unix-list.csv", UNIX, "--close 1=1715000000,1715000300", 2700),
    ("solve unix-list.csv", f"{UNIX} --where target=2024-05-06", "", 300),
    ("check unix-list.csv", UNIX, "unix-plan.csv", 300),
    ("solve next-day-list.csv", "", "--replan next-day-plan.csv --now 2025-03-15T00:15", 6),
    ("solve one-date-old.csv", "", "--close 1=2025-03-14T23:55,2025-03-14T23:58", 30),
    ("solve words-list.csv", "", "--layout words-layout.json", 2.1),
]


@pytest.mark.parametrize(("command", "reading", "second", "cost"), COSTS)
def test_the_cost_is_right_for_the_list_and_once_converted(cli, command, reading, second, cost):
    verb, source = command.split()
    assert cli("convert", source, reading, "--output converted.json").code == 0
    for run in (
        cli(command, second, reading, "--json"),
        cli(verb, "converted.json", second, "--json"),
    ):
        assert (run.code, run.err, run.json["cost"]) == (0, "", pytest.approx(cost))


def test_a_runway_named_02_is_not_the_second(cli):
    run = cli("check names-list.csv names-broken.csv --json", NAMES)
    assert [(v["rule"], v["flights"]) for v in run.json["violations"]] == [("serves", ["B2"])]


@pytest.mark.parametrize(
    ("command", "moment"),
    [
        ("midnight-list.csv --layout midnight-numbers.json", "taken for 2025-03-14T00:10:00"),
        ("hhmm-list.csv --time-format hhmm --layout hhmm-layout.json", "taken for 13:20 to 13:30"),
        (
            "next-day-list.csv --replan next-day-numbers.csv --now 2025-03-15T00:15",
            "taken for 2025-03-16T00:20:00",
        ),
    ],
)
def test_a_number_in_doubt_gets_a_warning_that_names_its_moment(cli, command, moment):
    (warning,) = cli("solve --json", command).json["warnings"]
    assert moment in warning


def test_the_advice_on_an_hhmm_closure_settles_it(cli):
    command = "solve hhmm-list.csv --time-format hhmm --layout hhmm-layout.json --json"
    assert 'as text: "0800"' in cli(command).err
    Path("hhmm-layout.json").write_text('{"runways": [{"name": 27, "closed": [["0800", "0810"]]}]}')
    assert (cli(command).json["cost"], cli(command).err) == (86, "")


def test_the_plan_of_a_list_with_one_date_serves_a_list_with_two(cli):
    cli("solve one-date-old.csv --output plan.csv")
    run = cli("solve one-date-list.csv --replan plan.csv --now 2025-03-14T23:53 --json")
    assert (run.json["cost"], run.err) == (6, "")


def test_row_numbers_cannot_name_flights_across_lists(cli):
    step, cause = "--replan row-ids-plan.csv --now 08:05", "row numbers cannot name flights"
    assert cause in cli("solve row-ids-list.csv --column id=flight+#", step).refusal()
    cli("convert row-ids-list.csv --column id=flight+# --output list.json")
    assert cause in cli("solve list.json", step).refusal()
    run = cli("solve row-ids-list.csv --column id=flight --json", step)
    assert run.json["cost"] == 6
    assert "'K2-3' was taken for the list's 'K2'" in run.err


def test_row_numbers_alone_serve_only_a_list_with_as_many_rows(cli):
    cli("solve row-ids-list.csv --column id=# --output plan.csv")
    step = "solve row-ids-list.csv --column id=# --replan plan.csv --now 08:05"
    assert "its rows were taken to be the list's" in cli(step).err
    with Path("row-ids-list.csv").open("a") as file:
        file.write("K4,08:30,08:32,2,1\n")
    refused = cli(step)
    assert (refused.code, "the list has other rows" in refused.err) == (2, True)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("other-format.txt", "no format that runway-mip reads, which are JSON"),
        ("other-format.dat", "no format that runway-mip reads, which are JSON"),
        ("blank-type.csv --separation cwt", "its type is blank: fill it in, or give a class"),
        (f"names-list.csv {NAMES} --close 2=0,5", "may be the one named '02', or number 2"),
        ("midnight-list.csv --close 1=00:10,00:20", "needs a date"),
        ("touching-list.csv --close 1=2025-03-14T08:00,09:00", "the list's times have none"),
        ("next-day-list.csv --close 1=2025-03-15T00:10Z,00:20", "the list's times name none"),
    ],
)
def test_a_refusal_names_its_cause(cli, command, cause):
    assert cause in cli("solve", command).refusal()


def test_a_precedence_finds_its_flights_as_a_plan_does(cli):
    rules = cli("convert names-list.csv --precedence c3,a1").json["rules"]
    assert [(p["before"], p["after"]) for p in rules["precedences"]] == [("C3", "A1")]


SPELLINGS = {
    "iso": ("", lambda t: f"{t:%Y-%m-%d %H:%M}"),
    "zoned": ("", lambda t: t.astimezone(timezone(timedelta(hours=2))).isoformat()),
    "day first": ("--date-format dmy", lambda t: f"{t:%d/%m/%Y %H:%M}"),
    "month first": ("--date-format mdy", lambda t: f"{t.month}/{t.day}/{t:%y %I:%M %p}"),
    "with commas": ("", lambda t: f"March {t.day}, {t:%Y %H:%M}"),
    "unix-ms": ("--time-format unix-ms", lambda t: f"{t.timestamp() * 1000:.0f}"),
    "clock": ("--day-start 12:00", lambda t: f"{t:%H:%M}"),
    "hhmm": ("--day-start 12:00 --time-format hhmm", lambda t: f"{t:%H%M}"),
}


@pytest.mark.parametrize("is_converted", [False, True])
@pytest.mark.parametrize(("options", "spell"), SPELLINGS.values(), ids=SPELLINGS)
def test_a_time_spelt_as_the_list_spells_it_means_that_moment(cli, options, spell, is_converted):
    def at(minute):
        return spell(datetime(2025, 3, 4, tzinfo=UTC) + timedelta(minutes=minute))

    def solved(name, flights, *more):
        rows = (f"{id};{at(t)};{at(t + 2)};2;{rate}\n" for id, t, rate in flights)
        Path(f"{name}.csv").write_text("id;release;target;duration;late_cost\n" + "".join(rows))
        cli(f"convert {name}.csv --output {name}.json", options)
        source = f"{name}.json" if is_converted else f"{name}.csv {options}"
        run = cli("solve --json", source, *more)
        assert (run.code, run.err) == (0, "")
        return run.json["cost"]

    flights = [("N1", -10, 3), ("N2", 10, 3), ("N3", 10, 5), ("N4", 20, 4)]
    Path("layout.json").write_text(
        json.dumps({"runways": [{"name": 1, "closed": [[at(10), at(20)]]}]})
    )
    assert solved("old", flights, "--layout layout.json") == 100
    # The fixture splits only a plain string at its spaces.
    assert solved("old", flights, UserString(f"--close=1={at(10)},{at(20)}")) == 100
    assert solved("old", flights, "--output ours.csv") == 6
    starts = {"N1": -10, "N3": 10, "N2": 12, "N4": 20}
    Path("typed.csv").write_text(
        "id;start_time\n" + "".join(f"{id};{at(t)}\n" for id, t in starts.items())
    )
    for plan in ("ours.csv", "typed.csv"):
        # With the first flight gone, a dated list counts from the next midnight.
        assert solved("new", flights[1:], "--replan", plan, UserString(f"--now={at(15)}")) == 6
