"""The random draws of a simulated day. Times are in minutes."""

import math
import random
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import accumulate
from typing import NamedTuple, TypeVar

from runway_mip._problem.errors import InputError, as_number, shown

Item = TypeVar("Item")


class Triangle(NamedTuple):
    """A triangular distribution."""

    least: float
    mode: float
    most: float

    def share_below(self, value: float) -> float:
        least, mode, most = self
        if value <= least:
            return 0.0
        if value >= most:
            return 1.0
        if value <= mode:
            return (value - least) ** 2 / ((most - least) * (mode - least))
        return 1 - (most - value) ** 2 / ((most - least) * (most - mode))

    def draw_up_to(self, limit: float, uniform: float) -> float:
        """Draw from the part between 0 and `limit`, as drawing again and again would."""
        least, mode, most = self
        lowest, highest = self.share_below(0.0), self.share_below(limit)
        share = lowest + uniform * (highest - lowest)
        if share * (most - least) <= mode - least:
            value = least + math.sqrt(share * (most - least) * (mode - least))
        else:
            value = most - math.sqrt((1 - share) * (most - least) * (most - mode))
        return min(value, limit)


def as_triangle(delays: object) -> Triangle:
    times = as_numbers(delays, "the delays")
    if len(times) != 3 or times != sorted(times) or times[2] < 0:
        raise InputError(
            "the delays must be the least, the most likely and the greatest, in that order, "
            f"with the greatest at least 0, not {shown(delays)}"
        )
    return Triangle(*times)


def as_numbers(values: object, what: str) -> list[float]:
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"{what} must be a list of numbers, not {shown(values)}")
    return [as_number(value, f"each of {what}") for value in values]


def as_shares(values: object, what: str) -> list[float]:
    shares = as_numbers(values, what)
    if not any(shares) or min(shares) < 0:
        raise InputError(f"{what} must be at least 0, and not all 0, but are {shown(values)}")
    return shares


def uniforms(seed: int, purpose: str) -> Iterator[float]:
    """Give each purpose its own stream, so that an option changes nothing but what it names.

    Of Python's and NumPy's generators, only `random()` is promised never to change.
    """
    return iter(random.Random(f"{purpose} {seed}").random, None)


def chooser(shares: Mapping[Item, float]) -> Callable[[float], Item]:
    """Return what gives the item into whose share a uniform number falls."""
    items, ends = list(shares), list(accumulate(shares.values()))
    return lambda uniform: items[bisect_right(ends, uniform * ends[-1])]


def arrivals(seed: int, first: float, mean_gap: float, rates: list[float]) -> Iterator[float]:
    """Draw a Poisson process whose rate changes by the hour."""
    # Traffic is the integral of the rate over the hours, and grows by exponential steps.
    begins = list(accumulate(rates, initial=0.0))
    mean_step = mean_gap / 60 * begins[-1] / len(rates)
    cycles, hours = divmod(first / 60, len(rates))
    traffic = begins[int(hours)] + hours % 1 * rates[int(hours)]
    for uniform in uniforms(seed, "gaps"):
        passed, traffic = divmod(traffic, begins[-1])
        cycles += passed
        hour = bisect_right(begins, traffic) - 1
        hours = cycles * len(rates) + hour + (traffic - begins[hour]) / rates[hour]
        yield 60 * hours
        traffic -= mean_step * math.log1p(-uniform)
