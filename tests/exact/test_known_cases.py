"""Inputs on which `exact` once claimed a wrong optimum, or missed an easy proof."""

import pytest

from runway_mip import check, read, read_schedule, solve
from tests.exact.helpers import unaided
from tests.solved_cases import CASES


@pytest.mark.parametrize("run", [solve, unaided])
@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("wait-skipped-3-flights", 12),
        ("wait-skipped-8-flights", 34 / 7),
        ("chain-rounded-5-flights", 24 / 7),
    ],
)
def test_a_steep_rate_hides_no_cheaper_schedule(name, optimum, run):
    instance = read(CASES / f"{name}.json")
    best = check(instance, read_schedule(CASES / f"{name}.best.csv"))
    assert (best.feasible, best.cost) == (True, pytest.approx(optimum))
    result = run(instance)
    assert (result.status, result.cost) == ("optimal", pytest.approx(optimum))


@pytest.mark.parametrize("run", [solve, unaided])
def test_a_rounding_error_above_a_bound_of_zero_is_optimal(run):
    result = run(read(CASES / "steep-229.json"))
    assert (result.status, result.cost) == ("optimal", pytest.approx(0, abs=1e-9))


def test_flights_that_just_fit_at_unix_times_are_feasible():
    result = solve(read(CASES / "textbook-unix.csv", time_unit="s"))
    assert (result.status, result.cost) == ("optimal", 0)


def test_two_flights_that_clash_are_named():
    result = solve(read(CASES / "clash.csv"))
    assert (result.status, result.conflict) == ("infeasible", ("A", "B"))
