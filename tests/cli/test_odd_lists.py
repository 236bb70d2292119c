"""Each list in tests/files/lists once got a wrong answer, or a needless refusal."""

import pytest

from tests.files.helpers import FIXTURES, saved

LISTS = FIXTURES / "lists"


def words(command):
    return [LISTS / word if (LISTS / word).exists() else word for word in command.split()]


@pytest.mark.parametrize(
    ("command", "flights", "cost"),
    [
        ("three-days.csv", 6, 0),
        ("no-spacing.csv --separation faa", 5, 834.44),
        ("pair-matrix.csv --column separation=s1..s5", 5, 65),
        ("unix-seconds.csv --separation faa --time-unit s", 5, 633),
        ("unix-seconds.csv --separation faa --time-format unix", 5, 633 / 60),
        ("flight-duration.csv --separation faa --column duration=", 5, 0),
        ("dotted-clock.csv --time-format hhmm", 5, 0),
        ("hml.csv --separation follower-rows.csv", 5, 600),
        ("no-header.txt --column id=1 --column target=5 --time-format hhmm", 5, 0),
        ("merged-cells.xlsx", 3, 3000),
        ("footer.csv", 5, 266.67),
        ("hml.csv --separation faa", 5, 561.11),
        ("type-codes.csv --separation faa", 5, 443.33),
        ("dash.csv --skip-missing", 4, 66.67),
        ("blank-id.csv --skip-missing", 4, 66.67),
        ("day-first.csv", 5, 266.67),
        ("hml.csv --separation blank-table.csv --separation-minimum 1", 5, 400.0),
        ("zipped.csv.zip", 5, 0),
    ],
)
def test_a_list_gets_the_right_cost(cli, command, flights, cost):
    result = cli("solve", *words(command), "--json").json
    assert (result["status"], len(result["schedule"])) == ("optimal", flights)
    assert result["cost"] == pytest.approx(cost, abs=0.005)


@pytest.mark.parametrize(
    ("command", "warning"),
    [
        ("no-spacing.csv", "nothing spaces the flights"),
        ("pair-matrix.csv", "give --column separation=s1..s5"),
        ("flight-duration.csv --separation faa", "ignore it with --column duration="),
        ("long-delay.csv --time-format hhmm --day-start 04:00", "row 3: flight 'ZZ2'"),
        ("footer.csv", "left out row 10 as a footer: 'SOURCE"),
        ("dash.csv --skip-missing", "skipped 1 row"),
        ("blank-id.csv --skip-missing", "skipped 1 row"),
    ],
)
def test_a_warning_comes_once_on_standard_error_and_in_json(cli, command, warning):
    run = cli("solve", *words(command), "--method fifo --json")
    assert run.err.count(warning) == 1
    assert run.json["warnings"] == run.err.splitlines()


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("unix-seconds.csv --separation faa", "give --time-unit s"),
        ("dotted-clock.csv", "'08.55' may be a clock time or a number"),
        ("no-header.txt", "there is no header"),
        ("uncomputed-formulas.xlsx", "the formula in F2 has no stored value"),
        ("duration-2-30.xlsx", "may be hours or minutes"),
        ("duration-in-days.xlsx", "looks like 2 minutes as a spreadsheet's count of days"),
        ("error-cells.xlsx", "A4 holds the error '#N/A'; the cell C4 holds the error '#REF!'"),
        ("hml.csv --separation blank-table.csv", "--separation-minimum"),
    ],
)
def test_a_list_in_doubt_gets_a_question(cli, command, cause):
    assert cause in cli("solve", *words(command)).refusal()


def test_the_summary_says_what_was_understood_and_claims_no_saving_without_a_queue(cli):
    out = cli("solve", LISTS / "target-only.csv").out
    assert "5 flights due from 08:00 to 08:40, in minutes, spaced by their durations" in out
    assert "no flight has a release or a queue time" in out
    assert "100" not in out.partition("Saving")[2].splitlines()[0]


def test_one_airline_in_two_spellings_gets_a_warning_under_fair_rules(cli, tmp_path):
    path = saved(tmp_path, "id,airline,target,deadline,duration\nA,Viva,1,9,1\nB,VIVA,1,9,1\n")
    assert cli("convert", path).err == ""
    assert "takes 'Viva', 'VIVA' for two airlines" in cli("convert", path, "--fair").err
