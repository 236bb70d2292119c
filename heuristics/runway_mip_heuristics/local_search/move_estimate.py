"""A quick guess at what a move costs, so that hopeless ones need not be timed.

Where earliness costs, timing a move means balancing every run of flights near it again. The guess
leaves those runs where they are, which is right to first order since they were in balance.
"""

import numpy as np

from runway_mip._arrays.problem import Problem, cost_at, spacing_on
from runway_mip._compiling.decorators import inlined
from runway_mip._problem.tolerances import ROUNDING
from runway_mip_heuristics.timing.timetable import Span, Timetable


@inlined
def estimate_change(
    problem: Problem, table: Timetable, moved: Span, end: int, limit: float, is_diverted: bool
) -> float:
    """Return the trial's likely change of cost, or enough of it to pass `limit`.

    It is infinite if no start changes and no flight `is_diverted` to another runway.
    Deadlines, closures and rules of order are left out. The guessed starts are kept in `slack`.
    """
    current, trial = table.current, table.trial
    relieved = disturbed = -np.inf
    change, place, differs = 0.0, moved.first, False
    while place < moved.end or (place < end and current[place]["start"] <= disturbed):
        if place >= moved.end and change > limit and current[place]["start"] > relieved:
            break
        slot = trial[place]
        flight, runway, old_start = slot["flight"], slot["runway"], slot["start"]
        start = min(table.wanted[flight], old_start)
        if flight != current[place]["flight"]:
            start = max(problem.release[flight], min(start, _vacated(table, moved, place)))
        for ahead in range(place - 1, -1, -1):
            leader = trial[ahead]
            began = leader["start"] if ahead < moved.first else leader["slack"]
            if began + table.longest > start:
                needed = spacing_on(problem, leader["flight"], leader["runway"], flight, runway)
                start = max(start, began + needed)
            elif leader["runway"] == runway or ahead < moved.first:
                break
        slot["slack"] = start
        table.steps[0] += 2 + problem.runways
        differs |= abs(start - old_start) > ROUNDING
        if place < moved.end or start != old_start:
            change += cost_at(problem, flight, start) - slot["cost"]
            disturbed = max(disturbed, max(start, old_start) + table.reach[flight])
        if place < moved.end or start < old_start:
            relieved = max(relieved, old_start + table.reach[flight])
        place += 1
    return change if differs or is_diverted else np.inf


@inlined
def _vacated(table: Timetable, moved: Span, place: int) -> float:
    """Return the old start of this turn on the runway, if that has as many flights as before."""
    runway, turn, surplus = table.trial[place]["runway"], 0, 0
    for other in range(moved.first, moved.end):
        is_there = table.trial[other]["runway"] == runway
        turn += is_there and other < place
        surplus += int(is_there) - int(table.current[other]["runway"] == runway)
    for other in range(moved.first, moved.end if surplus == 0 else 0):
        if table.current[other]["runway"] == runway:
            if turn == 0:
                start: float = table.current[other]["start"]
                return start
            turn -= 1
    return np.inf
