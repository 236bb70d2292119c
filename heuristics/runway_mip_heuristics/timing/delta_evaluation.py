"""Delta evaluation: new starts for the flights that it disturbs, and for no others.

Each flight in turn takes its wanted start, or the first possible one after that. If it is then
late, it pulls the flights that hold it back earlier for as long as that pays. The starts always
keep the spacings, closures and precedences. They are nearly always optimal for a short chain with
convex costs, but nothing promises it: the final plan is timed by `time_order`.
"""

import numpy as np

from runway_mip._arrays.problem import (
    BEGINS,
    CLOSED_FROM,
    CLOSED_RUNWAY,
    CLOSED_TO,
    NO_SHIFT_LIMIT,
    Problem,
    cost_at,
    first_open,
    spacing_on,
)
from runway_mip._compiling.decorators import kernel, step
from runway_mip._problem.tolerances import ROUNDING, TIE, TOLERANCE
from runway_mip_heuristics.timing.timetable import Span, Timetable, accept, reject

# How many places back a flight may pull others.
PULL_PLACES = 96


@kernel
def settle(problem: Problem, table: Timetable, span: Span, limit: float) -> bool:
    """Time a span afresh, and all that it disturbs to the end of the day.

    If that raises the cost by more than `limit`, change nothing and return False.
    """
    size = len(table.place)
    change, changed = retime(problem, table, span, Span(span.first, size), limit)
    if change > limit:
        reject(table, changed)
        return False
    accept(table, changed, size)
    return True


@step
def retime(
    problem: Problem, table: Timetable, moved: Span, scope: Span, limit: float
) -> tuple[float, Span]:
    """Time the trial after a move, and return the change of cost and the places that changed.

    Nothing changes outside `scope`, and the flights after it are ignored. The change is infinite
    if the move breaks a rule of order, and may be cut short once it is sure to pass `limit`.
    """
    current, trial = table.current, table.trial
    first = _first_pulled(table, moved.first, scope.first) if table.has_earliness else moved.first
    # Until `relieved` a flight may have gained room, and until `disturbed` it may have lost some.
    relieved = disturbed = -np.inf
    change, place = 0.0, first
    while place < moved.end or (place < scope.end and current[place]["start"] <= disturbed):
        if place >= moved.end and change > limit and current[place]["start"] > relieved:
            break
        slot = trial[place]
        flight, old_start = slot["flight"], slot["start"]
        change += _place_flight(problem, table, place, scope.first)
        if change == np.inf:
            return change, Span(first, max(place + 1, moved.end))
        if _is_held(table, place):
            pulled, reached = _pull_earlier(problem, table, place, scope.first)
            change, first = change + pulled, min(first, reached)
        if slot["due"] < np.inf and _misses_its_chance(problem, table, place):
            slot["due"] = np.inf
            change += _place_flight(problem, table, place, scope.first)
        if place < moved.end or slot["start"] < old_start - ROUNDING:
            relieved = max(relieved, _felt_until(problem, table, flight, old_start))
        # Even at its old start, a flight may now be cheaper for those behind it to pull.
        if place < moved.end or _is_held(table, place) or abs(slot["start"] - old_start) > ROUNDING:
            later = max(slot["start"], old_start)
            disturbed = max(disturbed, _felt_until(problem, table, flight, later))
        place += 1
    return change, Span(first, place)


@step
def _is_held(table: Timetable, place: int) -> bool:
    """Return whether a flight starts later than it wants, behind flights that could give way."""
    slot = table.trial[place]
    return not slot["pinned"] and slot["start"] > min(table.wanted[slot["flight"]], slot["due"])


@step
def _misses_its_chance(problem: Problem, table: Timetable, place: int) -> bool:
    """Return whether a flight that is due ahead of a closure has found no room there."""
    slot = table.trial[place]
    start: float = slot["start"]
    opens = first_open(problem.closures, slot["runway"], start, problem.duration[slot["flight"]])
    return opens > start or start > slot["due"] + TOLERANCE


