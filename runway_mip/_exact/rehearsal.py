"""Calls each compiled engine once, since no tiny instance would reach them all."""

import numpy as np

from runway_mip._arrays.problem import Problem
from runway_mip._exact.bound.counts.relaxation import count_relaxation
from runway_mip._exact.bound.detours import new_detours
from runway_mip._exact.bound.flight_paths import FlightPaths
from runway_mip._exact.bound.grid import Grid, choose_axis, lay_grids
from runway_mip._exact.bound.kind_paths import KindPaths
from runway_mip._exact.bound.rents import Rents, worth_of_flights
from runway_mip._exact.bound.transport import rehearse_transport
from runway_mip._exact.engines.branching import Branching
from runway_mip._exact.engines.sweeping import Sweeping
from runway_mip._exact.ground import Ground
from runway_mip._progress.search import Options, Search
from runway_mip._reductions.dominance import yield_times
from runway_mip._reductions.windows import narrow


def _segments(problem: Problem) -> None:
    Sweeping(_ground(problem)).sweep(1)


def _ready_times(problem: Problem) -> None:
    Sweeping(_ground(problem._replace(closures=np.zeros((1, 3))))).sweep(1)


def _branching(problem: Problem) -> None:
    Branching(_ground(problem)).take_turn(0.0)


def _paths(problem: Problem) -> None:
    grid, multipliers = _grid(problem), np.zeros(problem.size)
    for paths in (KindPaths(grid), FlightPaths(grid, np.eye(problem.size, dtype=bool))):
        paths.shortest(multipliers)
        paths.usable_cells(multipliers, 0.0)
    KindPaths(grid).lower_detours(multipliers, *new_detours(problem.size, grid.axis.cells))


def _counts(problem: Problem) -> None:
    narrowed = narrow(problem)
    counts = count_relaxation(_grid(problem), yield_times(problem, narrowed), narrowed.release)
    assert counts is not None
    counts.evaluate(np.zeros(problem.size))
    counts.tighten(np.zeros(problem.size), 0.0)


def _rents(problem: Problem) -> None:
    rehearse_transport(problem)
    worth_of_flights(problem, Rents(problem.duration[None], np.zeros((1, 2)), 0.0, 1.0))


def _ground(problem: Problem) -> Ground:
    return Ground(Search(problem, Options()))


def _grid(problem: Problem) -> Grid:
    ground = _ground(problem)
    narrowed, gaps = ground.narrowed, ground.gaps
    axis = choose_axis(narrowed, gaps.to_entries, None, 1.0)
    return lay_grids(narrowed, ground.pieces, gaps.entry, ground.lanes.lanes, axis)[0][0]


# Each compiles its kernels, or loads them from disk, given a few flights with durations.
REHEARSALS = (_branching, _ready_times, _segments, _paths, _counts, _rents)
