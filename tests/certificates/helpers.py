"""Small instances on a tick with their optima, and short ways to write and verify."""

import functools
import json
import math
from fractions import Fraction
from itertools import count, islice
from typing import NamedTuple

from runway_mip import InputError, Slot, check
from runway_mip import _verifier as verifier
from runway_mip._certificates.coverage import exact_instance
from runway_mip._certificates.writer import Writer
from tests.brute_force import brute_force
from tests.random_instances import random_instance


class Case(NamedTuple):
    seed: int
    instance: object
    exact: verifier.Instance
    optimum: Fraction

    @property
    def units(self):
        return int(self.optimum / self.exact.unit)


def _draw_cases():
    for seed in count():
        flights, runways = [(5, 1), (5, 1), (5, 2), (4, 1), (4, 2), (4, 3)][seed % 6]
        instance = random_instance(seed, flights=flights, runways=runways)
        try:
            exact = exact_instance(instance)
        except InputError:
            continue
        if 1e-9 < (optimum := brute_force(instance)) < math.inf:
            yield Case(seed, instance, exact, round(optimum / exact.unit) * exact.unit)


@functools.cache
def cases():
    """Every kind of table, both cost shapes, and earliness; none is free or infeasible."""
    return list(islice(_draw_cases(), 60))


def certificate_of(instance, slots, parts=()):
    writer = Writer(instance, check(instance, slots).schedule)
    writer.find_hints(parts, 120)
    return writer.certificate()


def verdict_on(exact, certificate, time_limit=math.inf):
    read = verifier.read_certificate(exact, json.dumps(certificate))
    return verifier.verify(exact, read, time_limit)


def slots_in(certificate):
    return [Slot(slot["id"], slot["runway"], slot["start"]) for slot in certificate["schedule"]]


def random_block(rng, names, tick, scale, multipliers=None):
    """Return a block whose hints are drawn at random, near the given multipliers if any."""

    def one_round():
        spread = scale * rng.choice([0, 0.01, 0.3, 3, 1e18 if multipliers is None else 0])
        around = multipliers or [scale * rng.random() / 2] * len(names)
        return {
            "cell": float(tick) * rng.choice([0, 1, 1, 1, 2, 3, 5, 1000]),
            "multipliers": [value + spread * rng.uniform(-1, 1) for value in around],
        }

    block = {
        "flights": list(names),
        "rounds": [one_round() for _ in range(rng.choice([0, 1, 1, 3]))],
        "width": rng.choice([0, 1, 3, 20, 10_000, 10_000]),
    }
    return block | {"fineness": rng.choice([0, 0, 1, 3, 1000])}


def shown_by(exact, block, target):
    """Return the units that the verifier shows for one block."""
    hints = verifier.read_hints(exact, verifier.parse_json(json.dumps(block)))
    starts = {name: flight.release for name, flight in exact.flights.items()}
    return verifier.prove_block(exact, hints, target, starts, lambda: None).shown
