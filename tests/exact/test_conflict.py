import math
from dataclasses import replace

import numpy as np
import pytest

from runway_mip import Flight, Instance, Precedence, Rules, read, solve
from runway_mip._exact import conflict
from runway_mip._progress.options import Options
from runway_mip._progress.search import Search
from runway_mip._solving.arrays import to_problem
from tests.brute_force import brute_force
from tests.solved_cases import solved_cases


def bystanders():
    return [Flight(f"other{i}", (0, 99), release=3 * i, duration=1) for i in range(12)]


@pytest.mark.parametrize("method", ["exact", "mip"])
def test_names_the_flights_and_the_limits_that_clash(method):
    rivals = [Flight(name, (0, 99), release=10, duration=2, deadline=13) for name in "AB"]
    result = solve(Instance(bystanders() + rivals), method)
    assert (result.status, result.conflict, result.schedule) == ("infeasible", ("A", "B"), None)
    assert "'A' (release 10, duration 2, deadline 13)" in result.reason


def test_names_one_flight_that_cannot_meet_its_deadline():
    late = Flight("A", (0, 9), release=8, duration=2, deadline=9)
    assert solve(Instance([*bystanders(), late])).conflict == ("A",)


def test_names_a_precedence():
    pair = [Flight("in", (0, 99), release=5), Flight("out", (0, 99), deadline=20)]
    rules = Rules(precedences=[Precedence("in", "out", 30)])
    result = solve(Instance(bystanders() + pair, rules=rules))
    assert set(result.conflict) == {"in", "out"}
    assert "'out' must start at least 30 after 'in'" in result.reason


def test_names_the_shift_limit():
    rush = Flight("rush", (0, 9), release=1, duration=1, deadline=3)
    flights = [Flight("slow", (0, 9), duration=5), rush]
    result = solve(Instance(flights, rules=Rules(max_shift=0)))
    assert result.conflict == ("slow", "rush")
    assert "max shift is 0" in result.reason


def test_proves_that_a_whole_day_cannot_end_sooner():
    day = read("aicm-day")
    hurried = [
        replace(flight, deadline=1439) if flight.release < 1436 else flight
        for flight in day.flights
    ]
    longer = [replace(flight, duration=flight.duration * 1.02) for flight in hurried]
    assert solve(replace(day, flights=longer), time_limit=2).status == "infeasible"


def test_each_conflict_has_no_schedule_on_its_own():
    cases = [case for case in solved_cases() if case.optimum == math.inf]
    assert len(cases) > 10
    for case in cases:
        ids, rules = set(solve(case.instance).conflict), case.instance.rules
        inside = [rule for rule in rules.precedences if {rule.before, rule.after} <= ids]
        flights = [flight for flight in case.instance.flights if flight.id in ids]
        part = replace(case.instance, flights=flights, rules=replace(rules, precedences=inside))
        assert brute_force(part) == math.inf, case.seed


def queue_with_a_clash(size, place):
    """Return a search whose flights are far apart, but for the one before that place."""
    times = [3 * (i - (i == place)) for i in range(size)]
    flights = [
        Flight(str(i), (0, 999), release=time, duration=2, deadline=time + 3)
        for i, time in enumerate(times)
    ]
    return Search(to_problem(Instance(flights)), Options())


@pytest.mark.parametrize(("size", "place"), [(2, 1), (9, 1), (9, 4), (9, 8), (70, 61)])
def test_bisection_finds_the_shortest_head_and_then_the_shortest_tail(size, place, monkeypatch):
    monkeypatch.setattr(conflict, "_BRIEF_WORK", math.inf)
    search = queue_with_a_clash(size, place)
    head = conflict._shortest_head(search, search.problem, np.arange(size))
    assert head.tolist() == list(range(place + 1))
    assert conflict._shortest_head(search, search.problem, head[::-1]).tolist() == [
        place,
        place - 1,
    ]


def test_bisection_ends_at_a_brief_trial_that_decides_nothing(monkeypatch):
    sizes = []

    def undecided(clock, problem, flights, seconds):
        sizes.append(len(flights))
        return clock.child(problem)

    monkeypatch.setattr(conflict, "_tried", undecided)
    search = queue_with_a_clash(80, 75)
    assert len(conflict._shortest_head(search, search.problem, np.arange(80))) == 80
    assert sizes == [40, 60, 70]
