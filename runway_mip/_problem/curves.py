"""Cost curves: what a deviation from the window costs, under either cost shape."""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple, cast

from runway_mip._problem.errors import LARGEST_RATE, InputError, as_number, as_pair, shown
from runway_mip._problem.tolerances import ROUNDING, TOLERANCE

MOST_BANDS = 64

Curve = tuple[tuple[float, float], ...]
CostShape = Literal["convex", "banded"]

# USD a minute, in bands of 60 minutes.
THESIS_CURVE: Curve = tuple((60.0 * band, (200 + 50 * band) / 3) for band in range(5))


class Band(NamedTuple):
    """A range of deviations, over which the cost is ``base + rate * (deviation - begins)``."""

    begins: float
    ends: float
    rate: float
    base: float


class Spelt(tuple[Band, ...]):
    """A curve spelt out band by band, for a cost that no list of ``[from, rate]`` gives.

    Only re-planning makes one, and vouches that its rates never fall and that it never jumps down.
    """


def as_curve(value: object, what: str) -> Curve:
    """Return ``value`` as a curve: ``from`` rises from 0, and the rates never fall."""
    if isinstance(value, Spelt):
        return cast(Curve, value)
    if not isinstance(value, list | tuple) or not value:
        raise InputError(f"{what} must be a list of [from, rate] pairs, not {shown(value)}")
    if len(value) > MOST_BANDS:
        raise InputError(f"{what} has {len(value):,} bands, past the limit of {MOST_BANDS}")
    curve: list[tuple[float, float]] = []
    for band in value:
        raw_begins, raw_rate = as_pair(band, f"each band of {what}", "[from, rate]")
        begins = as_number(raw_begins, f"{what}: from")
        rate = as_number(raw_rate, f"{what}: rate", least=0, largest=LARGEST_RATE)
        if not curve and begins != 0:
            raise InputError(f"{what} must start at from = 0, not {begins:g}")
        if curve and begins <= curve[-1][0]:
            raise InputError(f"{what}: from must rise, but {begins:g} follows {curve[-1][0]:g}")
        if curve and rate < curve[-1][1]:
            raise InputError(f"{what}: rates must not fall, but {rate:g} follows {curve[-1][1]:g}")
        curve.append((begins, rate))
    return tuple(curve)


def bands(curve: Curve, shape: CostShape) -> Iterator[Band]:
    """Yield the curve's straight pieces. Banded pieces jump; convex ones join up."""
    if isinstance(curve, Spelt):
        yield from cast(Spelt, curve)
        return
    accrued = 0.0
    for index, (begins, rate) in enumerate(curve):
        ends = curve[index + 1][0] if index + 1 < len(curve) else math.inf
        yield Band(begins, ends, rate, begins * rate if shape == "banded" else accrued)
        accrued += rate * (ends - begins)


def price(curve: Curve, shape: CostShape, deviation: float, rounding: float = ROUNDING) -> float:
    """Return the cost of a deviation. On a boundary, it is in the lower band."""
    slack = TOLERANCE if shape == "banded" else rounding
    band = next(band for band in bands(curve, shape) if deviation <= band.ends + slack)
    return band.base + band.rate * (deviation - band.begins)


def area(curve: Curve, shape: CostShape, least: float, most: float) -> float:
    """Return the exact integral of the cost over the deviations from ``least`` to ``most``."""
    total = 0.0
    for band in bands(curve, shape):
        left, right = max(least, band.begins), min(most, band.ends)
        if left < right:
            total += (right - left) * (band.base + band.rate * ((left + right) / 2 - band.begins))
    return total
