import math
from dataclasses import replace

import pytest

from runway_mip import (
    Flight,
    InputError,
    Instance,
    Interrupted,
    Precedence,
    Rules,
    check,
    read,
    replan,
    replay,
    simulate,
)
from runway_mip._replanning import replay as replaying
from runway_mip._replanning.derived import with_flights
from runway_mip._replanning.news import appearances, corrections
from runway_mip._replanning.planner import Planner
from runway_mip._replanning.replay import Policy, follow
from tests.brute_force import brute_force
from tests.draws import draws
from tests.random_instances import random_instance, random_rules
from tests.replanning.oracle import with_appearances
from tests.shared_data import shared_file

SEEDS = 20


@pytest.fixture
def steps(monkeypatch):
    """The situation and the result of each step that is taken."""
    taken, take_step = [], replaying.take_step

    def spy(situation, planner):
        taken.append((situation, take_step(situation, planner)))
        return taken[-1][1]

    monkeypatch.setattr(replaying, "take_step", spy)
    return taken


@pytest.mark.parametrize("seed", range(SEEDS))
def test_knowing_every_flight_from_the_start_costs_the_optimum(seed):
    instance = random_instance(seed, rules=random_rules(seed) if seed % 2 else ())
    instance = replace(instance, flights=[replace(f, appears=0) for f in instance.flights])
    outcome, optimum = replay(instance), brute_force(instance)
    if optimum == math.inf:
        assert (outcome.status, outcome.schedule) == ("infeasible", None)
        return
    verdict = check(instance, outcome.schedule)
    assert (outcome.status, outcome.steps, outcome.steps_proven) == ("feasible", 1, 1)
    assert (verdict.cost, outcome.displacement) == (pytest.approx(optimum, abs=1e-5), 0)
    assert outcome.cost == verdict.real_cost


@pytest.mark.parametrize("seed", range(draws(SEEDS)))
def test_letting_flights_go_changes_no_step(seed, steps):
    rules = tuple(rule for rule in random_rules(seed) if rule != "fair")
    instance = random_instance(seed, flights=10, rules=rules, layout=seed % 3 == 0)
    spread = [
        replace(f, release=2 * f.release, window=[2 * end for end in f.window], deadline=None)
        for f in instance.flights
    ]
    instance = with_appearances(replace(instance, flights=spread), seed)
    outcome, plan = replay(instance, freeze=1), {}
    for situation, result in steps:
        known = (flight for flight in instance.flights if flight.appears <= situation.now)
        known = with_flights(instance, known, instance.rules, instance.layout)
        whole = replan(known, plan.values(), situation.now, freeze=1)
        assert result.status == whole.status
        if result.schedule is not None:
            plan |= {slot.id: slot for slot in result.schedule}
            verdict = check(known, plan.values())
            assert verdict.feasible
            assert verdict.cost + result.displacement == pytest.approx(whole.cost, abs=1e-5)
    assert set(outcome.schedule or ()) == set(plan.values())


def meeting(rules):
    flights = [
        Flight("gone", (9, 9), deadline=1, duration=1, queued=9, appears=0),
        Flight("between", (9, 60), release=20, duration=1, appears=20),
        Flight("new", (5, 5), release=30, duration=1, queued=0, appears=30),
    ]
    return replay(Instance(flights, rules=rules))


def test_a_flight_is_kept_for_a_rule_with_one_that_has_not_appeared():
    assert meeting(Rules(precedences=[Precedence("gone", "new", 50)])).schedule[-1].start == 50
    for rules in (Rules(window_order=True), Rules(max_shift=1)):
        assert meeting(rules).status == "infeasible"


@pytest.mark.parametrize("rules", [Rules(), Rules(max_shift=2)])
def test_a_step_does_not_grow_with_the_flights_gone(rules, steps):
    flights = [Flight(str(i), (3 * i, 3 * i + 1), release=3 * i, duration=2) for i in range(60)]
    outcome = replay(Instance(flights, rules=rules), notice=9, freeze=2)
    assert (outcome.steps, len(outcome.schedule)) == (60, 60)
    assert max(len(situation.instance.flights) for situation, _ in steps) <= 6


@pytest.mark.parametrize(
    ("name", "runways", "cost", "displacement"),
    [("airland1", 1, 740, 260), ("airland4", 1, 2700, 420)],
)
def test_the_published_outcomes(name, runways, cost, displacement):
    outcome = replay(read(shared_file(f"orlib/{name}.txt")), runways=runways)
    assert (outcome.cost, outcome.displacement) == (cost, displacement)
    assert outcome.steps_proven == outcome.steps


def test_the_published_sum_on_two_runways_where_a_step_ties():
    outcome = replay(read(shared_file("orlib/airland1.txt")), runways=2)
    assert outcome.cost + outcome.displacement == 90 + 30
    assert outcome.steps_proven == outcome.steps


def test_a_replay_gives_the_same_result_twice():
    day = replace(simulate(25, seed=3), runways=2)
    first, second = (replay(day, notice=20, freeze=3, threads=threads) for threads in (1, 2))
    assert (first.schedule, first.moves) == (second.schedule, second.moves)


def test_a_step_with_no_schedule_ends_the_replay():
    flights = [
        Flight("A", (12, 12), release=10, duration=2, appears=0),
        Flight("B", (12, 12), release=10, duration=2, deadline=12, appears=8),
        Flight("C", (30, 30), appears=9),
    ]
    assert replay(Instance(flights), freeze=1).status == "feasible"
    outcome = replay(Instance(flights), freeze=2)
    assert (outcome.status, outcome.steps, set(outcome.conflict)) == ("infeasible", 1, {"A", "B"})
    assert outcome.reason.startswith("the step at 8 has no schedule: 2 flights cannot")
    assert [slot.id for slot in outcome.schedule] == ["A"]


def test_ctrl_c_keeps_the_steps_so_far():
    def interrupt(done, total):
        if (done, total) == (4, 6):
            raise KeyboardInterrupt

    flights = [Flight(str(i), (i, i), release=i, duration=2) for i in range(6)]
    with pytest.raises(Interrupted) as interruption:
        replay(Instance(flights), notice=3, on_step=interrupt)
    outcome = interruption.value.result
    assert (outcome.status, outcome.steps, len(outcome.schedule)) == ("unknown", 4, 4)


def test_no_flights_and_no_notice():
    assert (replay(Instance([])).status, replay(Instance([])).cost) == ("feasible", 0)
    with pytest.raises(InputError, match="flight '1' does not say when it appears: give --notice"):
        replay(read("example10"))


@pytest.mark.parametrize("freeze", [0, 4])
def test_a_true_release_is_known_before_the_flight_is_frozen(freeze):
    day = simulate(15, seed=1)
    news = corrections(appearances(day, 12), freeze, 3, "draw")
    planner = Planner(method="exact", time_limit=10)
    outcome = follow(day, Policy(notice=12, freeze=freeze), planner, news)
    true = replace(day, flights=[flight for _, flight in news])
    assert outcome.status == "feasible"
    assert check(true, outcome.schedule).feasible
    assert not check(true, replay(day, notice=12, freeze=freeze).schedule).feasible
