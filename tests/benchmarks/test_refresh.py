import pytest

from benchmarks.refresh import refreshed
from runway_mip._studies.analysis.gaps import to_frame
from tests.studies.helpers import record

ROW = {
    "instance": "suite/a.json",
    "runways": "1",
    "cost": "100",
    "bound": "80",
    "source": "prototype",
    "instance_hash": "a",
}


def after(*records):
    return refreshed([ROW], to_frame(records))


def test_worse_runs_change_nothing():
    assert after(record("a", cost=120.0, bound=70.0), record("b")) == [ROW]


def test_a_better_bound_is_rounded_down_and_credited():
    (row,) = after(record("a", cost=120.0, bound=90.019))
    assert row == ROW | {"bound": "90.01", "source": "exact and prototype"}


def test_a_new_case_gets_a_row():
    run = record("b", cost=7.126, bound=7.126, status="optimal", source="/data/suite/b.json")
    assert list(after(run)[1].values()) == ["suite/b.json", "1", "7.13", "7.13", "exact", "b"]


def test_a_bundled_case_goes_by_its_suite_and_file():
    assert after(record("b", cost=1.0, source="busy-10"))[1]["instance"] == "small/busy-10.json"


def test_a_cost_below_a_known_bound_is_refused():
    with pytest.raises(SystemExit, match="below a bound of 80"):
        after(record("a", cost=79.0))
