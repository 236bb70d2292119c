"""What moving a flight costs, and the curves that make a solver pay it."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

from runway_mip._problem.curves import (
    MOST_BANDS,
    Band,
    CostShape,
    Curve,
    Spelt,
    as_curve,
    bands,
)
from runway_mip._problem.errors import LARGEST_RATE, LARGEST_TIME
from runway_mip._problem.flight import Flight, deviation
from runway_mip._problem.instance import Instance, flight_cost
from runway_mip._problem.tolerances import SAME_COST, rounding

_EARLY, _LATE = -1, 1


def displacement_of(instance: Instance, flight: Flight, old_start: float, start: float) -> float:
    """Return what the move adds to the flight's cost, on a side of its window that counts."""
    old, new = old_start + flight.duration, start + flight.duration
    if abs(new - old) <= rounding(new) or _side(flight, old) * _side(flight, new) < 0:
        return 0.0
    return max(0.0, flight_cost(instance, flight, new) - flight_cost(instance, flight, old))


def displaced_curves(
    instance: Instance, flight: Flight, old_start: float | None, weight: float, factor: float
) -> tuple[Curve, Curve]:
    """Return the early and late curves of ``factor * (cost + weight * displacement)``."""

    def curve(side: int, own: Curve) -> Curve:
        since = old_cost = 0.0
        if old_start is None or weight == 0 or _side(flight, old_start + flight.duration) == -side:
            since = math.inf
        else:
            old = old_start + flight.duration
            since, old_cost = deviation(flight, old), flight_cost(instance, flight, old)
        bent = []
        for begins, ends, rate, base in _cut(bands(own, instance.cost_shape), since):
            if begins >= since:
                rate, base = rate * (1 + weight), base + weight * max(0.0, base - old_cost)
            bent.append(Band(begins, ends, factor * rate, factor * base))
        return _as_curve(bent, instance.cost_shape)

    return curve(_EARLY, flight.early or instance.early), curve(_LATE, flight.late or instance.late)


def least_rate(instance: Instance, flights: Iterable[Flight]) -> float:
    """Return the least rate above 0 in the flights' curves, or 1 if there is none."""
    curves = (c for f in flights for c in (f.early or instance.early, f.late or instance.late))
    rates = (band.rate for curve in curves for band in bands(curve, instance.cost_shape))
    return min((rate for rate in rates if rate > 0), default=1.0)


def pulled(instance: Instance, flight: Flight, toward: float, pull: float) -> Flight:
    """Return the flight with ``pull * |start - toward|``, less a constant, added to its cost.

    The pull must be below each of its rates but 0. Its window then shrinks to the nearest
    moment that is free.
    """
    shape, target = instance.cost_shape, toward + flight.duration
    early = list(bands(flight.early or instance.early, shape))
    late = list(bands(flight.late or instance.late, shape))
    opens, closes = flight.window
    best = min(max(target, opens - _free_until(early)), closes + _free_until(late))

    def curve(own: list[Band], offset: float, turn: float) -> Curve:
        moved = [Band(0.0, offset, 0.0, 0.0)]
        moved += [Band(max(0.0, b.begins + offset), b.ends + offset, b.rate, b.base) for b in own]
        bent = []
        for begins, ends, rate, base in _cut(moved, turn):
            rate = max(0.0, rate + (pull if begins >= turn else -pull))
            bent.append(
                Band(begins, ends, rate, max(0.0, base + pull * (abs(begins - turn) - turn)))
            )
        # A banded cost may jump at once, and an empty band then keeps the moment itself free.
        return _as_curve([Band(0.0, 0.0, 0.0, 0.0), *bent] if bent[0].base else bent, shape)

    return replace(
        flight,
        window=(best, best),
        early=curve(early, best - opens, max(0.0, best - target)),
        late=curve(late, closes - best, max(0.0, target - best)),
    )


def _side(flight: Flight, finish: float) -> int:
    if deviation(flight, finish) == 0:
        return 0
    return _EARLY if finish < flight.window[0] else _LATE


def _free_until(curve: list[Band]) -> float:
    return next((band.begins for band in curve if band.rate > 0), math.inf)


def _cut(curve: Iterable[Band], at: float) -> Iterator[Band]:
    """Yield the bands that are not empty, with one of them beginning at that deviation."""
    for band in curve:
        if band.begins < at < band.ends:
            yield band._replace(ends=at)
            yield band._replace(begins=at, base=band.base + band.rate * (at - band.begins))
        elif band.begins < band.ends:
            yield band


def _as_curve(curve: list[Band], shape: CostShape) -> Curve:
    """Return plain pairs wherever they say the same, since a user's own method reads them."""
    last = curve[-1]
    fits = len(curve) <= MOST_BANDS and last.rate <= LARGEST_RATE and last.begins <= LARGEST_TIME
    is_plain = shape == "convex" or all(
        math.isclose(band.base, band.begins * band.rate, rel_tol=SAME_COST) for band in curve
    )
    if fits and is_plain:
        return tuple((band.begins, band.rate) for band in curve)
    return as_curve(Spelt(curve), "a displaced curve")
