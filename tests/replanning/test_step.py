import math
import random
import signal
from dataclasses import replace

import pytest

from runway_mip import (
    Fairness,
    Flight,
    InputError,
    Instance,
    Interrupted,
    Layout,
    Precedence,
    Rules,
    Runway,
    Slot,
    check,
    read,
    replan,
    solve,
)
from runway_mip._solving.methods import METHODS
from tests.draws import draws
from tests.replanning.oracle import best_step, displacement, old_plan, whole_instance

RATE_1 = {"early": [(0, 1)], "late": [(0, 1)]}


def queue(*targets, **options):
    flights = [Flight(name, (t, t), duration=2) for name, t in zip("ABCDE", targets, strict=False)]
    return Instance(flights, **RATE_1 | options)


def starts(result):
    return {slot.id: slot.start for slot in result.schedule}


def drawn_step(seed):
    rng = random.Random(seed)
    instance = whole_instance(seed, flights=rng.randint(3, 4))
    old = old_plan(instance, seed)
    now = rng.choice([0, min(slot.start for slot in old[:-1] or old) + rng.randint(-1, 3)])
    return instance, old, now, rng.choice([0, 0, 2]), rng.choice([0, 0.5, 1, 1, 4])


def assert_is_a_step(result, instance, old, now, freeze):
    verdict = check(instance, result.schedule)
    assert verdict.feasible
    assert result.real_cost == verdict.real_cost
    was, flights = {slot.id: slot for slot in old}, {f.id: f for f in instance.flights}
    displaced = 0
    for slot in result.schedule:
        before = was.get(slot.id)
        if before and before.start <= now + freeze:
            assert (slot.runway, slot.start) == (before.runway, before.start)
        else:
            assert slot.start >= now - 1e-6
        if before:
            displaced += displacement(instance, flights[slot.id], before.start, slot.start)
    assert result.displacement == pytest.approx(displaced, abs=1e-6)


def enumerated_step(seed):
    """Return the first step of this seed's that is quick to enumerate, and its best."""
    try:
        return (step := drawn_step(seed)), best_step(*step)
    except TimeoutError:
        return enumerated_step(seed + 3000)


@pytest.mark.parametrize("seed", range(draws(60)))
def test_a_step_is_the_best_and_of_those_moves_least(seed):
    (instance, old, now, freeze, weight), (cost, moved) = enumerated_step(seed)
    result = replan(instance, old, now, freeze=freeze, displacement=weight)
    if cost == math.inf:
        assert result.status == "infeasible"
        assert result.conflict
        return
    assert_is_a_step(result, instance, old, now, freeze)
    assert (result.status, result.cost) == ("optimal", pytest.approx(cost, abs=1e-5))
    assert result.bound == pytest.approx(cost, abs=1e-5)
    assert sum(abs(move.new.start - move.old.start) for move in result.moves) <= moved + 1e-5


@pytest.mark.parametrize("method", [method for method in METHODS if method != "exact"])
def test_every_method_takes_a_step(method):
    solved = 0
    for seed in range(draws(16)):
        instance, old, now, freeze, weight = drawn_step(seed)
        best = replan(instance, old, now, freeze=freeze, displacement=weight)
        result = replan(instance, old, now, freeze=freeze, displacement=weight, method=method)
        if method == "mip":
            assert (result.status, result.cost) == (best.status, pytest.approx(best.cost, abs=1e-4))
        if result.schedule is not None:
            solved += 1
            assert_is_a_step(result, instance, old, now, freeze)
            assert result.cost >= best.cost - 1e-5
    assert solved >= draws(6)


@pytest.mark.parametrize(("weight", "first", "cost"), [(0, "B", 2), (0.25, "B", 2.5), (1, "A", 3)])
def test_a_flight_gives_way_only_if_that_pays_for_its_displacement(weight, first, cost):
    flights = [Flight("A", (2, 2), duration=2), Flight("B", (2, 2), duration=2, late=[(0, 1.5)])]
    result = replan(Instance(flights, **RATE_1), [Slot("A", 1, 0)], -1, displacement=weight)
    assert (result.schedule[0].id, result.cost) == (first, cost)
    assert [(move.new.id, move.displacement) for move in result.moves] == [("A", 2)] * (
        first == "B"
    )


