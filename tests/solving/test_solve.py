import asyncio
import gc
import math
import signal
from dataclasses import replace

import numpy as np
import pytest
from numba.core.dispatcher import Dispatcher

from runway_mip import Flight, InputError, Instance, Interrupted, Slot, check, read, simulate, solve
from runway_mip._arrays.problem import Plan
from runway_mip._solving.methods import METHODS
from runway_mip._solving.warm_up import warm_up
from tests.draws import draws
from tests.random_instances import random_instance, random_rules
from tests.solved_cases import feasible_cases, solved_cases

EXAMPLE = read("example10")


@pytest.mark.parametrize("method", ["exact", "mip"])
def test_the_thesis_example_is_optimal_at_29(method):
    result = solve(EXAMPLE, method)
    assert (result.status, result.cost, result.bound, result.gap) == ("optimal", 29, 29, 0)
    assert check(EXAMPLE, result.schedule).cost == 29


@pytest.mark.parametrize("method", METHODS)
def test_zero_flights_and_one_flight_are_valid(method):
    assert solve(Instance([]), method).status == "optimal"
    lone = solve(Instance([Flight("a", (0, 1), release=3)], late=[(0, 2)]), method)
    assert (lone.cost, len(lone.schedule)) == (4, 1)


@pytest.mark.parametrize("method", ["tabu", "anneal", "thesis-tabu", "fifo"])
def test_a_heuristic_gives_a_checked_schedule_or_says_which_rule_it_broke(method):
    for case in solved_cases()[:60]:
        result = solve(case.instance, method, iterations=300)
        assert result.bound is None
        if result.schedule is None:
            assert result.status == "unknown"
            assert "breaks the" in result.reason
        else:
            assert check(case.instance, result.schedule).feasible
            assert result.cost >= case.optimum * (1 - 1e-6)


@pytest.mark.parametrize("method", ["exact", "mip"])
@pytest.mark.parametrize("deadline", [None, 1e18])
def test_unix_times_and_huge_deadlines_change_nothing(method, deadline):
    def moved(flight, by=1_700_000_000):
        return replace(
            flight,
            window=tuple(end + by for end in flight.window),
            release=flight.release + by,
            queued=None if flight.queued is None else flight.queued + by,
            deadline=deadline if flight.deadline is None else flight.deadline + by,
        )

    for case in [case for case in feasible_cases() if not case.instance.rules.fair][: draws(25)]:
        result = solve(replace(case.instance, flights=map(moved, case.instance.flights)), method)
        assert result.status == "optimal", case.seed
        assert result.cost == pytest.approx(case.optimum, abs=1e-4), case.seed


@pytest.mark.parametrize(
    ("start", "bound", "status", "reported"),
    [
        (5.0, 5.0, "optimal", 5.0),
        (5.0, 4.9999, "feasible", 4.9999),
        (5.0, 6.0, "feasible", None),
        (5.0, math.inf, "feasible", None),
        (-1.0, 0.0, "unknown", 0.0),
    ],
)
def test_a_solver_is_not_taken_at_its_word(start, bound, status, reported, monkeypatch):
    def boast(search, _):
        search.plan, search.cost = Plan(np.zeros(1, dtype=int), np.array([start])), 0.0
        search.prove(bound)

    warm_up("fifo")
    monkeypatch.setitem(METHODS, "fifo", METHODS["fifo"]._replace(run=boast))
    result = solve(Instance([Flight("a", (0, 0))], late=[(0, 1)]), "fifo")
    assert (result.status, result.bound) == (status, reported)


@pytest.mark.parametrize("method", ["exact", "mip", "tabu", "anneal"])
def test_no_time_at_all_still_gives_a_schedule_no_worse_than_the_initial_one(method):
    best = solve(EXAMPLE).schedule
    assert solve(EXAMPLE, method, time_limit=0).cost <= 40
    assert solve(EXAMPLE, method, time_limit=0, initial=best).cost == 29


def test_rounding_does_not_keep_a_free_schedule_from_being_optimal():
    ends = [0.1, 0.3, 0.6, 1.0]
    flights = [Flight(str(end), (end, end), duration=0.1 * k) for k, end in enumerate(ends, 1)]
    slots = [Slot(f.id, 1, f.window[0] - f.duration + 1e-12) for f in flights]
    assert check(Instance(flights), slots).cost == 0
    assert solve(Instance(flights), initial=slots).status == "optimal"


def test_ctrl_c_keeps_the_best_so_far():
    day, sent = simulate(300), []

    def interrupt(progress):
        if progress.bound and not sent:
            sent.append(signal.raise_signal(signal.SIGINT))

    with pytest.raises(Interrupted) as stop:
        solve(day, threads=1, on_progress=interrupt)
    result = stop.value.result
    assert check(day, result.schedule).cost == result.cost > result.bound > 0
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_ctrl_c_keeps_the_best_so_far_under_asyncio():
    async def interrupted_solve():
        sent, handler = [], signal.getsignal(signal.SIGINT)

        def interrupt(_):
            sent[:] = sent or [signal.raise_signal(signal.SIGINT)]

        with pytest.raises(Interrupted) as stop:
            solve(EXAMPLE, "tabu", time_limit=3, on_progress=interrupt)
        assert signal.getsignal(signal.SIGINT) is handler is not signal.default_int_handler
        return stop.value.result

    assert asyncio.run(interrupted_solve()).cost <= 40


def test_nothing_is_left_to_compile_once_the_clock_runs():
    def signatures():
        return sum(len(kernel.signatures) for kernel in kernels)

    warm_up("exact")
    # `isinstance` raises on a dead weak proxy.
    kernels = [thing for thing in gc.get_objects() if issubclass(type(thing), Dispatcher)]
    before = signatures()
    for seed in range(30):
        solve(random_instance(seed, flights=7, rules=random_rules(seed)[: seed % 3]))
    assert signatures() == before > 0


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "best"}, "unknown method 'best': choose from exact"),
        ({"time_limit": -1}, "time limit must be at least 0"),
        ({"time_limit": math.nan}, "time limit must be a finite number"),
        ({"runways": 0}, "runways must be at least 1"),
        ({"threads": 0}, "threads must be at least 1"),
        ({"seed": 1.5}, "seed must be a whole number"),
        ({"textbook": True}, "belongs to the method mip"),
        ({"initial": [Slot("1", 1, 0)]}, "flight '2' is missing"),
    ],
)
def test_bad_arguments_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        solve(EXAMPLE, **options)
