"""The small neighbourhoods, drawn at random: insertion, Or-opt, swap and cross exchange."""

from typing import NamedTuple

import numpy as np

from runway_mip._arrays.problem import CLOSED_FROM, CLOSED_RUNWAY, Problem
from runway_mip._compiling.decorators import step
from runway_mip_heuristics.local_search.move_estimate import estimate_change
from runway_mip_heuristics.local_search.subsequences import Subsequence, uniform
from runway_mip_heuristics.timing.delta_evaluation import retime
from runway_mip_heuristics.timing.timetable import Span, Timetable

INSERT, SWAP, CROSS = range(3)
_MOST_FOLLOWERS = 5


class Move(NamedTuple):
    """A change to the order or the runways.

    INSERT takes the flight at `source` towards `target` on `runway`, with so many `followers`
    (Or-opt); with equal places, it is a change of runway. The flight is then
    `due` ahead of a closure, if that is finite.
    SWAP makes the flights at `source` and `target` trade places and runways.
    CROSS makes `runway` and that of the flight at `source` trade their flights up to `target`.
    No flight is put on a runway that it may not use: it stays on its own.
    """

    kind: int
    source: int
    target: int
    runway: int
    followers: int
    due: float


@step
def draw_move(problem: Problem, table: Timetable, subsequence: Subsequence) -> Move:
    """Return a random move. Short moves are far likelier than long ones."""
    first, end = subsequence.movable
    source = first + int(uniform(subsequence) * (end - first))
    distance = int((subsequence.farthest + 1) ** uniform(subsequence))
    is_earlier = source == end - 1 or (source > first and uniform(subsequence) < 0.5)
    target = max(first, source - distance) if is_earlier else min(end - 1, source + distance)
    flight, runways = table.current[source]["flight"], problem.runways
    runway: int = table.current[source]["runway"]
    kind, followers, choice = INSERT, 0, uniform(subsequence)
    # Half of the moves change a runway, if there is another.
    if runways > 1 and uniform(subsequence) < 0.5:
        runway = (runway + 1 + int(uniform(subsequence) * (runways - 1))) % runways
        while not problem.allowed[flight, runway]:
            runway = (runway + 1) % runways
        if choice < 0.3:
            target = source
        elif choice < 0.7 and subsequence.crosses:
            kind, target = CROSS, min(end - 1, source + 3 * distance)
    elif choice < 0.5:
        kind = SWAP if subsequence.swaps else INSERT
    elif choice < 0.7 and subsequence.or_opts:
        followers = 1 + int(uniform(subsequence) ** 2 * _MOST_FOLLOWERS)
        target = max(first, target - followers) if is_earlier else min(end - 1, target + followers)
        followers = min(followers, abs(target - source) - 1)
    move = Move(kind, source, target, runway, followers, np.inf)
    if len(problem.closures) > 0 and table.has_earliness and uniform(subsequence) < 0.25:
        return _around_a_closure(problem, table, subsequence, move)
    return move


@step
def _around_a_closure(
    problem: Problem, table: Timetable, subsequence: Subsequence, move: Move
) -> Move:
    """Return a like move that hurries the flight ahead of the last closure near it, if any."""
    slot = table.current[move.source]
    flight, due = slot["flight"], np.inf
    near = slot["start"] + table.longest * uniform(subsequence)
    for row in range(len(problem.closures)):
        last = problem.closures[row, CLOSED_FROM] - problem.duration[flight]
        is_there = problem.closures[row, CLOSED_RUNWAY] == move.runway
        if is_there and problem.release[flight] <= last <= near and last != slot["due"]:
            due = last
    target = move.source if uniform(subsequence) < 0.5 else move.target
    return Move(INSERT, move.source, target, move.runway, 0, due)


@step
def try_move(
    problem: Problem, table: Timetable, subsequence: Subsequence, move: Move, limit: float
) -> tuple[float, Span]:
    """Make the move in the trial, and return what `retime` does. Then accept or reject it."""
    current, trial = table.current, table.trial
    kind, source, target, runway, followers, due = move
    moved = Span(min(source, target), max(source, target) + 1)
    own_runway = current[source]["runway"]
    if kind == SWAP:
        trial[source], trial[target] = current[target], current[source]
        _reassign(problem, table, source, own_runway)
        _reassign(problem, table, target, current[target]["runway"])
    elif kind == INSERT:
        towards = 1 if source < target else -1
        arrival = target - towards * followers
        for place in range(source, arrival, towards):
            trial[place] = current[place + towards * (followers + 1)]
        for member in range(followers + 1):
            trial[arrival + towards * member] = current[source + towards * member]
        trial[arrival]["runway"], trial[arrival]["due"] = runway, due
    else:
        for place in range(moved.first, moved.end):
            if current[place]["runway"] == own_runway:
                _reassign(problem, table, place, runway)
            elif current[place]["runway"] == runway:
                _reassign(problem, table, place, own_runway)
    for place in range(moved.first, moved.end):
        table.place[trial[place]["flight"]] = place
    doubt = limit + subsequence.estimate_error
    is_diverted = own_runway != (current[target]["runway"] if kind == SWAP else runway)
    if (
        doubt < np.inf
        and due == np.inf
        and estimate_change(problem, table, moved, subsequence.scope.end, doubt, is_diverted)
        > doubt
    ):
        return np.inf, moved
    return retime(problem, table, moved, subsequence.scope, limit)


@step
def _reassign(problem: Problem, table: Timetable, place: int, runway: int) -> None:
    slot = table.trial[place]
    if problem.allowed[slot["flight"], runway]:
        slot["runway"], slot["due"] = runway, np.inf
