"""Soomer's factors, which put every airline's costs on one scale."""

from bisect import bisect_right
from collections import defaultdict
from math import fsum

from runway_mip._problem.curves import area
from runway_mip._problem.flight import Flight
from runway_mip._problem.instance import Instance
from runway_mip._problem.rules import Fairness


def cost_factors(instance: Instance) -> list[float]:
    """Return what each flight's cost is multiplied by in the objective.

    The N flights of one airline and period share ``α = N / Σ (∫ cost dt / (L - E)^p)``, over
    their possible finishing times ``[E, L]``. Flights with no airline count as one airline.
    An airline whose sum is 0 has nothing to scale, and keeps the factor 1.
    """
    factors = [1.0] * len(instance.flights)
    fair = instance.rules.fair
    if fair is None:
        return factors
    groups: dict[tuple[str | None, int], list[int]] = defaultdict(list)
    for index, flight in enumerate(instance.flights):
        groups[flight.airline, period_of(fair, flight)].append(index)
    for members in groups.values():
        stated = fsum(_stated_cost(instance, fair, instance.flights[index]) for index in members)
        if stated > 0:
            for index in members:
                factors[index] = len(members) / stated
    return factors


def period_of(fair: Fairness, flight: Flight) -> int:
    """Return the number, from 0, of the period in which the flight's window opens."""
    return bisect_right(fair.periods, flight.window[0])


def _stated_cost(instance: Instance, fair: Fairness, flight: Flight) -> float:
    opens, closes = flight.window
    earliest = flight.release + flight.duration
    latest = flight.deadline
    if latest is None:
        latest = max(closes, earliest) + (fair.max_delay or 0.0)
    if latest <= earliest:
        return 0.0
    shape = instance.cost_shape
    early = area(flight.early or instance.early, shape, opens - latest, opens - earliest)
    late = area(flight.late or instance.late, shape, earliest - closes, latest - closes)
    return float((early + late) / (latest - earliest) ** fair.exponent)
