"""The method as a user meets it, and what it does when HiGHS is wrong or is stopped."""

import json
import math
import threading
from dataclasses import replace

import pytest

import runway_mip
from runway_mip import Between, Flight, Instance, Layout, Runway
from runway_mip._model import method
from runway_mip._model import round as rounds
from runway_mip._model.method import solve_mip
from runway_mip._model.parameters import MipParameters
from runway_mip._model.solvers import highs
from runway_mip._model.solvers.programme import Outcome
from runway_mip._progress.options import Options
from runway_mip._progress.search import Search
from runway_mip._solving.arrays import to_problem
from runway_mip_heuristics.construction.fifo import fifo
from tests.model.helpers import prove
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
        prove(search)
        assert (search.cost, search.bound) == pytest.approx((29, 29))
    assert capfd.readouterr().out == ""


def test_a_model_that_is_too_large_leaves_the_time_to_heuristics():
    result = runway_mip.solve(runway_mip.read("aicm-day"), "mip[blocks=false]", iterations=3)
    assert result.status == "feasible"
    assert 0 < result.bound < result.cost < 3_310_367
    assert "too large" in result.reason


def test_as_an_engine_it_proves_nothing_of_a_model_that_is_too_large():
    search = Search(to_problem(runway_mip.read("aicm-day")), Options())
    prove(search)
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
    prove(search)
    assert search.options.cancelled.is_set()
    assert 0 < search.bound < search.cost
    assert search.reason is None


@pytest.mark.parametrize("bound", [math.inf, 50.0, 39.99])
def test_a_bound_that_misses_the_plan_proves_no_optimum(bound, monkeypatch):
    monkeypatch.setattr(highs, "solve", lambda *_: Outcome(True, bound * 256))
    search = example_search()
    proof = prove(search)
    assert (search.bound or 0) < search.cost == pytest.approx(40)
    assert "highs" in proof.obstacle


def test_it_does_not_wait_for_a_highs_that_will_not_stop(monkeypatch):
    search, released = example_search(), threading.Event()

    def stuck(_):
        search.options.cancelled.set()
        released.wait(30)
        released.set()

    monkeypatch.setattr(highs.highspy.Highs, "run", stuck)
    prove(search)
    assert not released.is_set()
    released.set()
    assert (search.bound or 0) < search.cost == pytest.approx(40)


def forbidden(*_):
    pytest.fail("this should not have run")


@pytest.mark.parametrize("options", [{"textbook": True}, {"heuristics": False}])
def test_the_plain_model_runs_no_heuristic_even_when_it_is_too_large(options, monkeypatch):
    for heuristic in ("tabu_search", "anneal"):
        monkeypatch.setattr(method, heuristic, forbidden)
    search = Search(to_problem(runway_mip.read("aicm-day")), Options(**options))
    solve_mip(search, MipParameters(blocks=False))
    assert search.plan is None
    assert "too large" in search.reason


@pytest.mark.parametrize(
    "layout",
    [None, Layout([Runway("A"), Runway("B")], [Between(("A", "B"), 2)])],
    ids=["one runway", "two dependent runways"],
)
def test_a_clash_of_two_flights_is_proven_without_waiting_for_pyomo(layout, monkeypatch):
    monkeypatch.setattr(rounds, "Round", forbidden)
    flights = [
        Flight(name, (12, 12), release=10, duration=2, deadline=13, runways=layout and [name])
        for name in "AB"
    ]
    search = Search(to_problem(Instance(flights, layout=layout)), Options(textbook=True))
    solve_mip(search)
    assert search.bound == math.inf


@pytest.mark.parametrize("step", ["offer", "prove"])
def test_an_error_in_a_callback_is_raised(step, monkeypatch):
    search, caller = example_search(textbook=True), threading.current_thread()
    works, errors = getattr(search, step), [ZeroDivisionError("in a callback")]

    def fails_once_in_highs(value):
        if errors and threading.current_thread() is not caller:
            raise errors.pop()
        return works(value)

    monkeypatch.setattr(search, step, fails_once_in_highs)
    with pytest.raises(ZeroDivisionError, match="in a callback"):
        prove(search)


@pytest.mark.parametrize("name", ["layouts", "rules"])
def test_it_gives_the_optima_that_cp_sat_proved(name, tmp_path):
    lines = shared_file(f"solved/{name}.jsonl").read_text().splitlines()
    cases = [case for case in map(json.loads, lines) if len(case["instance"]["flights"]) == 5]
    for case in cases[:12]:
        (path := tmp_path / "case.json").write_text(json.dumps(case["instance"]))
        result = runway_mip.solve(runway_mip.read(path), "mip", iterations=1)
        assert result.status in ("optimal", "infeasible"), result.instance
        assert result.cost == pytest.approx(case["optimum"], abs=1e-9), result.instance
