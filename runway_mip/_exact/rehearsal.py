"""Calls each compiled engine once, since no tiny instance would reach them all."""

import numpy as np

from runway_mip._arrays.problem import Problem
from runway_mip._exact.bound.counts.relaxation import count_relaxation
from runway_mip._exact.bound.flight_paths import FlightPaths
from runway_mip._exact.bound.grid import choose_axis, lay_grids
from runway_mip._exact.bound.kind_paths import KindPaths
from runway_mip._exact.bound.rents import Rents, worth_of_flights
from runway_mip._exact.bound.transport import rehearse_transport
from runway_mip._exact.engines.branching import Branching
from runway_mip._exact.engines.sweeping import Sweeping
from runway_mip._exact.ground import Ground
from runway_mip._progress.search import Options, Search
from runway_mip._reductions.dominance import fixed_orders, yield_times


def rehearse_programmes(problem: Problem) -> None:
    """Compile the programmes, or load them from disk, on a small problem of one runway."""
    closed = problem._replace(closures=np.zeros((1, 3)))
    for variant in (problem, closed):
        Sweeping(Ground(Search(variant, Options()))).sweep(1)


def rehearse_bounds(problem: Problem) -> None:
    """Likewise for the relaxations. The problem's flights must have durations."""
    ground = Ground(Search(problem, Options()))
    narrowed, gaps, multipliers = ground.narrowed, ground.gaps, ground.lone_costs
    axis = choose_axis(narrowed, gaps.to_entries, None, 1.0)
    (grid,), _ = lay_grids(narrowed, ground.pieces, gaps.entry, ground.lanes.lanes, axis)
    for paths in (KindPaths(grid), FlightPaths(grid, fixed_orders(problem, narrowed))):
        paths.shortest(multipliers)
        paths.usable_cells(multipliers, 0.0)
    counts = count_relaxation(grid, yield_times(problem, narrowed), narrowed.release)
    assert counts is not None
    counts.evaluate(multipliers)
    counts.tighten(multipliers, ground.cutoff)
    rehearse_transport(narrowed)
    worth_of_flights(narrowed, Rents(gaps.hold[None], np.zeros((1, 2)), 0.0, 1.0))


def rehearse(problem: Problem) -> None:
    """Compile every engine, or load it from disk."""
    rehearse_programmes(problem)
    rehearse_bounds(problem)
    Branching(Ground(Search(problem, Options()))).take_turn(0.0)
