"""Among schedules that cost the same, finds one that moves the flights least.

No proof rests on this. What it finds is taken only if the checker prices it no higher.
"""

import time
from collections.abc import Mapping
from dataclasses import replace
from math import fsum

from runway_mip._problem.checker import check
from runway_mip._problem.instance import Instance, spacing
from runway_mip._problem.schedule import Schedule, Slot
from runway_mip._problem.tolerances import TIE, TOLERANCE
from runway_mip._replanning.costs import least_rate, pulled
from runway_mip._solving.result import Result
from runway_mip._solving.solve import solve

# Shares of the least rate. The first may outweigh a real saving, and a solver may miss the last.
_PULLS = (2**-10, 2**-16)
# A preference is worth no more than twice the step's own work, or than this.
_LEAST_WORK = 0.1


def least_moved(
    derived: Instance, proven: Result, old: Mapping[str, Slot], seconds: float
) -> Schedule:
    """Solve again, with each flight pulled very gently toward its old start."""
    until = time.monotonic() + seconds
    best, cost = proven.schedule, proven.cost
    assert best is not None
    assert cost is not None
    moved = _time_moved(best, old)
    if moved <= TOLERANCE:
        return best
    rate = least_rate(derived, derived.flights)
    for share in _PULLS:
        flights = tuple(
            pulled(derived, flight, old[flight.id].start, share * rate)
            if flight.id in old
            else flight
            for flight in derived.flights
        )
        found = _solve_again(replace(derived, flights=flights), best, proven, until)
        if _time_moved(found, old) >= moved - TOLERANCE:
            return best
        verdict = check(derived, found)
        if verdict and verdict.cost <= cost * (1 + TIE):
            return verdict.schedule
    return best


def _solve_again(trial: Instance, best: Schedule, proven: Result, until: float) -> Schedule:
    seconds, work = max(0.0, until - time.monotonic()), max(_LEAST_WORK, 2 * (proven.work or 0.0))
    method = "exact[without=heuristics]"
    return solve(trial, method, seconds, threads=1, initial=best, work_limit=work).schedule or best


def on_old_runways(derived: Instance, schedule: Schedule, old: Mapping[str, Slot]) -> Schedule:
    """Put flights back on their old runways where the same starts allow it.

    A flight goes back together with those that it would clash with there, which take its runway,
    and so on. Such a trade is made if it breaks no rule and leaves more flights where they were.
    """
    slots = {slot.id: slot for slot in schedule}

    def strays(plan: Mapping[str, Slot]) -> list[str]:
        return [name for name in plan if name in old and plan[name].runway != old[name].runway]

    untried = strays(slots)
    while untried:
        name = untried.pop(0)
        traded = _trade(derived, slots, name, old[name].runway)
        is_gain = len(strays(traded)) < len(strays({other: slots[other] for other in traded}))
        if is_gain and check(derived, (slots | traded).values()):
            slots |= traded
            untried = strays(slots)
    return Schedule(tuple(slots.values()))


def _trade(derived: Instance, slots: Mapping[str, Slot], name: str, to: int) -> dict[str, Slot]:
    other_runway = {slots[name].runway: to, to: slots[name].runway}
    flights = {f.id: f for f in derived.flights if slots[f.id].runway in other_runway}
    chain = [flights.pop(name)]
    for flight in chain:
        for other in list(flights.values()):
            apart = slots[other.id].start - slots[flight.id].start
            ahead, behind = spacing(derived, flight, other), spacing(derived, other, flight)
            if TOLERANCE - behind < apart < ahead - TOLERANCE:
                chain.append(flights.pop(other.id))
    return {f.id: Slot(f.id, other_runway[slots[f.id].runway], slots[f.id].start) for f in chain}


def _time_moved(schedule: Schedule, old: Mapping[str, Slot]) -> float:
    return fsum(abs(slot.start - old[slot.id].start) for slot in schedule if slot.id in old)
