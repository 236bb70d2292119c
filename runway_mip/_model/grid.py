"""A coarse grid of time, on which every schedule is a flow of runways.

Round all starts of a schedule down after adding one random part of a tick. Each flight then lands
on one of the two points around its start, and on average on its start. Two flights that were S
apart stay `floor(S / tick)` points apart. So each rounding is a path for each runway through a
network of classes and points, and the average is a flow. This is the arc-time-indexed relaxation
of Pessoa et al. (2010), made valid for real times.
"""

import math
from typing import NamedTuple

import numpy as np

from runway_mip._arrays.evaluation import flight_costs
from runway_mip._arrays.pieces import corners
from runway_mip._arrays.problem import Floats, Ints, Problem, spacings
from runway_mip._arrays.rows import distinct_rows
from runway_mip._problem.tolerances import ROUNDING

# The arcs grow as the square of the classes.
_MOST_CLASSES = 6
# How many ticks the mean spacing may have. More make every node slow, and fewer blur the costs.
_TICKS = (2.5, 6.0)
_STRIDE = 4
_MOST_COLUMNS = 25_000


class Grid(NamedTuple):
    """Point p is the time `begins + p·tick`.

    Attributes
    ----------
    kind, steps
        Each flight's class, and the least points from a leader of one to a follower of another.
    first
        Each flight's first point.
    costs
        For each flight, at each of its points. Straight lines between them never pass its price.
    """

    begins: float
    tick: float
    kind: Ints
    steps: Ints
    first: Ints
    costs: list[Floats]

    def points(self, flight: int) -> range:
        """Return those to which the flight's start may round."""
        return range(self.first.item(flight), self.first.item(flight) + len(self.costs[flight]))

    def marks(self, flight: int) -> list[int]:
        """Return the points that part the flight's own into spans, with the one after the last."""
        points = self.points(flight)
        return [*points[::_STRIDE], points.stop]

    @property
    def size(self) -> int:
        """The number of points."""
        return max(self.points(flight).stop for flight in range(len(self.kind)))


def find_grid(problem: Problem) -> Grid | None:
    """Return a grid for a problem with finite limits, or None if it would be idle or too large."""
    if problem.size <= problem.runways or np.any(problem.release > problem.latest):
        return None
    kind, least = _classes(problem)
    share = np.bincount(kind) / problem.size
    mean = float(share @ least @ share)
    if mean <= 0:
        return None
    # A tick that divides one spacing loses nothing of it. Take the one that loses least in all.
    parts = np.arange(1, math.ceil(_TICKS[1] * least.max() / mean) + 1)
    ticks = np.unique(np.append(least.reshape(-1, 1) / parts, mean / _TICKS[1]))[::-1]
    ticks = ticks[(ticks <= mean / _TICKS[0]) & (ticks >= mean / _TICKS[1])]
    kept = [round(share @ (_steps(least, tick) * tick) @ share / mean, 9) for tick in ticks]
    tick, begins = float(ticks[np.argmax(kept)]), float(math.floor(problem.release.min()))
    begins += tick * math.floor((problem.release.min() - begins) / tick)
    first = np.floor((problem.release - begins) / tick)
    last = np.maximum(np.ceil((problem.latest - begins) / tick), first + 1)
    if (last - first).sum() + last.max() * (len(least) + 1) * len(least) > _MOST_COLUMNS:
        return None
    first, counts = first.astype(np.int64), (last - first + 1).astype(np.int64)
    costs = _costs_below(problem, begins + tick * first, tick, int(counts.max()))
    own = [row[:count] for row, count in zip(costs, counts, strict=True)]
    return Grid(begins, tick, kind, _steps(least, tick), first, own)


def _steps(least: Floats, tick: float) -> Ints:
    return np.floor(least / tick + ROUNDING / 1000).astype(np.int64)


def _classes(problem: Problem) -> tuple[Ints, Floats]:
    """Return each flight's class, and the least spacing between flights of each two classes."""
    flights = np.arange(problem.size)
    spacing = spacings(problem, flights[:, None], flights)
    kind = distinct_rows(np.column_stack([spacing, problem.group]))[0]
    np.fill_diagonal(spacing, np.inf)
    if kind.max() >= _MOST_CLASSES:
        # Flights that hold the runway about as long lose least by sharing a class.
        behind = np.where(np.isinf(spacing), 0.0, spacing).sum(axis=1)
        place = np.argsort(np.argsort(np.bincount(kind, behind) / np.bincount(kind), kind="stable"))
        kind = (place * _MOST_CLASSES // len(place))[kind]
    least = np.full((kind.max() + 1,) * 2, np.inf)
    np.minimum.at(least, (kind[:, None], kind), spacing)
    # A class of one flight never follows itself, so any spacing is true of it.
    return kind, np.where(np.isinf(least), least[np.isfinite(least)].max(), least)


def _costs_below(problem: Problem, first: Floats, tick: float, count: int) -> Floats:
    """Return `[flight, point]`: the price, less the most that a line to a neighbour passes it by.

    The price is straight between its corners, so a line passes it most at one of them.
    """
    costs = np.column_stack([flight_costs(problem, first + tick * point) for point in range(count)])
    flights, excess = np.arange(problem.size), np.zeros((problem.size, count + 1))
    for corner in corners(problem).T:
        start = np.clip(corner, problem.release, problem.latest)
        place = (start - first) / tick
        cell = np.clip(np.floor(place), 0, count - 2).astype(np.int64)
        left, right = costs[flights, cell], costs[flights, cell + 1]
        above = left + (place - cell) * (right - left) - flight_costs(problem, start)
        np.maximum.at(excess, (flights, cell + 1), above)
    lowered: Floats = costs - np.maximum(excess[:, :-1], excess[:, 1:])
    return lowered
