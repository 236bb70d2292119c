"""Simulated days of traffic, drawn as in chapter 5 of the thesis."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, repeat
from typing import Literal

from runway_mip._problem.clock import SECONDS_IN
from runway_mip._problem.curves import CostShape, Curve
from runway_mip._problem.errors import InputError, as_count, as_number, shown
from runway_mip._problem.flight import Flight
from runway_mip._problem.instance import MOST_FLIGHTS, Instance
from runway_mip._problem.layout import Layout
from runway_mip._studies.simulation.distributions import (
    Triangle,
    arrivals,
    as_numbers,
    as_shares,
    as_triangle,
    uniforms,
)
from runway_mip._studies.simulation.fifo import fifo_finishes
from runway_mip._studies.simulation.fleet import Kind, Operation, fleet_for

# A flight that draws a shorter delay is on time.
ON_TIME_DELAY = 30.0
# As in the published day. It also hides the last digit of `log`, which differs by platform.
DECIMALS = 6


def simulate(
    flights: int = 630,
    seed: int = 0,
    *,
    runways: int = 1,
    layout: Layout | None = None,
    time_unit: Literal["min", "s"] = "min",
    mean_gap: float = 2.28,
    load: float | None = None,
    first_release: float = 0.0,
    landing_share: float = 0.5,
    landing_duration: float = 2.0,
    takeoff_duration: float = 2.57,
    delays: Sequence[float] = (-60.0, 0.0, 240.0),
    targets: bool = False,
    max_early: float = 0.0,
    rates: Sequence[float] | None = None,
    airlines: int = 0,
    weight_classes: Sequence[float] | None = None,
    hourly_profile: Sequence[float] | None = None,
    deadline: float | None = None,
    cost_shape: CostShape = "convex",
    name: str | None = None,
) -> Instance:
    """Draw a day of traffic. Times are given in minutes, and the defaults are the thesis's.

    Each flight's window is placed so that first-come order, on the day's runways, gives it the
    delay that it drew.

    Parameters
    ----------
    runways, layout
        As in `Instance`. Only the operations and classes that the layout serves are drawn.
    time_unit
        The unit of the day that is made, and so of the layout's times.
    mean_gap
        The mean of the exponential gaps between releases.
    load
        Replaces ``mean_gap``: the traffic, over the most that FIFO can serve on these runways.
        From about 1 up, the queue grows.
    first_release
        When traffic begins. Flights released before minute 30 are all on time.
    landing_share
        The chance that a flight is a landing.
    delays
        The least, most likely and greatest delay of a triangular distribution. A flight's draw
        is confined to lie between 0 and its release.
    targets
        In place of delays, each window is the moment at which the flight would finish if it
        started as it joins the queue.
    max_early
        How long before it joins the queue a flight is released.
    rates
        The least and the greatest cost of a minute. Each flight draws between them a rate of its
        own for being early, and another for being late.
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
    durations: dict[Operation, float] = {
        "landing": as_number(landing_duration, "the duration of a landing", least=0),
        "takeoff": as_number(takeoff_duration, "the duration of a take-off", least=0),
    }
    triangle = as_triangle(delays)
    first_release = as_number(first_release, "the first release", least=0)
    mean_gap = as_number(mean_gap, "the mean gap", least=0)
    max_early = as_number(max_early, "the most time early", least=0)
    profile = [1.0] if hourly_profile is None else as_shares(hourly_profile, "the hourly rates")
    name = f"day-{count}-seed-{seed}" if name is None else name
    day = Instance((), name=name, time_unit=time_unit, runways=runways, cost_shape=cost_shape)
    minute = _minute(day)
    deadline = None if deadline is None else as_number(deadline, "the deadline") * minute
    fleet = fleet_for(layout, landing_share, weight_classes, time_unit)
    labels = zip(_airlines(seed, airlines), _costs(seed, rates, minute), strict=False)
    kinds = list(islice(fleet.draw(seed), count))
    durations = {operation: _in_unit(minutes, day) for operation, minutes in durations.items()}
    curve = tuple((begins * minute, rate / minute) for begins, rate in day.late)
    day = replace(day, layout=fleet.layout, separation=fleet.separation, early=curve, late=curve)
    if load is not None:
        mean_gap = _gap_at_capacity(day, kinds, durations) / as_number(load, "the load", least=1e-6)
    moments = islice(arrivals(seed, first_release, mean_gap, profile), count)
    queued = [round(_in_unit(moment, day), DECIMALS) for moment in moments]
    head_start = _in_unit(max_early, day)
    releases = [round(max(0.0, moment - head_start), DECIMALS) for moment in queued]
    if targets:
        windows = _targets(queued, (durations[operation] for operation, _ in kinds))
    else:
        finishes = fifo_finishes(day, kinds, durations, queued, min(releases, default=0.0))
        windows = _windows(day, queued, finishes, triangle, uniforms(seed, "delays"))
    rows = enumerate(zip(kinds, windows, labels, strict=False))
    drawn = (
        Flight(
            str(index + 1),
            (round(opens, DECIMALS), round(closes, DECIMALS)),
            release=releases[index],
            deadline=deadline,
            duration=durations[operation],
            early=early,
            late=late,
            queued=queued[index] if max_early else None,
            flight_class=flight_class,
            operation=operation,
            airline=airline,
        )
        for index, ((operation, flight_class), (opens, closes), (airline, (early, late))) in rows
    )
    return replace(day, flights=tuple(drawn))


