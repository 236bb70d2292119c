"""The search on a limit, around each method."""

import json
import math
from dataclasses import replace
from pathlib import Path

import pytest

from runway_mip import Flight, Instance, Interrupted, Slot, check, read, solve
from runway_mip._files.formats.instance_json import instance_from_json
from runway_mip._progress.options import Options
from runway_mip._solving.methods import choose
from runway_mip._solving.running import run_method
from tests.draws import draws
from tests.objectives.oracle import drawn, least_cost_under, least_value
from tests.random_instances import busy_instance
from tests.shared_data import shared_file

both = pytest.mark.parametrize("objective", ["makespan", "max-delay"])


def value_only(instance, method="exact", initial=None, **options):
    options = Options(breaks_ties=False, **options)
    return run_method(instance, choose(method), math.inf, options, initial, None)


def poor_start(instance):
    """Return first-come order with a long pause after each flight. It may break rules."""
    queue = sorted(instance.flights, key=lambda flight: flight.release)
    return check(
        instance, [Slot(f.id, 1, f.release + 9.3 * n) for n, f in enumerate(queue)]
    ).schedule


def assert_proven(result, optimum, seed=None):
    if optimum == math.inf:
        assert result.status == "infeasible", seed
    else:
        assert (result.status, result.cost) == ("optimal", pytest.approx(optimum, abs=2e-6)), seed
        assert result.bound <= optimum + 2e-6, seed


def moved(instance, by):
    def flight(f):
        limits = {name: getattr(f, name) for name in ("release", "deadline", "queued")}
        limits = {name: time + by for name, time in limits.items() if time is not None}
        return replace(f, window=(f.window[0] + by, f.window[1] + by), **limits)

    layout = instance.layout and replace(
        instance.layout,
        runways=[
            replace(runway, closed=[(a + by, b + by) for a, b in runway.closed])
            for runway in instance.layout.runways
        ],
    )
    return replace(instance, flights=list(map(flight, instance.flights)), layout=layout)


@both
def test_exact_matches_brute_force_from_a_poor_start(objective):
    for seed in range(draws(270)):
        instance = drawn(seed, objective)
        result = value_only(instance, initial=poor_start(instance), heuristics=False)
        assert_proven(result, least_value(instance), seed)


@both
def test_the_schedule_is_the_cheapest_of_the_best(objective):
    for seed in range(0, draws(120), 2):
        instance = drawn(seed, objective)
        if (result := solve(instance, threads=1)).schedule is not None:
            assert_proven(result, least_value(instance), seed)
            assert result.real_cost == pytest.approx(
                least_cost_under(instance, result.cost), abs=1e-5
            )


@both
def test_times_far_from_0_change_nothing(objective):
    proven = 0
    for seed in range(draws(60)):
        optimum = least_value(drawn(seed, objective))
        result = solve(moved(drawn(seed, objective), 1.7e9), threads=1)
        assert (result.cost is None) == (optimum == math.inf), seed
        if result.cost is not None:
            assert result.bound - 2e-6 <= optimum == pytest.approx(result.cost, abs=2e-6), seed
        proven += result.status in ("optimal", "infeasible")
    assert proven >= 0.9 * draws(60)


def stored_cases():
    for line in (Path(__file__).parent / "solved.jsonl").read_text().splitlines():
        case = json.loads(line)
        instance = replace(instance_from_json(case["instance"], ""), objective=case["objective"])
        yield instance, math.inf if case["optimum"] is None else case["optimum"]


def test_exact_proves_the_optima_of_cp_sat():
    for instance, optimum in stored_cases():
        assert_proven(value_only(instance), optimum, instance.name)


@both
def test_mip_matches_brute_force(objective):
    for seed in range(draws(24)):
        instance = drawn(seed, objective)
        assert_proven(value_only(instance, "mip"), least_value(instance), seed)


def test_a_value_that_is_only_just_beaten_is_not_called_optimal():
    # B first ends 3e-6 sooner, which is little more than the tolerance of the rules.
    gap = math.pi / 3
    flights = [Flight(name, (0, 0), flight_class=name) for name in "AB"]
    table = {"A": {"A": 0, "B": gap + 3e-6}, "B": {"A": gap, "B": 0}}
    instance = Instance(flights, separation=table, objective="makespan")
    result = solve(instance, initial=[Slot("A", 1, 0), Slot("B", 1, gap + 3e-6)])
    assert (result.status, result.cost) == ("optimal", gap)


@pytest.mark.parametrize("method", ["tabu", "anneal", "thesis-tabu"])
def test_a_heuristic_lowers_the_objective_and_not_the_cost(method):
    # First come is the cheapest, but leaves the last flight 20 late.
    flights = [Flight(name, (10, 20), duration=10, late=[(0, 100)]) for name in "AB"]
    flights.append(Flight("C", (0, 10), duration=10, late=[(0, 1)]))
    result = solve(Instance(flights, objective="max-delay"), method, iterations=50)
    assert (result.status, result.cost, result.bound) == ("feasible", 10, None)
    assert solve(Instance(flights, objective="max-delay"), "fifo").cost == 20


def test_a_run_that_is_cut_short_has_a_true_bound_and_repeats():
    instance = replace(busy_instance(3), objective="makespan")
    best = value_only(instance)
    short, again = (solve(instance, work_limit=best.work / 3) for _ in range(2))
    assert short.status == "feasible"
    assert short.bound <= best.cost <= short.cost
    assert (again.schedule, again.bound, again.work) == (short.schedule, short.bound, short.work)


def test_ctrl_c_keeps_the_best_so_far():
    options = Options()
    instance = replace(read("aicm-day"), objective="max-delay")
    with pytest.raises(Interrupted) as stop:
        run_method(instance, choose("exact"), 60, options, None, lambda _: options.cancelled.set())
    assert check(instance, stop.value.result.schedule).cost == stop.value.result.cost


@both
def test_no_flights_take_no_time(objective):
    result = solve(Instance([], objective=objective))
    assert (result.status, result.cost) == ("optimal", 0)


@pytest.mark.parametrize(
    ("name", "value", "work"), [("orly/orly-15-50", 4289, 1), ("layouts/frankfurt-62-01", 1775, 1)]
)
def test_a_real_makespan_takes_little_work(name, value, work):
    instance = replace(read(shared_file(f"{name}.json")), objective="makespan")
    assert_proven(value_only(instance, work_limit=work), value)


def test_counting_proves_the_makespan_of_a_long_queue_on_no_tick():
    # The runway is idle once, and from the second flight on never again.
    flights = [Flight(str(n), (0, 0), release=n * math.e, duration=math.pi) for n in range(1, 2000)]
    flights.append(Flight("first", (0, 0), duration=math.e - 0.1))
    result = value_only(Instance(flights, objective="makespan"), work_limit=1)
    assert_proven(result, math.e + 1999 * math.pi)
