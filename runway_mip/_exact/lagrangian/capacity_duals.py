"""What rents for runway time say by themselves: first multipliers, and a bound with no grid.

A flight is worth the least, over its starts, of its cost and the rent for the time that it takes.
No moment is let twice, so the flights' worth less all the rent that there is bounds the cost. That
loses nothing to a grid, which counts on a queue of thousands.
"""

from typing import NamedTuple

import numpy as np

from runway_mip._arrays.pieces import corners
from runway_mip._arrays.problem import Floats, Problem, cost_at
from runway_mip._compiling.decorators import kernel
from runway_mip._exact.block.streams import Stream
from runway_mip._problem.tolerances import SAME_COST


class Rents(NamedTuple):
    """`rent[stream, k]` is for a unit of time at `first + k * width`, and is straight in between.

    It is never negative, and 0 at both ends. A flight pays the rent at the middle of its
    `length[stream, flight]` for all of that, which is infinite if it may not use the stream.
    """

    length: Floats
    rent: Floats
    first: float
    width: float


def worth_of_flights(problem: Problem, rents: Rents) -> Floats:
    """Return the least that each flight can pay, in cost and rent."""
    worth = np.full(problem.size, np.inf)
    bends = np.column_stack([corners(problem), problem.release])
    for length, rent in zip(rents.length, rents.rent, strict=True):
        fall = float(max(-np.diff(rent).min(), 0.0))
        _lower_to_worth(problem, (length, bends), (rents.first, rents.width, rent), fall, worth)
    return worth


def rent_bound(worth: Floats, rents: Rents, streams: list[Stream]) -> float:
    """Return the bound, or 0 if a flight was charged for more time than it keeps to itself."""
    total = 0.0
    for stream, length, rent in zip(streams, rents.length, rents.rent, strict=True):
        if np.any((length > stream.to_entries.min(axis=1)) & stream.members):
            return 0.0
        # The middle overstates a flight's rent only across a peak, which one flight at most spans.
        peaks = np.maximum(0.0, -np.diff(rent, 2)).sum() / rents.width
        total += stream.copies * (
            rent.sum() * rents.width + peaks * length[stream.members].max() ** 2 / 8
        )
    return float(worth.sum() * (1 - SAME_COST) - total)


@kernel
def _lower_to_worth(
    problem: Problem,
    lengths: tuple[Floats, Floats],
    buckets: tuple[float, float, Floats],
    fall: float,
    worth: Floats,
) -> None:
    """Lower each flight's worth to what it can pay in one stream.

    The sum is straight between the buckets' centres and the corners of the cost, so only those
    are tried.
    """
    (length, bends), (first, width, rent) = lengths, buckets
    for flight in range(len(length)):
        if length[flight] == np.inf:
            continue
        release, latest = problem.release[flight], problem.latest[flight]
        since = min(max(0, int((release + length[flight] / 2 - first) / width) - 1), len(rent))
        bucket = since - bends.shape[1]
        while bucket < len(rent):
            start = first + bucket * width - length[flight] / 2
            if bucket < since:
                start = bends[flight, bucket - since]
            start = min(max(start, release), latest)
            cost = cost_at(problem, flight, start)
            place = min(max((start + length[flight] / 2 - first) / width, 0.0), len(rent) - 1.0)
            left = int(place)
            paid = rent[left] + (place - left) * (rent[min(left + 1, len(rent) - 1)] - rent[left])
            total = cost + length[flight] * paid
            worth[flight] = min(worth[flight], total)
            if bucket >= since and start == latest:
                break
            if bucket >= since and start > max(release, problem.closes[flight]):
                # From here on the cost never falls, and the rent by no more than `fall` a bucket.
                if cost >= worth[flight] or fall * length[flight] == 0:
                    break
                bucket += int(min((total - worth[flight]) / (fall * length[flight]), len(rent)))
            bucket += 1
