"""The objective, in whole numbers that never overstate a cost.

A curve is a sum of hinges: from each band's beginning on, the rate rises by so much. A banded
curve also jumps there, by that rise times the deviation so far.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from benchmarks.peers.cp_sat.rules import Movement
from benchmarks.peers.cp_sat.ticks import Ticks
from runway_mip import Instance
from runway_mip._problem.fairness import cost_factors
from runway_mip._problem.objectives import due_times

# What the dearest schedule of interest may cost in whole numbers, with rates exact or rounded.
MOST_IF_EXACT, MOST_IF_ROUNDED = 10**14, 10**12


class _Hinge(NamedTuple):
    """A start more than 0 ticks `past` the bend, and at most `farthest`, pays a rate and a jump."""

    past: Any
    farthest: int
    rate: Fraction
    jump: Fraction


def add_objective(
    model: Any, instance: Instance, ticks: Ticks, movements: list[Movement], most: float
) -> Fraction:
    """Minimise the cost among schedules that cost at most so much; return what 1 stands for.

    Rates from 1e-6 to 1e12 fit no 64-bit sum. They are then rounded down in a unit that suits
    `most`, so the bound holds, and a lower `most` gives a sharper one.
    """
    if instance.objective != "cost":
        return _minimise_lateness(model, instance, ticks, movements)
    factors = zip(movements, cost_factors(instance), strict=True)
    hinges = [h for one, factor in factors for h in _hinges(instance, ticks, one, factor)]
    ceiling = Fraction(min(most, sum(h.rate * h.farthest + h.jump for h in hinges)))
    unit = Fraction(1, math.lcm(*(hinge.rate.denominator for hinge in hinges)))
    if ceiling > MOST_IF_EXACT * unit:
        unit = ceiling / MOST_IF_ROUNDED
    terms = []
    for past, farthest, rate, jump in hinges:
        affordable = min(farthest, (ceiling - jump) // rate)
        if affordable <= 0:
            model.add(past <= 0)
            continue
        depth = model.new_int_var(0, affordable, "")
        model.add_max_equality(depth, [past, 0])
        terms.append(rate // unit * depth)
        if jump:
            jumps = model.new_bool_var("")
            model.add(depth <= 0).only_enforce_if(~jumps)
            terms.append(jump // unit * jumps)
    model.minimize(sum(terms))
    return unit


def _hinges(instance: Instance, ticks: Ticks, one: Movement, factor: float) -> Iterator[_Hinge]:
    flight = one.flight
    opens, closes = (ticks.moment(end) - ticks.span(flight.duration) for end in flight.window)
    for curve, deviation, farthest in (
        (flight.early or instance.early, opens - one.start, opens - one.earliest),
        (flight.late or instance.late, one.start - closes, one.latest - closes),
    ):
        before = Fraction(0)
        for begins, stated in curve:
            rate, bend = _simplest(stated * factor) / ticks.per_unit, ticks.span(begins)
            if rate > before and farthest > bend:
                jump = (rate - before) * (bend if instance.cost_shape == "banded" else 0)
                yield _Hinge(deviation - bend, farthest - bend, rate - before, jump)
            before = rate


def _simplest(rate: float) -> Fraction:
    """Return 200/3 for 66.66666666666667, since small whole numbers make the search quicker."""
    simple = Fraction(rate).limit_denominator(10**6)
    return simple if math.isclose(simple, rate, rel_tol=1e-15) else Fraction(rate)


def _minimise_lateness(
    model: Any, instance: Instance, ticks: Ticks, movements: list[Movement]
) -> Fraction:
    dues = due_times(instance.flights, instance.objective)
    starts = [
        (one, ticks.moment(due) - ticks.span(one.flight.duration))
        for one, due in zip(movements, dues, strict=True)
    ]
    lateness = model.new_int_var(0, max(0, *(one.latest - due for one, due in starts)), "")
    for one, due in starts:
        model.add(one.start - due <= lateness)
    model.minimize(lateness)
    return Fraction(1, ticks.per_unit)