def _minute(day: Instance) -> float:
    return SECONDS_IN["min"] / SECONDS_IN[day.time_unit]


def _in_unit(minutes: float, day: Instance) -> float:
    """Return a time in the day's unit. Seconds are whole."""
    return minutes if day.time_unit == "min" else round(minutes * _minute(day), 0)


def _airlines(seed: int, airlines: int) -> Iterator[str | None]:
    count = as_count(airlines, "the number of airlines", least=0, most=MOST_FLIGHTS)
    if count == 0:
        return repeat(None)
    return (f"A{int(uniform * count) + 1}" for uniform in uniforms(seed, "airlines"))


def _costs(
    seed: int, rates: Sequence[float] | None, minute: float
) -> Iterator[tuple[Curve | None, Curve | None]]:
    """Draw each flight's curves for being early and late."""
    if rates is None:
        return repeat((None, None))
    ends = as_numbers(rates, "the rates")
    if len(ends) != 2 or not 0 <= ends[0] <= ends[1]:
        raise InputError(
            f"the rates must be the least and the greatest, from 0 up, not {shown(rates)}"
        )
    drawn = (ends[0] + uniform * (ends[1] - ends[0]) for uniform in uniforms(seed, "rates"))
    curves = (((0.0, float(f"{rate / minute:.3g}")),) for rate in drawn)
    return zip(curves, curves, strict=False)


def _gap_at_capacity(day: Instance, kinds: list[Kind], durations: dict[Operation, float]) -> float:
    """Return the minutes that FIFO takes for a flight, when all wait and no runway is closed."""
    if day.layout is not None:
        open_runways = tuple(replace(runway, closed=()) for runway in day.layout.runways)
        day = replace(day, layout=replace(day.layout, runways=open_runways))
    last = max(fifo_finishes(day, kinds, durations, [0.0] * len(kinds), 0.0), default=0.0)
    if kinds and last == 0:
        raise InputError("nothing spaces the flights, so there is no load: give them durations")
    return last / _minute(day) / max(1, len(kinds))


def _targets(queued: list[float], durations: Iterator[float]) -> Iterator[tuple[float, float]]:
    for moment, duration in zip(queued, durations, strict=True):
        yield moment + duration, moment + duration


def _windows(
    day: Instance,
    queued: list[float],
    finishes: list[float],
    delays: Triangle,
    draws: Iterator[float],
) -> Iterator[tuple[float, float]]:
    minute = _minute(day)
    for moment, finish, uniform in zip(queued, finishes, draws, strict=False):
        delay = delays.draw_up_to(moment / minute, uniform)
        opens, closes = (-13, 17) if delay < ON_TIME_DELAY else (-delay - 20, -delay)
        yield finish + _in_unit(opens, day), finish + _in_unit(closes, day)
