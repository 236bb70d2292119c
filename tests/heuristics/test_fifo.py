import numpy as np
import pytest

from runway_mip import Flight, Instance, Precedence, Rules, read, solve
from runway_mip._problem.flight import queue_time
from runway_mip._problem.instance import spacing
from runway_mip._problem.layout import may_use, separation_between
from runway_mip._solving.arrays import to_problem
from runway_mip_heuristics.construction.fifo import fifo
from tests.random_instances import random_instance


def first_start(instance, placed, flight, runway):
    start = max(flight.release, queue_time(flight))
    layout = instance.layout
    for ahead, other, began in placed.values():
        if other == runway:
            start = max(start, began + spacing(instance, ahead, flight))
        for rule in layout.between if layout else ():
            if set(rule.runways) == {layout.runways[runway].name, layout.runways[other].name}:
                start = max(start, began + separation_between(rule, ahead, flight))
    for begins, ends in sorted(layout.runways[runway].closed) if layout else ():
        if start + flight.duration > begins and start < ends:
            start = ends
    return start if layout is None or may_use(flight, layout.runways[runway]) else np.inf


def by_the_definition(instance):
    placed = {}
    for flight in sorted(instance.flights, key=queue_time):
        starts = [first_start(instance, placed, flight, r) for r in range(instance.runways)]
        placed[flight.id] = flight, starts.index(min(starts)), min(starts)
    return [placed[flight.id][1:] for flight in instance.flights]


@pytest.mark.parametrize("layout", [False, True])
def test_each_flight_follows_everything_already_on_a_runway(layout):
    for seed in range(100):
        instance = random_instance(seed, flights=12, layout=layout)
        plan = fifo(to_problem(instance))
        assert np.column_stack(plan) == pytest.approx(np.array(by_the_definition(instance))), seed


@pytest.mark.parametrize(
    ("name", "cost"),
    [("example10", 40), ("aicm-day", 3_310_366.29), ("aicm-day-banded", 3_965_360.80)],
)
def test_the_thesis_costs(name, cost):
    assert solve(read(name), "fifo").cost == pytest.approx(cost, abs=0.01)


def test_it_waits_for_a_precedence_but_never_reorders_for_one():
    flights = [Flight(name, (0, 0), duration=1) for name in "ab"]
    waiting = Instance(flights, rules=Rules(precedences=[Precedence("a", "b", 7)]))
    reordering = Instance(flights, rules=Rules(precedences=[Precedence("b", "a")]))
    assert fifo(to_problem(waiting)).start.tolist() == [0, 7]
    assert solve(reordering, "fifo").status == "unknown"
