"""Descent by swaps and Or-opt moves in one runway's order, where no flight gains by waiting.

A move shifts whole segments. A convex cost rises by at least the shift times its present rate, so
running sums of the rates rule out nearly every move in constant time. Only neighbours are spaced.
"""

from typing import NamedTuple

import numpy as np

from runway_mip._arrays.problem import Floats, Ints, Problem, cost_at
from runway_mip._compiling.decorators import inlined, kernel, step
from runway_mip._problem.tolerances import TIE

# The columns of `Sequence.places`. The last two are summed over the places before.
START, COST, RATE = range(3)


class Sequence(NamedTuple):
    """An order that begins and ends with a dummy flight, whose number is the last.

    Attributes
    ----------
    spacing
        `[leader, follower]`, with the dummy.
    longest
        The most flights that a move takes past others.
    most_added
        An Or-opt move that would delay the rest of the order by more is not tried.
    overdue_rate, end_rate
        The prices of time past a deadline, and of the time at which the runway is free.
    nudge
        The delay over which a rate is measured.
    """

    order: Ints
    places: Floats
    spacing: Floats
    longest: int
    most_added: float
    overdue_rate: float
    end_rate: float
    nudge: float


class Exchange(NamedTuple):
    """The places from `first` up to `middle` trade with those from `second` up to `end`."""

    first: int
    middle: int
    second: int
    end: int


@kernel
def descend(problem: Problem, sequence: Sequence, kicks: Ints, first: int) -> int:
    """Make each row's exchange, then moves that gain from that place on. Return the steps taken."""
    for row in range(len(kicks)):
        kick = Exchange(kicks[row, 0], kicks[row, 1], kicks[row, 2], kicks[row, 3])
        _exchange(sequence.order, kick)
    size, fruitless, steps = len(problem.release), 0, 0
    _time(problem, sequence)
    while fruitless < size:
        cost = sequence.places[-1, COST]
        move, tried = _best_move(problem, sequence, first)
        first, fruitless, steps = first % size + 1, fruitless + 1, steps + tried
        if move.end:
            _exchange(sequence.order, move)
            _time(problem, sequence)
            steps += 2 * size
            if sequence.places[-1, COST] < cost - TIE * abs(cost):
                fruitless = 0
                continue
            # Idle time has spoilt the estimate, and such moves could go round in a circle.
            middle, second = (
                move.first + move.end - move.second,
                move.first + move.end - move.middle,
            )
            _exchange(sequence.order, Exchange(move.first, middle, second, move.end))
            _time(problem, sequence)
    return steps


@inlined
def _best_move(problem: Problem, sequence: Sequence, first: int) -> tuple[Exchange, int]:
    """Return the best move that begins at that place, all 0 if none gains, and the steps taken."""
    order, places, spacing = sequence.order, sequence.places, sequence.spacing
    last, steps = len(order) - 1, 0
    best, least = Exchange(0, 0, 0, 0), -TIE * abs(places[last + 1, COST])
    for second in range(first + 1, last):
        ready = places[first - 1, START] + spacing[order[first - 1], order[second]]
        sooner = _start(problem, order[second], ready) - places[second, START]
        is_short = second - first <= sequence.longest
        farthest = last if is_short else min(last, second + sequence.longest)
        # How much later than before the rest would start, but for the seams that `end` decides.
        seamless = sooner + places[second - 1, START] - places[first, START]
        for end in range(second, farthest + 1):
            move = Exchange(first, first + 1, second, second + 1)
            if end > second:
                seams = spacing[order[end - 1], order[first]]
                seams += spacing[order[second - 1], order[end]]
                added = seamless + seams + places[end - 1, START] - places[end, START]
                if added > sequence.most_added:
                    continue
                move = Exchange(first, second, second, end)
            change, timed = _change(problem, sequence, move, least)
            steps += timed
            if change < least:
                best, least = move, change
        steps += 1 + (farthest - second) // 4
    return best, steps


@inlined
def _change(
    problem: Problem, sequence: Sequence, move: Exchange, limit: float
) -> tuple[float, int]:
    """Return the move's change of cost, or enough of it to pass the limit, and the steps taken.

    The first pass prices lone flights and bounds the longer segments. The second prices those.
    That is exact unless the runway stands idle within a segment.
    """
    order, places, spacing = sequence.order, sequence.places, sequence.spacing
    segments = (
        (move.second, move.end),
        (move.middle, move.second),
        (move.first, move.middle),
        (move.end, len(order)),
    )
    change, steps = 0.0, 2
    for is_second_pass in (False, True):
        leader, start = order[move.first - 1], places[move.first - 1, START]
        for first, end in segments:
            if first == end:
                continue
            start = _start(problem, order[first], start + spacing[leader, order[first]])
            shift, leader = start - places[first, START], order[end - 1]
            bound = _least_change(places, first, end, shift)
            if is_second_pass != (end - first > 1):
                change += 0.0 if is_second_pass else bound
                start = places[end - 1, START] + shift
                continue
            change -= bound if is_second_pass else 0.0
            for place in range(first, end):
                if place > first:
                    ready = start + spacing[order[place - 1], order[place]]
                    start = _start(problem, order[place], ready)
                change += _price(problem, sequence, order[place], start)
                change -= places[place + 1, COST] - places[place, COST]
                steps += 1
                if (
                    is_second_pass
                    and change + _least_change(places, place + 1, end, shift) >= limit
                ):
                    return np.inf, steps
        if change >= limit:
            break
    return change, steps


@inlined
def _least_change(places: Floats, first: int, end: int, shift: float) -> float:
    rate: float = places[end, RATE] - places[first, RATE]
    cost: float = places[end, COST] - places[first, COST]
    return max(shift * rate, -cost)


@inlined
def _start(problem: Problem, flight: int, ready: float) -> float:
    return max(ready, problem.release[flight]) if flight < len(problem.release) else ready


@inlined
def _price(problem: Problem, sequence: Sequence, flight: int, start: float) -> float:
    if flight == len(problem.release):
        return sequence.end_rate * start
    overdue: float = max(0.0, start - problem.latest[flight])
    return cost_at(problem, flight, start) + sequence.overdue_rate * overdue


@step
def _time(problem: Problem, sequence: Sequence) -> None:
    order, places = sequence.order, sequence.places
    for place in range(1, len(order)):
        flight = order[place]
        ready = places[place - 1, START] + sequence.spacing[order[place - 1], flight]
        places[place, START] = start = _start(problem, flight, ready)
        cost = _price(problem, sequence, flight, start)
        rate = (_price(problem, sequence, flight, start + sequence.nudge) - cost) / sequence.nudge
        places[place + 1, COST] = places[place, COST] + cost
        places[place + 1, RATE] = places[place, RATE] + rate


@step
def _exchange(order: Ints, move: Exchange) -> None:
    """Reverse each segment, and then all of them together."""
    first, middle, second, end = move
    for left, right in ((first, middle), (middle, second), (second, end), (first, end)):
        for offset in range((right - left) // 2):
            ahead, behind = left + offset, right - 1 - offset
            order[ahead], order[behind] = order[behind], order[ahead]
