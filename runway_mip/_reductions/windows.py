"""Narrows each flight's hard limits without losing every optimal schedule."""

import math
from graphlib import TopologicalSorter

import numpy as np

from runway_mip._arrays.evaluation import flight_costs
from runway_mip._arrays.problem import BASE, BEGINS, RATE, Floats, Problem, longest_spacings
from runway_mip._problem.tolerances import SAME_COST, TOLERANCE


def ideal_starts(problem: Problem) -> Floats:
    """Return a start at which each flight, taken alone, costs least."""
    return np.maximum(problem.release, np.minimum(problem.opens, problem.latest))


def lone_costs(problem: Problem) -> Floats:
    """Return the least that each flight can cost. Their sum is a lower bound."""
    return flight_costs(problem, ideal_starts(problem))


def narrow(problem: Problem, cost_limit: float = math.inf) -> Problem:
    """Return the problem with finite limits that keep an optimum, if one costs at most so much.

    A release more than TOLERANCE past its `latest` proves that no schedule is that cheap.
    """
    begins, ends = horizon(problem)
    narrowed = problem._replace(
        release=np.maximum(problem.release, begins), latest=np.minimum(problem.latest, ends)
    )
    if math.isfinite(cost_limit):
        # Every other flight costs at least its lone cost, so this one has only the rest to spend.
        alone = lone_costs(problem)
        allowance = alone + max(0.0, cost_limit - alone.sum()) + SAME_COST * cost_limit
        narrowed = affordable(narrowed, allowance)
    return along_precedences(narrowed)


def affordable(problem: Problem, allowance: Floats) -> Problem:
    """Return the problem without outer starts at which a flight costs more than its allowance."""
    ideal = ideal_starts(problem)
    earliest = problem.opens - _affordable_deviation(problem.early, allowance)
    last = problem.closes + _affordable_deviation(problem.late, allowance)
    return problem._replace(
        release=np.maximum(problem.release, np.minimum(earliest, ideal)),
        latest=np.minimum(problem.latest, np.maximum(last, ideal)),
    )


def has_empty_window(problem: Problem) -> bool:
    """Return whether some flight has no start at all."""
    return bool(np.any(problem.release > problem.latest + TOLERANCE))


def horizon(problem: Problem) -> tuple[float, float]:
    """Return two times between which some optimum starts every flight.

    After the last ideal start no cost falls, so closing up every wait that no spacing or
    precedence asks for costs nothing and keeps the order. The same holds, mirrored, before
    the first moment at which a flight would turn late. Closing up must meet no closure,
    so both moments are moved past those that it could reach.
    """
    reach = longest_spacings(problem)
    np.maximum.at(reach, problem.arc_before, problem.arc_gap)
    all_may_start = ideal_starts(problem).max(initial=-np.inf)
    none_is_late = np.minimum(problem.closes, problem.latest).min(initial=all_may_start)
    for _, begins, ends in problem.closures.tolist():
        if begins < all_may_start + reach.sum():
            all_may_start = max(all_may_start, ends)
        none_is_late = min(none_is_late, begins - reach.max(initial=0.0))
    return float(none_is_late - reach.sum()), float(all_may_start + reach.sum())


def _affordable_deviation(curves: Floats, allowance: Floats) -> Floats:
    """Return the greatest deviation of each flight that costs no more than its allowance."""
    begins, rate = curves[:, :, BEGINS], curves[:, :, RATE]
    ends = np.hstack([begins[:, 1:], np.full((len(curves), 1), np.inf)])
    spare = allowance[:, None] - curves[:, :, BASE]
    inside = np.divide(spare, rate, out=np.full_like(spare, np.inf), where=rate > 0)
    reachable = (spare >= 0) & np.isfinite(begins)
    farthest: Floats = np.where(reachable, np.minimum(begins + inside, ends), 0.0).max(axis=1)
    return farthest


def along_precedences(problem: Problem) -> Problem:
    """Hold a flight back behind those that precede it, and hurry those in turn."""
    if not len(problem.arc_before):
        return problem
    befores, gaps = problem.arc_before.tolist(), problem.arc_gap.tolist()
    first_arc = problem.first_arc.tolist()
    graph = {j: befores[first_arc[j] : first_arc[j + 1]] for j in range(problem.size)}
    order = list(TopologicalSorter(graph).static_order())
    release, latest = problem.release.tolist(), problem.latest.tolist()
    for after in order:
        for arc in range(first_arc[after], first_arc[after + 1]):
            release[after] = max(release[after], release[befores[arc]] + gaps[arc])
    for after in reversed(order):
        for arc in range(first_arc[after], first_arc[after + 1]):
            latest[befores[arc]] = min(latest[befores[arc]], latest[after] - gaps[arc])
    return problem._replace(release=np.array(release), latest=np.array(latest))