@step
def _felt_until(problem: Problem, table: Timetable, flight: int, start: float) -> float:
    """Return the last start that a flight may decide: one that it keeps waiting for a closure."""
    until: float = start + table.reach[flight]
    for row in range(len(problem.closures)):
        if problem.closures[row, CLOSED_FROM] > until + table.longest:
            break
        until = max(until, problem.closures[row, CLOSED_TO])
    return until


@step
def _first_pulled(table: Timetable, moved: int, floor: int) -> int:
    """Return the first place whose flight was pulled earlier by one that the move may affect."""
    first = moved
    for place in range(moved - 1, max(floor, moved - PULL_PLACES) - 1, -1):
        if table.place[table.trial[place]["puller"]] >= moved:
            first = place
    return first


@step
def _place_flight(problem: Problem, table: Timetable, place: int, floor: int) -> float:
    """Start a flight as near its wish as those ahead allow, and return its change of cost."""
    trial = table.trial
    slot = trial[place]
    flight, runway = slot["flight"], slot["runway"]
    start = max(problem.release[flight], min(table.wanted[flight], slot["due"]))
    pinned = start <= problem.release[flight]
    if floor > 0 and trial[floor - 1]["start"] > start:
        start, pinned = trial[floor - 1]["start"], True
    if problem.max_shift != NO_SHIFT_LIMIT:
        if abs(problem.rank[flight] - place) > problem.max_shift:
            return np.inf
        if place > 0 and trial[place - 1]["start"] > start:
            start, pinned = trial[place - 1]["start"], trial[place - 1]["pinned"]
    for arc in range(problem.first_arc[flight], problem.first_arc[flight + 1]):
        ahead = table.place[problem.arc_before[arc]]
        if ahead > place:
            return np.inf
        if trial[ahead]["start"] + problem.arc_gap[arc] > start:
            start, pinned = trial[ahead]["start"] + problem.arc_gap[arc], trial[ahead]["pinned"]
    compared = 0
    for ahead in range(place - 1, -1, -1):
        leader = trial[ahead]
        compared += 1
        if leader["start"] + table.longest > start:
            needed = spacing_on(problem, leader["flight"], leader["runway"], flight, runway)
            if leader["start"] + needed > start:
                start, pinned = leader["start"] + needed, leader["pinned"]
        # Starts are sorted along a runway and those that depend on it, and all before the floor.
        elif leader["runway"] == runway or ahead < floor:
            break
    table.steps[0] += 3 + compared
    if start <= slot["due"]:
        opens = first_open(problem.closures, runway, start, problem.duration[flight])
        start, pinned = opens, pinned or opens > start
    old_cost: float = slot["cost"]
    cost = penalised_cost(problem, table, flight, start, slot["due"])
    slot["start"], slot["cost"], slot["pinned"], slot["puller"] = start, cost, pinned, flight
    return cost - old_cost


@step
def _pull_earlier(problem: Problem, table: Timetable, last: int, floor: int) -> tuple[float, int]:
    """Start a late flight and all that hold it back earlier, from corner to corner of their costs.

    Return the change of cost and the first place that changed.
    """
    trial = table.trial
    change, reached = 0.0, last
    while trial[last]["cost"] > 0:
        shift, first = _find_block(problem, table, last, floor)
        if shift <= ROUNDING:
            trial[last]["pinned"] = True
            break
        saving = 0.0
        for place in range(first, last + 1):
            slot = trial[place]
            if slot["slack"] <= ROUNDING:
                start = slot["start"] - shift
                cost = penalised_cost(problem, table, slot["flight"], start, slot["due"])
                saving += slot["cost"] - cost
        if saving <= TIE * trial[last]["cost"]:
            break
        for place in range(first, last + 1):
            slot = trial[place]
            if slot["slack"] <= ROUNDING:
                start = slot["start"] = slot["start"] - shift
                slot["cost"] = penalised_cost(problem, table, slot["flight"], start, slot["due"])
                slot["puller"] = trial[last]["flight"]
        change, reached = change - saving, min(reached, first)
    return change, reached


