import random
from dataclasses import replace

import numpy as np
import pytest

from runway_mip import Between, Flight, Instance, Layout, Runway
from runway_mip._arrays.evaluation import is_feasible
from runway_mip._progress.options import Options
from runway_mip._progress.search import Search
from runway_mip._reductions.segregation import segregate
from runway_mip._solving.arrays import to_problem
from runway_mip_heuristics.construction.fifo import fifo
from tests.brute_force import brute_force
from tests.exact.helpers import unaided

CLASSES = "abc"


def close_parallels(seed):
    """Draw two linked runways that could be segregated, and often spoil that in some way."""
    rng = random.Random(seed)
    side = {name: rng.randrange(2) for name in CLASSES}
    along = {a: {b: rng.randint(1, 4) for b in CLASSES} for a in CLASSES}
    across = {
        a: {
            b: along[a][b] + rng.randint(0, 1)
            if side[a] == side[b]
            else rng.randint(0, along[a][b])
            for b in CLASSES
        }
        for a in CLASSES
    }
    flights = [
        Flight(
            str(number),
            (due := at + rng.choice([0, 0, 3]), due),
            release=at,
            flight_class=rng.choice(CLASSES),
            early=[(0, rng.randint(0, 3))],
            late=[(0, rng.randint(1, 3))],
        )
        for number, at in enumerate(rng.choices(range(3), k=4))
    ]
    runways, between = [Runway("L"), Runway("R")], [Between(("L", "R"), across)]
    match seed % 7:
        case 0:
            across[rng.choice(CLASSES)][rng.choice(CLASSES)] = rng.choice([0, 6])
            between = [Between(("L", "R"), across)]
        case 1:
            runways[0] = Runway("L", closed=[(1, 6)])
        case 2:
            flights[:2] = [replace(one, runways=[rng.choice("LR")]) for one in flights[:2]]
        case 3:
            flights[0] = replace(flights[0], duration=5)
        case 4:
            runways.append(Runway("X", serves=[flights[0].flight_class]))
            between.append(Between(("L", "X"), 4))
    return Instance(flights, separation=along, layout=Layout(runways, between))


def test_segregating_keeps_every_start_and_the_optimum():
    segregated = 0
    for seed in range(210):
        instance = close_parallels(seed)
        problem = to_problem(instance)
        search = Search(problem, Options())
        assert search.offer(fifo(problem))
        segregate(search)
        assert is_feasible(search.problem, search.plan), seed
        assert is_feasible(problem, search.plan), seed
        if np.array_equal(search.problem.allowed, problem.allowed):
            continue
        segregated += 1
        if seed % 7 < 5 or seed < 40:
            # From FIFO and with no heuristic, so that none finds an optimum that the proof lost.
            result = unaided(instance, fifo(problem))
            assert result.status == "optimal", seed
            assert result.cost == pytest.approx(brute_force(instance)), seed
    assert 80 < segregated < 170
