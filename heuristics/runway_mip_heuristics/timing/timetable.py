"""The state of a local search: a timed order of the flights, and a trial copy that moves edit."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from runway_mip._arrays.pieces import wanted_starts
from runway_mip._arrays.problem import RATE, Floats, Ints, Plan, Problem, longest_spacings
from runway_mip._compiling.decorators import step
from runway_mip._problem.tolerances import TOLERANCE
from runway_mip_heuristics.timing.closures import next_closing

Records = NDArray[np.void]

# Time past a deadline costs this many times what all the flights together could gain from it.
_OVERDUE_FACTOR = 1e4

# One place in the order. `puller` is the last flight for whose sake this one was started earlier,
# `pinned` says that a release stops it from starting earlier still, and `slack` is scratch space.
# If `due` is finite, the flight starts by then if it can, early or not, to be ahead of a closure.
SLOT = np.dtype(
    [
        ("start", np.float64),
        ("cost", np.float64),
        ("slack", np.float64),
        ("due", np.float64),
        ("flight", np.int64),
        ("runway", np.int64),
        ("puller", np.int64),
        ("pinned", np.bool_),
    ],
    align=True,
)


class Timetable(NamedTuple):
    """Slots in order of start. They keep every rule but deadlines, which `cost` penalises.

    Attributes
    ----------
    current, trial
        The slots, which differ only while a move is being judged.
    place
        Where each flight is in `trial`.
    wanted, reach
        Each flight's cheapest allowed start, and how long after its start it may hinder others.
    longest, typical
        The longest spacing, and a usual one.
    overdue_rate
        The penalty for each unit of time past a deadline.
    has_earliness
        Whether any flight wants to start after its release.
    steps
        One number: the places timed or compared since the search last charged them.
    """

    current: Records
    trial: Records
    place: Ints
    wanted: Floats
    reach: Floats
    longest: float
    typical: float
    overdue_rate: float
    has_earliness: bool
    steps: Ints


class Span(NamedTuple):
    """The places from `first` up to, but not including, `end`."""

    first: int
    end: int


def new_timetable(problem: Problem, order: Ints, plan: Plan) -> Timetable:
    """Return a timetable in that order on the plan's runways, whose slots are yet to be timed."""
    slots = np.zeros(problem.size, dtype=SLOT)
    slots["flight"] = slots["puller"] = order
    slots["runway"] = plan.runway[order]
    reach = longest_spacings(problem)
    longest, typical = float(reach.max()), float(reach.mean()) or 1.0
    np.maximum.at(reach, problem.arc_before, problem.arc_gap)
    wanted = np.maximum(problem.release, np.minimum(wanted_starts(problem), problem.latest))
    steepest = problem.early[:, :, RATE].max(axis=1) + problem.late[:, :, RATE].max(axis=1)
    has_earliness = bool(np.any(wanted > problem.release))
    slots["due"] = next_closing(problem, plan)[order] if has_earliness else np.inf
    return Timetable(
        current=slots,
        trial=slots.copy(),
        place=np.argsort(order),
        wanted=wanted,
        reach=reach,
        longest=longest,
        typical=typical,
        overdue_rate=_OVERDUE_FACTOR * (float(steepest.sum()) or 1.0),
        has_earliness=has_earliness,
        steps=np.zeros(1, dtype=np.int64),
    )


def as_plan(table: Timetable) -> Plan:
    """Return the runway and start of each flight."""
    slots = table.current[table.place]
    return Plan(slots["runway"].copy(), slots["start"].copy())


def total_cost(slots: Records) -> float:
    """Return the cost of the slots, with the penalties of those that miss a deadline."""
    return float(slots["cost"].sum())


def is_overdue(problem: Problem, slots: Records) -> bool:
    """Return whether any of the slots misses its flight's deadline."""
    return bool(np.any(slots["start"] > problem.latest[slots["flight"]] + TOLERANCE))


def longest_wait(table: Timetable, first: int, most: int) -> int:
    """Return the most places that a flight near the first is behind its wish, up to `most`."""
    nearby = table.current[max(0, first - most) : first + 3 * most // 4]
    wanted_place = np.searchsorted(nearby["start"], table.wanted[nearby["flight"]])
    waits = (np.arange(len(nearby)) - wanted_place)[min(first, most) :]
    return int(np.clip(waits.max(), 0, most))


def restore(table: Timetable, slots: Records, span: Span) -> None:
    """Put back slots that were copied from that span."""
    table.current[span.first : span.end] = table.trial[span.first : span.end] = slots
    table.place[slots["flight"]] = np.arange(span.first, span.end)


@step
def reject(table: Timetable, changed: Span) -> None:
    """Undo the trial."""
    table.steps[0] += 6 + (changed.end - changed.first) // 2
    for place in range(changed.first, changed.end):
        table.trial[place] = table.current[place]
        table.place[table.current[place]["flight"]] = place


@step
def accept(table: Timetable, changed: Span, end: int) -> None:
    """Make the trial current, sorted by start as far as `end`.

    The sort is stable, so it keeps the order on each runway and of each precedence.
    """
    current, trial = table.current, table.trial
    first, place = changed.first, changed.first
    while place < changed.end or (
        place < end and current[place - 1]["start"] > trial[place]["start"]
    ):
        target = place
        while target > 0 and current[target - 1]["start"] > trial[place]["start"]:
            current[target] = current[target - 1]
            target -= 1
        current[target] = trial[place]
        first = min(first, target)
        place += 1
    reject(table, Span(first, place))
