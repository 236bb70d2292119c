"""The method as a user meets it, and what it does when HiGHS is wrong or is stopped."""

import math
import threading
from dataclasses import replace

import pytest

import runway_mip
from runway_mip._model import highs
from runway_mip._model.method import solve_model
from runway_mip._progress.search import Options, Search
from runway_mip._solving.arrays import to_problem
from runway_mip_heuristics.fifo import fifo
from tests.shared_data import shared_file


def example_search(**options):
    search = Search(to_problem(runway_mip.read("example10")), Options(**options))
    search.offer(fifo(search.problem))
    return search


@pytest.mark.parametrize(
    ("number", "runways", "cost"),
    [(1, 1, 700), (2, 2, 210), (4, 3, 130), (5, 1, 3100), (6, 2, 554), (7, 4, 0), (8, 1, 1950)],
)
def test_it_proves_the_published_optimum(number, runways, cost):
    instance = runway_mip.read(shared_file(f"orlib/airland{number}.txt"))
    result = runway_mip.solve(instance, "mip", runways=runways)
    assert (result.status, result.cost) == ("optimal", pytest.approx(cost))


def test_it_is_silent_and_takes_any_number_of_threads_in_turn(capfd):
    for threads in (1, 2, 1):
        search = example_search(threads=threads, textbook=True)
        solve_model(search)
        assert (search.cost, search.bound) == pytest.approx((29, 29))
    assert capfd.readouterr().out == ""


def test_a_model_that_is_too_large_leaves_the_time_to_heuristics():
    result = runway_mip.solve(runway_mip.read("aicm-day"), "mip", iterations=3)
    assert result.status == "feasible"
    assert 0 < result.bound < result.cost < 3_310_367
    assert "too large" in result.reason


def test_as_an_engine_it_proves_nothing_of_a_model_that_is_too_large():
    search = Search(to_problem(runway_mip.read("aicm-day")), Options())
    solve_model(search)
    assert search.bound is None


def test_bounds_arrive_during_the_solve_and_cancelling_stops_it():
    day = runway_mip.read("aicm-day")
    problem = to_problem(replace(day, flights=day.flights[100:140]))
    bounds = set()

    def cancel_at_a_second_bound(search):
        bounds.add(search.bound or 0)
        if len(bounds - {0}) > 1:
            search.options.cancelled.set()

    search = Search(problem, Options(), cancel_at_a_second_bound)
    search.offer(fifo(problem))
    solve_model(search)
    assert search.options.cancelled.is_set()
    assert 0 < search.bound < search.cost
    assert search.reason is None


@pytest.mark.parametrize("bound", [math.inf, 50.0, 39.99])
def test_a_bound_that_misses_the_plan_proves_no_optimum(bound, monkeypatch):
    monkeypatch.setattr(highs.Solver, "solve", lambda *_: highs.Outcome(True, bound))
    search = example_search()
    solve_model(search)
    assert search.bound < search.cost == pytest.approx(40)
    assert "HiGHS" in search.reason


def test_it_does_not_wait_for_a_highs_that_will_not_stop(monkeypatch):
    search, released = example_search(), threading.Event()

    def stuck(_):
        search.options.cancelled.set()
        released.wait(30)
        released.set()

    monkeypatch.setattr(highs.highspy.Highs, "run", stuck)
    solve_model(search)
    assert not released.is_set()
    released.set()
    assert search.bound < search.cost == pytest.approx(40)
