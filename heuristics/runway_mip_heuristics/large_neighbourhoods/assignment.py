"""The cheapest way for flights of one kind to share the starts that they have between them.

Such flights are spaced alike, so they can trade starts without disturbing any other.
"""

from typing import NamedTuple

import numpy as np

from runway_mip._arrays.problem import NO_SHIFT_LIMIT, Floats, Ints, Problem
from runway_mip._compiling.decorators import inlined, kernel, step
from runway_mip._problem.tolerances import ROUNDING
from runway_mip_heuristics.timing.delta_evaluation import penalised_cost
from runway_mip_heuristics.timing.timetable import Timetable


class _Matching(NamedTuple):
    """Flights and slots are both numbered by the places that they have now.

    Attributes
    ----------
    costs, price
        What each flight costs in each slot, and each slot's dual value.
    holder
        The flight in each slot, or -1.
    distance, via, is_reached
        The shortest paths from one flight to the slots: `via` is the slot before, or -1.
    """

    costs: Floats
    price: Floats
    holder: Ints
    distance: Floats
    via: Ints
    is_reached: Ints


def reassign(problem: Problem, table: Timetable, places: Ints, ends: Ints) -> None:
    """Put the best assignments in the trial, yet to be timed. `ends` cuts the places into sets."""
    size = np.diff(ends, prepend=0).max()
    price, distance = np.zeros((2, size))
    holder, via, is_reached = np.zeros((3, size), dtype=np.int64)
    matching = _Matching(np.empty((size, size)), price, holder, distance, via, is_reached)
    _assign_each(problem, table, places, ends, matching)


@kernel
def _assign_each(
    problem: Problem, table: Timetable, places: Ints, ends: Ints, matching: _Matching
) -> None:
    first = 0
    for end in ends:
        _assign(problem, table, places[first:end], matching)
        first = end


@step
def _assign(problem: Problem, table: Timetable, places: Ints, matching: _Matching) -> None:
    size = len(places)
    for row in range(size):
        matching.price[row], matching.holder[row] = 0.0, -1
        for column in range(size):
            matching.costs[row, column] = _cost_in(problem, table, places[row], places[column])
        matching.costs[row, row] = table.current[places[row]]["cost"]
    # Late flights have the least choice, so they displace few others by coming first.
    for row in range(size - 1, -1, -1):
        _augment(matching, size, row)
    for column in range(size):
        place = places[column]
        table.trial[place] = table.current[places[matching.holder[column]]]
        table.trial[place]["runway"] = table.current[place]["runway"]
        table.trial[place]["due"] = table.current[place]["due"]
        table.place[table.trial[place]["flight"]] = place


@inlined
def _cost_in(problem: Problem, table: Timetable, source: int, place: int) -> float:
    """Return what a flight would cost with another's start and runway; infinity if it may not."""
    flight, slot = table.current[source]["flight"], table.current[place]
    if (
        slot["start"] < problem.release[flight] - ROUNDING
        or not problem.allowed[flight, slot["runway"]]
    ):
        return np.inf
    if (
        problem.max_shift != NO_SHIFT_LIMIT
        and abs(problem.rank[flight] - place) > problem.max_shift
    ):
        return np.inf
    return penalised_cost(problem, table, flight, slot["start"], np.inf)


@step
def _augment(matching: _Matching, size: int, newcomer: int) -> None:
    """Seat one more flight along the shortest path to a free slot, as Jonker and Volgenant do."""
    costs, price, holder, distance, via, is_reached = matching
    for slot in range(size):
        distance[slot], is_reached[slot] = np.inf, 0
    flight, nearest, offset = newcomer, -1, 0.0
    while flight >= 0:
        last, least = nearest, np.inf
        for slot in range(size - 1, -1, -1):
            if not is_reached[slot]:
                through = offset + costs[flight, slot] - price[slot]
                if through < distance[slot]:
                    distance[slot], via[slot] = through, last
                if distance[slot] < least or (distance[slot] == least and holder[slot] < 0):
                    nearest, least = slot, distance[slot]
        is_reached[nearest], flight = 1, holder[nearest]
        offset = least - costs[flight, nearest] + price[nearest]
    for slot in range(size):
        if is_reached[slot]:
            price[slot] += distance[slot] - distance[nearest]
    while via[nearest] >= 0:
        holder[nearest], nearest = holder[via[nearest]], via[nearest]
    holder[nearest] = newcomer
