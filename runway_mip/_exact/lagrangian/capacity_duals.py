"""What prices of runway time say by themselves: first multipliers, and a bound with no grid.

A flight's dual is the least, over its starts, of its cost and the price for the time that it takes.
No moment is let twice, so the flights' duals less the price of all time bounds the cost. That
loses nothing to a grid, which counts on a queue of thousands.
"""

from typing import NamedTuple

import numpy as np

from runway_mip._arrays.pieces import corners
from runway_mip._arrays.problem import Floats, Problem, cost_at
from runway_mip._compiling.decorators import kernel
from runway_mip._exact.block.streams import Stream
from runway_mip._problem.tolerances import SAME_COST


class CapacityDuals(NamedTuple):
    """`price[stream, k]` is for a unit of time at `first + k * width`, and is straight in between.

    It is never negative, and 0 at both ends. A flight pays the price at the middle of its
    `length[stream, flight]` for all of that, which is infinite if it may not use the stream.
    """

    length: Floats
    price: Floats
    first: float
    width: float


def flight_duals(problem: Problem, duals: CapacityDuals) -> Floats:
    """Return the least that each flight can pay, in cost and price."""
    least = np.full(problem.size, np.inf)
    bends = np.column_stack([corners(problem), problem.release])
    for length, price in zip(duals.length, duals.price, strict=True):
        fall = float(max(-np.diff(price).min(), 0.0))
        _lower_flight_duals(
            problem, (length, bends), (duals.first, duals.width, price), fall, least
        )
    return least


def capacity_bound(least: Floats, duals: CapacityDuals, streams: list[Stream]) -> float:
    """Return the bound, or 0 if a flight was charged for more time than it keeps to itself."""
    total = 0.0
    for stream, length, price in zip(streams, duals.length, duals.price, strict=True):
        if np.any((length > stream.to_entries.min(axis=1)) & stream.members):
            return 0.0
        # The middle overstates a flight's price only across a peak, which one flight at most spans.
        peaks = np.maximum(0.0, -np.diff(price, 2)).sum() / duals.width
        total += stream.copies * (
            price.sum() * duals.width + peaks * length[stream.members].max() ** 2 / 8
        )
    return float(least.sum() * (1 - SAME_COST) - total)


@kernel
def _lower_flight_duals(
    problem: Problem,
    lengths: tuple[Floats, Floats],
    buckets: tuple[float, float, Floats],
    fall: float,
    least: Floats,
) -> None:
    """Lower each flight's dual to what it can pay in one stream.

    The sum is straight between the buckets' centres and the corners of the cost, so only those
    are tried.
    """
    (length, bends), (first, width, price) = lengths, buckets
    for flight in range(len(length)):
        if length[flight] == np.inf:
            continue
        release, latest = problem.release[flight], problem.latest[flight]
        since = min(max(0, int((release + length[flight] / 2 - first) / width) - 1), len(price))
        bucket = since - bends.shape[1]
        while bucket < len(price):
            start = first + bucket * width - length[flight] / 2
            if bucket < since:
                start = bends[flight, bucket - since]
            start = min(max(start, release), latest)
            cost = cost_at(problem, flight, start)
            place = min(max((start + length[flight] / 2 - first) / width, 0.0), len(price) - 1.0)
            left = int(place)
            paid = price[left] + (place - left) * (
                price[min(left + 1, len(price) - 1)] - price[left]
            )
            total = cost + length[flight] * paid
            least[flight] = min(least[flight], total)
            if bucket >= since and start == latest:
                break
            if bucket >= since and start > max(release, problem.closes[flight]):
                # From here on the cost never falls, and the price by no more than `fall` a bucket.
                if cost >= least[flight] or fall * length[flight] == 0:
                    break
                bucket += int(min((total - least[flight]) / (fall * length[flight]), len(price)))
            bucket += 1
