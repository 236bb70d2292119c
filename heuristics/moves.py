"""The moves of the local searches, drawn at random."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heuristics.compiled import step
from heuristics.problem import Problem
from heuristics.retiming import retime
from heuristics.timetable import Span, Timetable

INSERT, SWAP, CROSS = range(3)


class Move(NamedTuple):
    """A change to the order or the runways.

    INSERT takes the flight at `source` to `target` on `runway`; with equal places, that is a
    change of runway. SWAP makes the two flights trade places and runways. CROSS makes `runway`
    and the runway of the flight at `source` trade all their flights between the two places.
    """

    kind: int
    source: int
    target: int
    runway: int


class Stretch(NamedTuple):
    """The part of the order that a search works on.

    Attributes
    ----------
    movable, scope
        The places that moves rearrange, and the wider span in which they may change starts.
    farthest
        The most places that a move takes a flight.
    random
        The state of the random numbers, which is the search's own so that threads share none.
    """

    movable: Span
    scope: Span
    farthest: int
    random: NDArray[np.uint64]


@step
def uniform(stretch: Stretch) -> float:
    """Return a random number from 0 up to 1, by Vigna's SplitMix64."""
    stretch.random[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = stretch.random[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(bits >> np.uint64(11)) / 2.0**53


@step
def draw_move(table: Timetable, stretch: Stretch, runways: int) -> Move:
    """Return a random move. Short moves are far likelier than long ones."""
    first, end = stretch.movable
    source = first + int(uniform(stretch) * (end - first))
    distance = int((stretch.farthest + 1) ** uniform(stretch))
    is_earlier = source == end - 1 or (source > first and uniform(stretch) < 0.5)
    target = max(first, source - distance) if is_earlier else min(end - 1, source + distance)
    runway: int = table.current[source]["runway"]
    choice = uniform(stretch)
    if choice < 0.4:
        return Move(SWAP, source, target, runway)
    if runways == 1 or choice < 0.55:
        return Move(INSERT, source, target, runway)
    other = (runway + 1 + int(uniform(stretch) * (runways - 1))) % runways
    if choice < 0.7:
        return Move(INSERT, source, source, other)
    if choice < 0.85:
        return Move(INSERT, source, target, other)
    return Move(CROSS, source, min(end - 1, source + 3 * distance), other)


@step
def try_move(
    problem: Problem, table: Timetable, stretch: Stretch, move: Move, limit: float
) -> tuple[float, Span]:
    """Make the move in the trial, and return what `retime` does. Then accept or reject it."""
    current, trial = table.current, table.trial
    kind, source, target, runway = move
    moved = Span(min(source, target), max(source, target) + 1)
    own_runway = current[source]["runway"]
    if kind == SWAP:
        trial[source], trial[target] = current[target], current[source]
        trial[source]["runway"], trial[target]["runway"] = own_runway, current[target]["runway"]
    elif kind == INSERT:
        towards = 1 if source < target else -1
        for place in range(source, target, towards):
            trial[place] = current[place + towards]
        trial[target] = current[source]
        trial[target]["runway"] = runway
    else:
        for place in range(moved.first, moved.end):
            if current[place]["runway"] == own_runway:
                trial[place]["runway"] = runway
            elif current[place]["runway"] == runway:
                trial[place]["runway"] = own_runway
    for place in range(moved.first, moved.end):
        table.place[trial[place]["flight"]] = place
    return retime(problem, table, moved, stretch.scope, limit)
