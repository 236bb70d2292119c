"""The parts of the order that a search works on, one at a time.

Distant flights hardly affect each other, and a search that wanders everywhere at once is never at
its best everywhere at once. So the best that it finds is kept subsequence by subsequence.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from runway_mip._arrays.problem import BEGINS, NO_SHIFT_LIMIT, RATE, Floats, Problem
from runway_mip._compiling.decorators import step
from runway_mip._problem.tolerances import TIE
from runway_mip_heuristics.large_neighbourhoods.recombination import recombine
from runway_mip_heuristics.parameters import Part
from runway_mip_heuristics.timing.delta_evaluation import settle
from runway_mip_heuristics.timing.timetable import (
    Records,
    Span,
    Timetable,
    accept,
    longest_wait,
    restore,
    total_cost,
)

# The places on each side of a subsequence whose starts follow its moves.
_MARGIN = 48
_LONGEST_WAIT = 128
# So few flights are quickly timed, and each move may be the one that is needed.
_FEW_FLIGHTS = 24
# In units of what it costs a usual flight to lose one place. It is drawn on a logarithmic scale,
# since a fixed one would shut out some good moves for ever.
_LEAST_ERROR, _MOST_ERROR = 0.35, 1.0
# The cost is summed over so many places to find its peaks, where a search spans a busy period.
_PEAK_PLACES = 24
_PEAK_BREADTH = 1.8
_PEAK_VISITS = 6


class Subsequence(NamedTuple):
    """A part of the order, and the state of the search in it.

    Attributes
    ----------
    movable, scope
        The places that moves rearrange, and the wider span in which they may change starts.
    farthest
        The most places that a move takes a flight.
    original, best
        The scope's slots when the search began, and at their cheapest since.
    excess
        One number: how far the current cost is above the best.
    noise
        The largest change of cost that counts as none.
    rate
        What a unit of time costs a usual flight here.
    leeway
        How far a move's estimate may overstate its cost; infinite if moves get no estimate.
    swaps, or_opts, crosses
        Which moves besides insertion are drawn.
    random
        The state of the random numbers, which is the search's own so that threads share none.
    """

    movable: Span
    scope: Span
    farthest: int
    original: Records
    best: Records
    excess: Floats
    noise: float
    rate: float
    estimate_error: float
    swaps: bool
    or_opts: bool
    crosses: bool
    random: NDArray[np.uint64]


def cover_the_day(
    problem: Problem, table: Timetable, breadth: int, generator: np.random.Generator
) -> Iterator[tuple[Span, int]]:
    """Yield overlapping spans from first to last, each with the farthest move that it needs.

    Each is about `breadth` times as wide as that. Those that cost nothing are left out.
    """
    first = end = 0
    while end < problem.size:
        farthest = _farthest_move(problem, table, first)
        width = _width(breadth, farthest, generator)
        end = min(problem.size, first + width)
        if table.current["cost"][first:end].any():
            yield Span(max(0, end - width), end), farthest
        first += 2 * width // 3


def sample_the_peaks(
    problem: Problem, table: Timetable, generator: np.random.Generator
) -> Iterator[tuple[Span, int]]:
    """Yield such spans around the dearest parts of the day, where the good orders are hard to find.

    Together they are a few times as long as the day.
    """
    cost = np.convolve(table.current["cost"], np.ones(_PEAK_PLACES))
    weight = cost[_PEAK_PLACES // 2 :][: problem.size] ** 2
    places_left = _PEAK_VISITS * problem.size
    for centre in generator.choice(problem.size, places_left, p=weight / weight.sum()):
        farthest = _farthest_move(problem, table, max(0, int(centre) - _PEAK_PLACES))
        width = min(problem.size, _width(_PEAK_BREADTH, farthest, generator))
        first = int(np.clip(centre - width // 2, 0, problem.size - width))
        yield Span(first, first + width), farthest
        places_left -= width
        if places_left <= 0:
            return


def _width(breadth: float, farthest: int, generator: np.random.Generator) -> int:
    return int(breadth * (8 + farthest) * generator.uniform(0.7, 1.3))


def keep_best(
    problem: Problem, table: Timetable, subsequence: Subsequence, *, recombines: bool = True
) -> bool:
    """Carry the subsequence's best through the rest of the day, and return whether the day gains.

    The best is made up part by part, from where the search began, was cheapest and ended.
    """
    last = table.current[subsequence.scope.first : subsequence.scope.end].copy()
    has_gained = _carry_through(problem, table, subsequence)
    others = (last, subsequence.original) if has_gained else (last,)
    for other in others if recombines else ():
        has_gained |= recombine(problem, table, other, subsequence.scope)
    return has_gained


def _carry_through(problem: Problem, table: Timetable, subsequence: Subsequence) -> bool:
    """Adopt the subsequence's cheapest slots, or its original ones if the day would lose."""
    restore(table, subsequence.best, subsequence.scope)
    onwards = Span(subsequence.scope.first, min(problem.size, subsequence.scope.end + 1))
    gain = total_cost(subsequence.original) - total_cost(subsequence.best)
    if settle(problem, table, onwards, gain - subsequence.noise):
        return True
    # An order of equal cost is kept too, since the next search may get further from there.
    if not settle(problem, table, onwards, gain + subsequence.noise):
        restore(table, subsequence.original, subsequence.scope)
    return False