@step
def _find_block(problem: Problem, table: Timetable, last: int, floor: int) -> tuple[float, int]:
    """Give no `slack` to the flights that must move with the last one, directly or through others.

    Return how far they can all move before something changes, and the first of their places.
    """
    trial = table.trial
    fixed = max(floor, last - PULL_PLACES)
    not_before = trial[floor - 1]["start"] if floor > 0 else -np.inf
    trial[last]["slack"] = 0.0
    shift, first, place, marked = np.inf, last, last + 1, last
    while place > marked:
        place -= 1
        slot = trial[place]
        flight, start = slot["flight"], slot["start"]
        if slot["slack"] > ROUNDING:
            shift = min(shift, slot["slack"])
            continue
        if slot["pinned"] or place < fixed:
            return 0.0, last
        first = place
        table.steps[0] += 6 + 2 * problem.runways
        shift = min(shift, start - max(not_before, _corner_before(problem, table, place)))
        if problem.max_shift != NO_SHIFT_LIMIT and place > 0:
            marked = _note_slack(table, place - 1, start, marked)
        for arc in range(problem.first_arc[flight], problem.first_arc[flight + 1]):
            ahead = table.place[problem.arc_before[arc]]
            if ahead < fixed:
                shift = min(shift, start - problem.arc_gap[arc] - trial[ahead]["start"])
            else:
                marked = _note_slack(table, ahead, start - problem.arc_gap[arc], marked)
        for ahead in range(place - 1, -1, -1):
            leader = trial[ahead]
            needed = spacing_on(problem, leader["flight"], leader["runway"], flight, slot["runway"])
            if needed > -np.inf:
                marked = _note_slack(table, ahead, start - needed, marked)
            if leader["runway"] != slot["runway"] and ahead >= floor:
                continue
            if leader["start"] + table.longest <= start - shift:
                break
    return shift, first


@step
def _note_slack(table: Timetable, place: int, start_by: float, marked: int) -> int:
    """Record that the flight there must start by then. Slacks are valid from `marked` on."""
    for unmarked in range(place, marked):
        table.trial[unmarked]["slack"] = np.inf
    slot = table.trial[place]
    slot["slack"] = min(slot["slack"], start_by - slot["start"])
    return min(marked, place)


@step
def _corner_before(problem: Problem, table: Timetable, place: int) -> float:
    """Return the last time before a flight's start at which its cost bends or it must stop."""
    slot = table.trial[place]
    flight, before = slot["flight"], slot["start"] - ROUNDING
    corner: float = problem.release[flight]
    for limit in (problem.latest[flight], slot["due"]):
        if limit < before - TOLERANCE:
            corner = max(corner, limit)
    for row in range(len(problem.closures)):
        ends = problem.closures[row, CLOSED_TO]
        is_behind = ends <= min(slot["start"], slot["due"]) + TOLERANCE
        if is_behind and problem.closures[row, CLOSED_RUNWAY] == slot["runway"]:
            corner = max(corner, ends)
    for band in range(problem.late.shape[1]):
        bend = problem.closes[flight] + problem.late[flight, band, BEGINS]
        if bend >= before:
            break
        corner = max(corner, bend)
    for band in range(problem.early.shape[1]):
        bend = problem.opens[flight] - problem.early[flight, band, BEGINS]
        if bend < before:
            corner = max(corner, bend)
            break
    return corner


@step
def penalised_cost(
    problem: Problem, table: Timetable, flight: int, start: float, due: float
) -> float:
    """Return the cost of a start, with a steep price for passing the deadline or `due`."""
    cost = cost_at(problem, flight, start)
    overdue: float = start - min(problem.latest[flight], due)
    if overdue > TOLERANCE:
        # The fixed part makes even the slightest miss dear.
        cost += table.overdue_rate * (overdue + table.typical / 16)
    return cost
