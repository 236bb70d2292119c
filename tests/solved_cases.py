"""Small instances with optima from brute force or CP-SAT.

Brute force is slow, so its optima are kept in a file. If the random instances change, write it
anew with `python -m tests.solved_cases`.
"""

import functools
import json
import math
from pathlib import Path
from typing import NamedTuple

import pytest

from runway_mip._files.formats.instance_json import instance_from_json
from runway_mip._progress.options import Options
from runway_mip._progress.search import Search
from runway_mip._solving.arrays import to_problem
from tests.brute_force import brute_force
from tests.random_instances import random_instance, random_rules

CASES = Path(__file__).parent / "exact" / "cases"
_OPTIMA = CASES / "brute-force.json"
_PLAIN_SEEDS, _LAYOUT_SEEDS = range(180), range(1000, 1060)


class Case(NamedTuple):
    seed: int | str
    instance: object
    problem: object
    optimum: float

    def search(self):
        return Search(self.problem, Options())

    def is_optimum(self, cost):
        return cost == pytest.approx(self.optimum, rel=1e-6, abs=1e-9)

    def allows(self, bound):
        return bound <= self.optimum * (1 + 1e-7) + 1e-9


def _plain_instance(seed):
    rules = random_rules(seed // 2) if seed % 2 else ()
    # Brute force tries every assignment of runways, so more runways get fewer flights.
    flights, runways = [(5, 1), (6, 1), (5, 2), (4, 2), (5, 1), (4, 3), (4, 2)][seed % 7]
    return random_instance(seed, flights=flights, runways=runways, rules=rules)


def _layout_instance(seed):
    rules = () if seed % 3 else random_rules(seed // 3)
    flights, runways = [(4, 2), (4, 1), (4, 2), (3, 3), (4, 2)][seed % 5]
    return random_instance(seed, flights=flights, runways=runways, rules=rules, layout=True)


def _cases(draw, seeds):
    optima = json.loads(_OPTIMA.read_text())
    instances = {seed: draw(seed) for seed in seeds}
    return [Case(s, one, to_problem(one), float(optima[str(s)])) for s, one in instances.items()]


@functools.cache
def solved_cases():
    """Half have no rule, and the rest go through every combination of rules."""
    return _cases(_plain_instance, _PLAIN_SEEDS)


@functools.cache
def layout_cases():
    """Runways with rights, closures and links. A third have rules too."""
    return _cases(_layout_instance, _LAYOUT_SEEDS)


@functools.cache
def stored_cases():
    """Too large for brute force, with rules or layouts. A CP-SAT model proved their optima."""
    cases = []
    for line in (CASES / "solved.jsonl").read_text().splitlines():
        stored = json.loads(line)
        instance = instance_from_json(stored["instance"], "stored")
        optimum = math.inf if stored["optimum"] is None else stored["optimum"]
        cases.append(Case(instance.name, instance, to_problem(instance), optimum))
    return cases


def small_cases():
    return solved_cases() + layout_cases()


def feasible(cases):
    return [case for case in cases if math.isfinite(case.optimum)]


def feasible_cases():
    return feasible(solved_cases())


if __name__ == "__main__":
    found = {seed: str(brute_force(_plain_instance(seed))) for seed in _PLAIN_SEEDS}
    found |= {seed: str(brute_force(_layout_instance(seed))) for seed in _LAYOUT_SEEDS}
    _OPTIMA.write_text(json.dumps(found, indent=0) + "\n")
