"""Instances in which no flight gains by waiting, and their optima by trying every order."""

import functools
import math
import random
from itertools import combinations

import numpy as np

from runway_mip import Flight, Instance
from runway_mip._arrays.evaluation import flight_costs
from runway_mip._arrays.problem import spacings
from runway_mip._solving.arrays import to_problem


def unlike_flights(seed, size, runways=1, *, table=None, is_plain=False):
    """`table` is "none", "triangle" or "any". A plain one has no releases, deadlines or bands."""
    rng = random.Random(seed)
    table = table or rng.choice(["none", "none", "triangle", "any"])
    tick, money = rng.choice([1, 1, 0.25]), rng.choice([1, 1, 0.1, math.pi])
    span = 5 * size // runways
    has_releases, has_deadlines = (not is_plain and rng.random() < 0.35 for _ in range(2))
    flights = []
    for number in range(size):
        release = rng.randint(0, span // 2) * has_releases
        due, rate = rng.randint(0, span), rng.randint(1, 9) * money
        has_deadline = has_deadlines and rng.random() < 0.3
        bend = [] if is_plain or rng.random() < 0.7 else [(rng.randint(1, 9) * tick, 2 * rate)]
        flights.append(
            Flight(
                str(number),
                (-tick, due * tick),
                release=release * tick,
                duration=rng.randint(1, 9) * tick,
                deadline=(release + rng.randint(10, 10 + span)) * tick if has_deadline else None,
                late=[(0, rate), *bend],
                flight_class=str(number),
            )
        )
    set_up = {"none": (0, 0), "triangle": (2, 5), "any": (0, 14)}[table]
    separation = {
        a.id: {b.id: a.duration + rng.randint(*set_up) * tick for b in flights} for a in flights
    }
    shape = "convex" if is_plain else rng.choice(["convex", "convex", "banded"])
    return Instance(flights, runways=runways, separation=separation, cost_shape=shape)


def least_cost(instance):
    """Return the optimum, from the best order of each subset of the flights on one runway."""
    problem = to_problem(instance)
    flights = np.arange(problem.size)
    spacing = spacings(problem, flights[:, None], flights).tolist()
    release, latest = problem.release.tolist(), problem.latest.tolist()
    costs_at = functools.cache(lambda start: flight_costs(problem, np.full(problem.size, start)))
    alone = {frozenset(): 0.0}

    def extend(starts, cost):
        for flight in set(range(problem.size)) - starts.keys():
            start = max([release[flight], *(t + spacing[f][flight] for f, t in starts.items())])
            if start <= latest[flight] + 1e-6:
                longer, paid = {**starts, flight: start}, cost + costs_at(start)[flight]
                alone[frozenset(longer)] = min(paid, alone.get(frozenset(longer), math.inf))
                extend(longer, paid)

    @functools.cache
    def shared(left, runways):
        if runways == 1:
            return alone.get(left, math.inf)
        parts = (frozenset(p) for count in range(len(left) + 1) for p in combinations(left, count))
        return min(alone.get(part, math.inf) + shared(left - part, runways - 1) for part in parts)

    extend({}, 0.0)
    return shared(frozenset(range(problem.size)), problem.runways)
