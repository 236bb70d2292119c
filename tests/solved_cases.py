"""Random instances with their optima by brute force, worked out once in each process."""

import functools
import math
from typing import NamedTuple

import pytest

from runway_mip._progress.search import Options, Search
from runway_mip._solving.arrays import to_problem
from tests.brute_force import brute_force
from tests.random_instances import random_instance, random_rules


class Case(NamedTuple):
    seed: int
    instance: object
    problem: object
    optimum: float

    def search(self):
        return Search(self.problem, Options())

    def is_optimum(self, cost):
        return cost == pytest.approx(self.optimum, rel=1e-6, abs=1e-9)

    def allows(self, bound):
        return bound <= self.optimum * (1 + 1e-7) + 1e-9


@functools.cache
def solved_cases():
    """Half have no rule, and the rest go through every combination of rules."""
    cases = []
    for seed in range(180):
        rules = random_rules(seed // 2) if seed % 2 else ()
        # Brute force tries every assignment of runways, so more runways get fewer flights.
        flights, runways = [(5, 1), (6, 1), (5, 2), (4, 2), (5, 1), (4, 3), (4, 2)][seed % 7]
        instance = random_instance(seed, flights=flights, runways=runways, rules=rules)
        cases.append(Case(seed, instance, to_problem(instance), brute_force(instance)))
    return cases


def feasible_cases():
    return [case for case in solved_cases() if math.isfinite(case.optimum)]