@step
def keep_move(table: Timetable, subsequence: Subsequence, change: float, changed: Span) -> None:
    """Accept the trial, and remember it if it is as cheap as the subsequence has been."""
    accept(table, changed, subsequence.scope.end)
    subsequence.excess[0] += change
    if subsequence.excess[0] <= subsequence.noise:
        subsequence.excess[0] = max(subsequence.excess[0], 0.0)
        for index in range(len(subsequence.best)):
            subsequence.best[index] = table.current[subsequence.scope.first + index]


@step
def uniform(subsequence: Subsequence) -> float:
    """Return a random number from 0 up to 1, by the SplitMix64 generator."""
    subsequence.random[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = subsequence.random[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(bits >> np.uint64(11)) / 2.0**53


def open_subsequence(
    problem: Problem,
    table: Timetable,
    movable: Span,
    farthest: int,
    generator: np.random.Generator,
    without: tuple[Part, ...] = (),
) -> Subsequence:
    """Return the state of a search that begins there."""
    scope = Span(max(0, movable.first - _MARGIN), min(len(table.place), movable.end + _MARGIN))
    slots = table.current[scope.first : scope.end]
    rate = _usual_rate(problem, table.current[movable.first : movable.end])
    is_estimated = table.has_earliness and problem.size > _FEW_FLIGHTS and "estimate" not in without
    estimate_error = _LEAST_ERROR * (_MOST_ERROR / _LEAST_ERROR) ** generator.random()
    return Subsequence(
        movable=movable,
        scope=scope,
        farthest=min(farthest, movable.end - movable.first),
        original=slots.copy(),
        best=slots.copy(),
        excess=np.zeros(1),
        noise=TIE * total_cost(slots),
        rate=rate,
        estimate_error=estimate_error * rate * table.typical if is_estimated else np.inf,
        swaps="swap" not in without,
        or_opts="or-opt" not in without,
        crosses="cross" not in without,
        random=generator.integers(2**64, size=1, dtype=np.uint64),
    )


def _usual_rate(problem: Problem, slots: Records) -> float:
    """Return the median rate at which the flights pay, or would pay if they were late."""
    flights, start = slots["flight"], slots["start"]
    early = _rates_at(problem.early[flights], problem.opens[flights] - start)
    late = _rates_at(problem.late[flights], np.maximum(start - problem.closes[flights], 0))
    rates = np.maximum(early, late)
    return float(np.median(rates[rates > 0])) if rates.any() else 0.0


def _rates_at(curves: Floats, deviation: Floats) -> Floats:
    reached = curves[:, :, BEGINS] <= deviation[:, None]
    rates: Floats = (curves[:, :, RATE] * reached).max(axis=1)
    return rates


def _farthest_move(problem: Problem, table: Timetable, first: int) -> int:
    """Return how far moves should reach: past as many flights as any here waits for, and a few."""
    farthest = longest_wait(table, first, _LONGEST_WAIT) + 2 * min(problem.runways, 8) + 1
    if problem.max_shift != NO_SHIFT_LIMIT:
        return min(farthest, 2 * problem.max_shift + 1)
    return farthest
