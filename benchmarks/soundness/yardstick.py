"""What CP-SAT knows of an instance, and two schedules above its best for a prover to start from."""

import hashlib
import math
import random
from collections.abc import Iterator
from dataclasses import astuple
from typing import NamedTuple

from benchmarks.peers.cp_sat.ticks import find_ticks
from runway_mip import Instance, Slot, check
from runway_mip._problem.tolerances import OPTIMAL_GAP

# Each slot's id, runway and start, as they are kept in JSON.
Listed = list[tuple[str, int, float]]
_NUDGES = 8


class Yardstick(NamedTuple):
    """The optimum lies from `bound` to `cost`, give or take the share `slack`.

    The cost is infinite if no schedule is known, and the bound too if there is none. A schedule
    that was not found is empty.
    """

    is_proven: bool
    bound: float
    cost: float
    slack: float
    best: Listed
    poor: Listed
    near: Listed


def fingerprint(instance: Instance) -> str:
    """Return the key under which the instance's yardstick is cached."""
    return hashlib.sha256(repr(astuple(instance)).encode()).hexdigest()[:24]


def find_yardstick(instance: Instance, seconds: float) -> Yardstick:
    """Run CP-SAT with one worker."""
    from benchmarks.peers.cp_sat.solving import solve

    seen: list[tuple[Slot, ...]] = []
    answer = solve(instance, seconds, workers=1, on_schedule=seen.append)
    ticks = find_ticks(instance)
    # A deviation of one tick is known only to within the rounding of a few times.
    slack = OPTIMAL_GAP + 4 * math.ulp(ticks.origin) * ticks.per_unit
    is_proven = answer.status in ("optimal", "infeasible")
    bound = math.inf if answer.bound is None else answer.bound
    if answer.cost is None:
        return Yardstick(is_proven, bound, math.inf, slack, [], [], [])
    if broken := check(instance, answer.schedule).violations:
        raise RuntimeError(f"CP-SAT's schedule of {instance.name} is broken: {broken[0].message}")

    nudged = _nudged(answer.schedule, 1 / ticks.per_unit, random.Random(instance.name))
    verdicts = (check(instance, slots) for slots in (*seen[:1], *seen[-2:-1], *nudged))
    least = answer.cost * (1 + 3 * slack)
    above = sorted((v for v in verdicts if v.feasible and v.cost > least), key=lambda v: v.cost)
    poor, near = (above[-1].schedule.slots, above[0].schedule.slots) if above else ((), ())
    schedules = ([(s.id, s.runway, s.start) for s in one] for one in (answer.schedule, poor, near))
    return Yardstick(is_proven, bound, answer.cost, slack, *schedules)


def _nudged(slots: tuple[Slot, ...], tick: float, rng: random.Random) -> Iterator[tuple[Slot, ...]]:
    """Delay the flights from some moment on, which keeps every spacing and the order."""
    step = tick * rng.choice([1, 1 / 16, 1 / 1024])
    for delay in (*[step] * _NUDGES, 8):
        since = rng.choice(slots).start
        yield tuple(Slot(s.id, s.runway, s.start + delay * (s.start >= since)) for s in slots)
