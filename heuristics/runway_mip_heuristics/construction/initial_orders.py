"""Orders for a search to start from."""

import heapq
from collections.abc import Iterator

import numpy as np

from runway_mip._arrays.evaluation import leading_order
from runway_mip._arrays.problem import NO_SHIFT_LIMIT, Ints, Plan, Problem
from runway_mip_heuristics.construction.fifo import serve_in_order


def initial_orders(problem: Problem, plans: list[Plan]) -> Iterator[tuple[Ints, Plan]]:
    """Yield orders that keep the rules of order, each with a plan on allowed runways.

    They follow the given plans, the windows and the deadlines.
    """
    for plan in plans:
        order = admissible_order(problem, leading_order(problem, plan))
        if order is not None:
            is_allowed = problem.allowed[np.arange(problem.size), plan.runway].all()
            yield order, plan if is_allowed else serve_in_order(problem, order)
    due = np.clip(problem.opens, problem.release, np.maximum(problem.latest, problem.release))
    for key in (due, problem.latest):
        order = admissible_order(problem, np.lexsort((problem.rank, key)))
        if order is not None:
            yield order, serve_in_order(problem, order)


def admissible_order(problem: Problem, preferred: Ints) -> Ints | None:
    """Return an order that keeps the precedences and the shift limit, or None if none does.

    It is the preferred order if that will do. Otherwise flights wait for their precedences, and
    failing that each place goes to the flight whose last allowed place comes first.
    """
    if _is_admissible(problem, preferred):
        return preferred
    order = _most_urgent_first(problem, np.argsort(preferred).tolist(), problem.size)
    if _is_admissible(problem, order):
        return order
    # A flight is due at least one place before each flight that must follow it.
    due = problem.rank.tolist()
    first_arc, arc_before = problem.first_arc.tolist(), problem.arc_before.tolist()
    for flight in order[::-1].tolist():
        for before in arc_before[first_arc[flight] : first_arc[flight + 1]]:
            due[before] = min(due[before], due[flight] - 1)
    order = _most_urgent_first(problem, due, problem.max_shift)
    return order if len(order) == problem.size and _is_admissible(problem, order) else None


def _is_admissible(problem: Problem, order: Ints) -> bool:
    place = np.argsort(order)
    if np.any(place[problem.arc_before] > place[problem.arc_after]):
        return False
    shift = np.abs(place - problem.rank).max()
    return bool(problem.max_shift == NO_SHIFT_LIMIT or shift <= problem.max_shift)


def _most_urgent_first(problem: Problem, due: list[int], most_gained: int) -> Ints:
    """Give each place to the flight due first of those that may take it, until none may."""
    followers: list[list[int]] = [[] for _ in due]
    for before, after in zip(problem.arc_before.tolist(), problem.arc_after.tolist(), strict=True):
        followers[before].append(after)
    # Besides its precedences, each flight waits for a place near enough to its own in the queue.
    waits = (np.diff(problem.first_arc) + (problem.rank > most_gained)).tolist()
    queue = np.argsort(problem.rank).tolist()
    ready = sorted((due[flight], flight) for flight in queue if waits[flight] == 0)
    order: list[int] = []
    while ready:
        order.append(heapq.heappop(ready)[1])
        admitted = len(order) + most_gained
        for flight in followers[order[-1]] + queue[admitted : admitted + 1]:
            waits[flight] -= 1
            if waits[flight] == 0:
                heapq.heappush(ready, (due[flight], flight))
    return np.array(order, dtype=np.int64)
