"""The figures that reports give about a schedule, and the FIFO schedule to compare them with."""

from collections import defaultdict
from dataclasses import replace
from math import fsum
from typing import NamedTuple

from runway_mip._problem.checker import Verdict, check
from runway_mip._problem.fairness import cost_factors, period_of
from runway_mip._problem.flight import Flight, deviation
from runway_mip._problem.instance import Instance, flight_cost
from runway_mip._problem.rules import Rules
from runway_mip._problem.schedule import Schedule
from runway_mip._problem.tolerances import TOLERANCE
from runway_mip._solving.solve import solve

NO_QUEUE = "no flight has a release or a queue time, so FIFO would serve them all from time 0"


class Served(NamedTuple):
    """A flight in a schedule. ``lateness`` is negative if it finishes before its window."""

    flight: Flight
    runway: int
    start: float
    finish: float
    lateness: float
    cost: float


class AirlineRow(NamedTuple):
    """How the flights that share a fairness factor fare. ``change`` is in cost, against FIFO."""

    airline: str | None
    period: int
    flights: int
    factor: float
    delay: float
    cost: float
    fifo_cost: float
    change: float


def fifo_verdict(instance: Instance) -> Verdict:
    """Check the FIFO schedule, which is worth comparing with even where it breaks a rule."""
    flights = tuple(
        f if f.deadline is None else replace(f, deadline=None) for f in instance.flights
    )
    unbound = replace(instance, flights=flights, rules=Rules())
    return check(instance, solve(unbound, "fifo").schedule or ())


def has_queue(instance: Instance) -> bool:
    """Return whether FIFO has times to go by. If not, it is no baseline for a saving."""
    return not instance.flights or any(f.release or f.queued is not None for f in instance.flights)


def runway_name(instance: Instance, runway: int) -> str:
    """Return the layout's name for a runway, or else its number, which counts from 1."""
    if instance.layout is not None and 1 <= runway <= instance.runways:
        return instance.layout.runways[runway - 1].name
    return str(runway)


def served_flights(instance: Instance, schedule: Schedule) -> list[Served]:
    """Return the flights of a schedule that has passed through the checker, in its order."""
    flights = {flight.id: flight for flight in instance.flights}
    served = []
    for slot in schedule:
        flight = flights[slot.id]
        finish = slot.start + flight.duration
        outside = deviation(flight, finish)
        lateness = -outside if finish < flight.window[0] else outside
        lateness = lateness if outside > TOLERANCE else 0.0
        cost = flight_cost(instance, flight, finish)
        served.append(Served(flight, slot.runway, slot.start, finish, lateness, cost))
    return served


def total_delay(served: list[Served]) -> float:
    """Return the time by which the flights finish after their windows."""
    return fsum(max(0.0, entry.lateness) for entry in served)


def airline_rows(instance: Instance, schedule: Schedule, fifo: Schedule) -> list[AirlineRow]:
    """Return a row for each airline and period (from 1), or none if the rules are not fair."""
    fair = instance.rules.fair
    if fair is None:
        return []
    factors = dict(zip((f.id for f in instance.flights), cost_factors(instance), strict=True))
    fifo_costs = {entry.flight.id: entry.cost for entry in served_flights(instance, fifo)}
    groups: dict[tuple[str, int], list[Served]] = defaultdict(list)
    for entry in served_flights(instance, schedule):
        groups[entry.flight.airline or "", period_of(fair, entry.flight)].append(entry)
    rows = []
    for (airline, period), group in sorted(groups.items()):
        cost = fsum(entry.cost for entry in group)
        fifo_cost = fsum(fifo_costs[entry.flight.id] for entry in group)
        rows.append(
            AirlineRow(
                airline=airline or None,
                period=period + 1,
                flights=len(group),
                factor=factors[group[0].flight.id],
                delay=total_delay(group),
                cost=cost,
                fifo_cost=fifo_cost,
                change=cost - fifo_cost,
            )
        )
    return rows


def objective_name(objective: str) -> str:
    """Write an objective as words."""
    return objective.replace("-", " ")


def objective_text(instance: Instance) -> str:
    """Write the instance's objective, with its unit if it is a time."""
    is_time = instance.objective != "cost"
    return objective_name(instance.objective) + f" ({instance.time_unit})" * is_time


def objective_value(instance: Instance, value: float) -> str:
    """Write a value of the instance's objective, with its unit if it is a time."""
    return amount(value) + f" {instance.time_unit}" * (instance.objective != "cost")


def amount(value: float) -> str:
    """Write a cost or a length of time: to two decimals, or to four digits if it is small."""
    if 0 < abs(value) < 0.1:
        return f"{value:.4g}"
    return f"{value + 0.0:,.2f}".removesuffix(".00")


def percent(share: float) -> str:
    """Write a share, never rounding a small one to nothing."""
    return f"{share * 100:.2g}%" if abs(share) < 1e-3 else f"{share:.2%}"


def counted(count: int, noun: str) -> str:
    """Write "1 flight" or "6,300 flights"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def time_text(instance: Instance, time: float) -> str:
    """Write a moment the way that the instance's times came."""
    if instance.clock is not None:
        return instance.clock.show(time, instance.time_unit)
    return f"{round(time, 2) + 0.0:.2f}".removesuffix(".00")


def span_text(instance: Instance, span: tuple[float, float]) -> str:
    """Write two moments, or one if they are the same."""
    return " to ".join(dict.fromkeys(time_text(instance, end) for end in span))