def test_banded_displacement_is_the_whole_rise_in_cost():
    late = Flight("A", (0, 0), release=5, late=[(0, 1), (4, 3)])
    result = replan(Instance([late], cost_shape="banded"), [Slot("A", 1, 2)], 0, displacement=2)
    assert (result.status, result.real_cost, result.displacement) == ("optimal", 15, 13)
    assert result.cost == result.bound == 41


@pytest.mark.parametrize("curve", [[(0, 1e12)], [(k, 1 + k) for k in range(64)]])
def test_curves_at_their_limits_can_still_be_bent(curve):
    instance = Instance([Flight("A", (0, 0), release=3, late=curve)])
    result = replan(instance, [Slot("A", 1, 1.5)], 0)
    old_cost = check(instance, [Slot("A", 1, 1.5)]).cost
    assert result.cost == 2 * result.real_cost - old_cost


def test_fair_factors_are_those_of_the_whole_instance():
    instance = replace(read("example10"), rules=Rules(fair=Fairness(max_delay=30)))
    best = solve(instance)
    again = replan(instance, best.schedule, now=12)
    assert (again.status, again.moves) == ("optimal", ())
    assert again.cost == pytest.approx(best.cost)


def test_a_tie_moves_no_one():
    instance = Instance([Flight(name, (0, 30), duration=2) for name in "ABC"], runways=2)
    old = [Slot("A", 2, 9), Slot("B", 1, 4)]
    assert replan(instance, old, 0).moves == ()


def test_the_freeze_time_is_the_instances_and_includes_its_end():
    instance, old = queue(10, freeze=4), [Slot("A", 1, 5)]
    assert starts(replan(instance, old, 1)) == {"A": 5}
    assert starts(replan(instance, old, 1, freeze=3.9)) == {"A": 8}


def test_fifo_serves_the_frozen_flights_first():
    for rules in (Rules(), Rules(max_shift=1)):
        result = replan(queue(2, 2, rules=rules), [Slot("B", 1, 0)], 0, method="fifo")
        assert starts(result) == {"B": 0, "A": 2}


def test_a_flight_long_gone_still_holds_back_one_that_must_follow_it():
    instance = queue(2, 22, rules=Rules(precedences=[Precedence("A", "B", 50)]))
    assert starts(replan(instance, [Slot("A", 1, 0)], 10)) == {"A": 0, "B": 50}


def test_frozen_flights_that_break_a_rule_are_named():
    closed = queue(2, 4, 9, layout=Layout([Runway("27L", closed=[(3, 6)])]))
    result = replan(closed, [Slot("A", 1, 0), Slot("B", 1, 2), Slot("C", 1, 4)], 2)
    assert (result.status, result.conflict) == ("infeasible", ("B",))
    assert "frozen flights break a rule: flight 'B' starts at 2 on runway '27L'" in result.reason
    jumped = replan(queue(2, 4, 9, rules=Rules(max_shift=1)), [Slot("C", 1, 0)], 5)
    assert (jumped.status, jumped.conflict) == ("infeasible", ("C",))


def test_a_conflict_says_who_is_frozen():
    flights = [Flight("A", (2, 2), duration=2), Flight("B", (2, 2), duration=2, deadline=3)]
    result = replan(Instance(flights), [Slot("A", 1, 0)], 0)
    assert (result.status, set(result.conflict)) == ("infeasible", {"A", "B"})
    assert result.reason.endswith("frozen: 'A'")


def test_progress_and_ctrl_c_speak_of_the_whole_instance():
    instance = read("aicm-day")
    old, seen = solve(instance, "fifo").schedule, []

    def interrupt(progress):
        seen.append(progress)
        if len(seen) == 1:
            signal.raise_signal(signal.SIGINT)

    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(Interrupted) as interruption:
            replan(instance, old, 700, method="anneal", on_progress=interrupt)
    finally:
        signal.signal(signal.SIGINT, handler)
    result = interruption.value.result
    assert_is_a_step(result, instance, old, 700, 0)
    assert seen[-1].cost == pytest.approx(result.cost)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"now": math.nan}, "now must be a finite number"),
        ({"freeze": -1}, "freeze must be at least 0"),
        ({"displacement": -1}, "the weight of displacement must be at least 0"),
        ({"schedule": [Slot("A", 1, 0)] * 2}, "lists flight 'A' 2 times"),
        ({"schedule": "old.csv"}, "a schedule is made of Slots"),
        ({"schedule": [Slot("A", 9, 0)], "method": "best"}, "unknown method"),
    ],
)
def test_bad_input_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        replan(queue(2), **{"schedule": [], "now": 0} | options)
