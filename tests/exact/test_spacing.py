"""What the engines read off a problem's spacings and times."""

import math
from dataclasses import replace

import numpy as np
import pytest

from runway_mip import Between, Flight, Instance, Layout, Runway
from runway_mip._exact.block.overload import overloaded_flights
from runway_mip._exact.block.spacing_classes import neighbours_suffice, spacing_classes
from runway_mip._reductions.tick import common_tick
from runway_mip._solving.arrays import to_problem
from tests.brute_force import brute_force
from tests.random_instances import random_instance
from tests.solved_cases import solved_cases


def test_overloaded_flights_have_no_schedule():
    found = 0
    for seed in range(150):
        instance = random_instance(seed, flights=5, runways=1 + seed % 2)
        hurried = [replace(f, deadline=f.release + f.duration + seed % 7) for f in instance.flights]
        problem = to_problem(replace(instance, flights=hurried))
        flights = overloaded_flights(problem, spacing_classes(problem).hold)
        if flights is not None:
            assert brute_force(replace(instance, flights=[hurried[i] for i in flights])) == math.inf
            found += 1
    assert found > 20


def test_the_triangle_test_agrees_with_all_triples():
    answers = set()
    for case in solved_cases():
        classes = spacing_classes(case.problem)
        spacing = classes.hold[:, None] + classes.extra[np.ix_(classes.trail, classes.entry)]
        holds = np.all(spacing[:, :, None] + spacing[None] >= spacing[:, None, :] - 1e-9)
        assert neighbours_suffice(classes) == holds, case.seed
        answers.add(holds)
    assert answers == {True, False}


@pytest.mark.parametrize(
    ("times", "tick"),
    [
        ((3, 9), 3),
        ((0.1, 0.25), 0.05),
        ((1 / 60, 1), 1 / 60),
        ((3 / 7, 1), 1 / 7),
        ((1, math.pi), None),
    ],
)
def test_finds_the_common_tick(times, tick):
    flights = [
        Flight(str(time), (time, time), late=[(0, 1)], early=[(0, 1)]) for time in (0, *times)
    ]
    assert common_tick(to_problem(Instance(flights))) == pytest.approx(tick)


@pytest.mark.parametrize(
    ("closed", "between", "tick"),
    [
        ((4, 6), 2, 2),
        ((4, 6), 3 / 7, 1 / 7),
        ((4 + 1 / 7, 6), 2, 1 / 7),
        ((4, 6 + 1 / 7), 2, 1 / 7),
        ((4, 2 * math.pi), 2, None),
        ((1000, 1000 * math.pi), 2, 2),
    ],
)
def test_the_tick_divides_links_and_the_closures_within_reach(closed, between, tick):
    flights = [Flight(str(time), (time, time), duration=2) for time in (4, 8)]
    layout = Layout([Runway("N", closed=[closed]), Runway("S")], [Between(("N", "S"), between)])
    assert common_tick(to_problem(Instance(flights, layout=layout))) == pytest.approx(tick)
