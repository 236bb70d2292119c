from dataclasses import replace

import pytest

from runway_mip import Flight, InputError, Instance, Precedence, Rules, Slot, check, read, solve
from runway_mip._arrays.evaluation import is_feasible, plan_cost
from runway_mip._solving.arrays import to_plan, to_problem
from tests.random_instances import random_instance, random_rules

RATE_ONE = {"early": [(0, 1)], "late": [(0, 1)]}


def broken(instance, *slots):
    verdict = check(instance, [Slot(*slot) for slot in slots])
    return [(violation.rule, *violation.flights) for violation in verdict.violations]


def free_flights(names, **fields):
    return [Flight(name, (0, 100), **fields) for name in names]


def test_names_each_missing_repeated_and_unknown_flight():
    instance = Instance(free_flights("abc"))
    assert broken(instance, ("a", 1, 0), ("a", 1, 5), ("c", 1, 9), ("z", 1, 7)) == [
        ("repeated", "a"),
        ("missing", "b"),
        ("unknown", "z"),
    ]


@pytest.mark.parametrize(
    ("runway", "start", "rules"),
    [
        (1, 5 - 9e-7, []),
        (1, 5 - 2e-6, ["release"]),
        (1, 8 + 9e-7, []),
        (1, 8 + 2e-6, ["deadline"]),
        (0, 6, ["runway"]),
        (2, 6, ["runway"]),
    ],
)
def test_hard_limits_hold_to_the_tolerance(runway, start, rules):
    instance = Instance(free_flights("a", release=5, duration=2, deadline=10))
    assert broken(instance, ("a", runway, start)) == [(rule, "a") for rule in rules]


def test_spaces_every_pair_and_not_only_neighbours():
    table = {leader: dict.fromkeys("abc", 1) for leader in "abc"}
    table["a"]["c"] = 10
    flights = [Flight(name, (0, 100), flight_class=name) for name in "abc"]
    instance = Instance(flights, separation=table, runways=2)
    assert broken(instance, ("a", 1, 0), ("b", 1, 1), ("c", 1, 2)) == [("spacing", "a", "c")]
    assert broken(instance, ("a", 1, 0), ("b", 1, 1), ("c", 2, 2)) == []
    assert broken(instance, ("c", 1, 0), ("b", 1, 1), ("a", 1, 2)) == []


def test_either_of_two_simultaneous_flights_may_lead():
    instance = Instance([Flight("long", (0, 9), duration=3), Flight("instant", (0, 9))])
    assert broken(instance, ("long", 1, 0), ("instant", 1, 0)) == []
    assert broken(instance, ("long", 1, 0), ("instant", 1, 1)) == [("spacing", "long", "instant")]


@pytest.mark.parametrize(
    ("shape", "finish", "cost"),
    [
        ("convex", 190, 6450),
        ("banded", 190, 7470),
        ("banded", 160, 3960),
        ("banded", 160.0000005, 3960),
        ("banded", 160.00001, 4980),
        ("convex", 90, 20),
    ],
)
def test_prices_both_shapes(shape, finish, cost):
    flights = [Flight("a", (100, 100), duration=2)]
    instance = Instance(flights, cost_shape=shape, early=[(0, 2)], late=[(0, 66), (60, 83)])
    assert check(instance, [Slot("a", 1, finish - 2)]).cost == pytest.approx(cost)


def test_ignores_the_cost_that_a_slot_claims():
    instance = Instance([Flight("a", (0, 0))], **RATE_ONE)
    assert check(instance, [Slot("a", 1, 4, cost=0, deviation=0)]).cost == 4


def test_precedences_hold_across_runways():
    rules = Rules(precedences=[Precedence("a", "b", 5)])
    instance = Instance(free_flights("ab"), runways=2, rules=rules)
    assert broken(instance, ("a", 1, 0), ("b", 2, 5)) == []
    assert broken(instance, ("a", 1, 0), ("b", 2, 4)) == [("precedence", "a", "b")]


def test_shifts_count_over_all_runways_and_ties_go_in_queue_order():
    instance = Instance(free_flights("abc"), runways=3, rules=Rules(max_shift=1))
    assert broken(instance, ("c", 1, 0), ("b", 2, 0), ("a", 3, 0)) == []
    assert broken(instance, ("c", 1, 0), ("a", 2, 1), ("b", 3, 2)) == [("max_shift", "c")]


def test_the_window_order_costs_13_where_the_optimum_is_7():
    flights = [Flight("A", (0, 5), release=10, duration=2), Flight("B", (6, 8), duration=2)]
    instance = Instance(flights, **RATE_ONE)
    ordered = replace(instance, rules=Rules(window_order=True))
    best = solve(instance)
    assert (best.cost, solve(ordered).cost) == (7, 13)
    assert [violation.rule for violation in check(ordered, best.schedule).violations] == [
        "window_order"
    ]


@pytest.mark.parametrize(
    ("name", "cost"),
    [("example10", 40), ("aicm-day", 3_310_366.29), ("aicm-day-banded", 3_965_360.80)],
)
def test_fifo_costs_what_the_thesis_data_gives(name, cost):
    assert solve(read(name), "fifo").cost == pytest.approx(cost, abs=0.005)


def test_the_solvers_arrays_agree_with_the_checker():
    verdicts = set()
    for seed in range(300):
        instance = random_instance(seed, rules=random_rules(seed) if seed % 2 else ())
        slots = [
            Slot(
                flight.id,
                1 + (seed + place) % instance.runways,
                flight.release + place * (seed % 4),
            )
            for place, flight in enumerate(instance.flights)
        ]
        verdict, problem, plan = (
            check(instance, slots),
            to_problem(instance),
            to_plan(instance, slots),
        )
        assert is_feasible(problem, plan) == verdict.feasible, seed
        assert plan_cost(problem, plan) == pytest.approx(verdict.cost), seed
        verdicts.add(verdict.feasible)
    assert verdicts == {True, False}


@pytest.mark.parametrize("schedule", [None, 7, "schedule.csv", [("a", 1, 0)]])
def test_refuses_what_is_not_a_schedule(schedule):
    with pytest.raises(InputError, match="made of Slots"):
        check(Instance(free_flights("a")), schedule)
