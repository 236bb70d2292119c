"""Simulated days of traffic, drawn as in chapter 5 of the thesis."""

import math
import random
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, islice, repeat
from typing import Literal, NamedTuple, TypeVar

from runway_mip._files.wake.faa import with_faa_separation
from runway_mip._problem.curves import CostShape
from runway_mip._problem.errors import InputError, as_count, as_number, shown
from runway_mip._problem.flight import Flight
from runway_mip._problem.instance import MOST_FLIGHTS, Instance, spacing

WEIGHTS = ("small", "large", "heavy")
# A flight that draws a shorter delay is on time.
ON_TIME_DELAY = 30.0
# As in the published day. It also hides the last digit of `log`, which differs by platform.
DECIMALS = 6

Item = TypeVar("Item")
Operation = Literal["landing", "takeoff"]


def simulate(
    flights: int = 630,
    seed: int = 0,
    *,
    mean_gap: float = 2.28,
    first_release: float = 0.0,
    landing_share: float = 0.5,
    landing_duration: float = 2.0,
    takeoff_duration: float = 2.57,
    delays: Sequence[float] = (-60.0, 0.0, 240.0),
    airlines: int = 0,
    weight_classes: Sequence[float] | None = None,
    hourly_profile: Sequence[float] | None = None,
    deadline: float | None = None,
    cost_shape: CostShape = "convex",
    name: str | None = None,
) -> Instance:
    """Draw a day on one runway. Times are in minutes, and the defaults are the thesis's.

    Each flight's window is placed so that first-come order gives it the delay that it drew.

    Parameters
    ----------
    mean_gap
        The mean of the exponential gaps between releases.
    first_release
        When traffic begins. Flights released before minute 30 are all on time.
    landing_share
        The chance that a flight is a landing.
    delays
        The least, most likely and greatest delay of a triangular distribution. A flight's draw
        is confined to lie between 0 and its release.
    airlines
        How many airlines, named ``A1``, ``A2`` and so on, share the flights at random.
    weight_classes
        The relative shares of small, large and heavy aircraft. They bring the FAA's separations.
    hourly_profile
        The relative traffic of each hour from minute 0, repeated as often as needed.
        ``mean_gap`` is then the mean over the whole profile.
    deadline
        Every flight's latest finish. Most of the thesis's days run past minute 1440.
    """
    count = as_count(flights, "the number of flights", least=0, most=MOST_FLIGHTS)
    seed = as_count(seed, "the seed", least=0)
    landing_share = as_number(landing_share, "the share of landings", least=0, largest=1)
    durations: dict[Operation, float] = {
        "landing": as_number(landing_duration, "the duration of a landing", least=0),
        "takeoff": as_number(takeoff_duration, "the duration of a take-off", least=0),
    }
    triangle = _as_triangle(delays)
    deadline = None if deadline is None else as_number(deadline, "the deadline")
    mix: dict[Operation, float] = {"landing": landing_share, "takeoff": 1 - landing_share}
    first_release = as_number(first_release, "the first release", least=0)
    mean_gap = as_number(mean_gap, "the mean gap", least=0)
    rates = [1.0] if hourly_profile is None else _as_shares(hourly_profile, "the hourly rates")
    drawn = zip(
        _releases(seed, first_release, mean_gap, rates),
        _choices(mix, _uniforms(seed, "operations")),
        _airlines(seed, airlines),
        _weights(seed, weight_classes),
        strict=False,
    )
    queue = tuple(
        Flight(
            str(number),
            (0.0, 0.0),
            release=release,
            deadline=deadline,
            duration=durations[operation],
            flight_class=weight,
            operation=operation,
            airline=airline,
        )
        for number, (release, operation, airline, weight) in enumerate(islice(drawn, count), 1)
    )
    day = Instance(
        queue,
        name=f"day-{count}-seed-{seed}" if name is None else name,
        cost_shape=cost_shape,
    )
    if weight_classes is not None:
        day = with_faa_separation(day)
    return replace(day, flights=tuple(_with_windows(day, triangle, _uniforms(seed, "delays"))))


class _Triangle(NamedTuple):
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


def _as_triangle(delays: object) -> _Triangle:
    times = _as_numbers(delays, "the delays")
    if len(times) != 3 or times != sorted(times) or times[2] < 0:
        raise InputError(
            "the delays must be the least, the most likely and the greatest, in that order, "
            f"with the greatest at least 0, not {shown(delays)}"
        )
    return _Triangle(*times)


def _as_numbers(values: object, what: str) -> list[float]:
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"{what} must be a list of numbers, not {shown(values)}")
    return [as_number(value, f"each of {what}") for value in values]


def _as_shares(values: object, what: str) -> list[float]:
    shares = _as_numbers(values, what)
    if not any(shares) or min(shares) < 0:
        raise InputError(f"{what} must be at least 0, and not all 0, but are {shown(values)}")
    return shares


def _uniforms(seed: int, purpose: str) -> Iterator[float]:
    """Give each purpose its own stream, so that an option changes nothing but what it names.

    Of Python's and NumPy's generators, only `random()` is promised never to change.
    """
    return iter(random.Random(f"{purpose} {seed}").random, None)


def _choices(shares: Mapping[Item, float], uniforms: Iterator[float]) -> Iterator[Item]:
    items, ends = list(shares), list(accumulate(shares.values()))
    return (items[bisect_right(ends, uniform * ends[-1])] for uniform in uniforms)


def _airlines(seed: int, airlines: int) -> Iterator[str | None]:
    count = as_count(airlines, "the number of airlines", least=0, most=MOST_FLIGHTS)
    names = {f"A{number + 1}": 1.0 for number in range(count)}
    return _choices(names, _uniforms(seed, "airlines")) if names else repeat(None)


def _weights(seed: int, weight_classes: Sequence[float] | None) -> Iterator[str | None]:
    if weight_classes is None:
        return repeat(None)
    shares = _as_shares(weight_classes, "the shares of the weight classes")
    if len(shares) != len(WEIGHTS):
        raise InputError(f"the weight classes need three shares: {', '.join(WEIGHTS)}")
    return _choices(dict(zip(WEIGHTS, shares, strict=True)), _uniforms(seed, "weights"))


def _releases(seed: int, first: float, mean_gap: float, rates: list[float]) -> Iterator[float]:
    """Draw a Poisson process whose rate changes by the hour."""
    # Traffic is the integral of the rate over the hours, and grows by exponential steps.
    begins = list(accumulate(rates, initial=0.0))
    mean_step = mean_gap / 60 * begins[-1] / len(rates)
    cycles, hours = divmod(first / 60, len(rates))
    traffic = begins[int(hours)] + hours % 1 * rates[int(hours)]
    for uniform in _uniforms(seed, "gaps"):
        passed, traffic = divmod(traffic, begins[-1])
        cycles += passed
        hour = bisect_right(begins, traffic) - 1
        hours = cycles * len(rates) + hour + (traffic - begins[hour]) / rates[hour]
        yield round(60 * hours, DECIMALS)
        traffic -= mean_step * math.log1p(-uniform)


def _with_windows(day: Instance, delays: _Triangle, uniforms: Iterator[float]) -> Iterator[Flight]:
    # Of the flights of one class, the last is the one that holds a follower back longest.
    last_of_class: dict[str | None, tuple[Flight, float]] = {}
    for flight, uniform in zip(day.flights, uniforms, strict=False):
        clear = (at + spacing(day, leader, flight) for leader, at in last_of_class.values())
        start = max([flight.release, *clear])
        last_of_class[flight.flight_class] = flight, start
        finish = start + flight.duration
        delay = delays.draw_up_to(flight.release, uniform)
        opens, closes = (-13, 17) if delay < ON_TIME_DELAY else (-delay - 20, -delay)
        window = round(finish + opens, DECIMALS), round(finish + closes, DECIMALS)
        yield replace(flight, window=window)
