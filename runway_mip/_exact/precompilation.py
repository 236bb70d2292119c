"""Calls each compiled engine once, since no tiny instance would reach them all."""

import numpy as np

from runway_mip._arrays.problem import Problem
from runway_mip._exact.block.state import BlockState
from runway_mip._exact.engines.branch_and_bound import BranchAndBound
from runway_mip._exact.engines.dp import DpEngine
from runway_mip._exact.lagrangian.capacity_duals import CapacityDuals, flight_duals
from runway_mip._exact.lagrangian.class_paths import ClassPaths
from runway_mip._exact.lagrangian.counts.relaxation import count_relaxation
from runway_mip._exact.lagrangian.flight_paths import FlightPaths
from runway_mip._exact.lagrangian.grid import Grid, choose_axis, lay_grids
from runway_mip._exact.lagrangian.network.building import build_network, cost_table, in_ticks
from runway_mip._exact.lagrangian.network.relaxation import MOST_ARCS, OnePath
from runway_mip._exact.lagrangian.reduced_costs import new_reduced_costs
from runway_mip._exact.lagrangian.transportation import precompile_transportation
from runway_mip._progress.options import Options
from runway_mip._progress.search import Search
from runway_mip._reductions.dominance import yield_times
from runway_mip._reductions.windows import narrow
from runway_mip._work.budget import Budget
from runway_mip_heuristics.construction.fifo import fifo
from runway_mip_heuristics.large_neighbourhoods.iterated_descent import IteratedDescent
from runway_mip_heuristics.timing.timetable import new_timetable


def _segments(problem: Problem) -> None:
    DpEngine(_block(problem)).run_pass(1)


def _ready_times(problem: Problem) -> None:
    DpEngine(_block(problem._replace(closures=np.zeros((1, 3))))).run_pass(1)


def _branching(problem: Problem) -> None:
    BranchAndBound(_block(problem)).take_turn(0.0)


def _paths(problem: Problem) -> None:
    grid, multipliers = _grid(problem), np.zeros(problem.size)
    for paths in (ClassPaths(grid), FlightPaths(grid, np.eye(problem.size, dtype=bool))):
        paths.shortest(multipliers)
        paths.usable_cells(multipliers, 0.0)
    ClassPaths(grid).lower_reduced_costs(
        multipliers, *new_reduced_costs(problem.size, grid.axis.cells)
    )


def _counts(problem: Problem) -> None:
    narrowed = narrow(problem)
    counts = count_relaxation(_grid(problem), yield_times(problem, narrowed), narrowed.release)
    assert counts is not None
    counts.evaluate(np.zeros(problem.size))
    counts.tighten(np.zeros(problem.size), 0.0)


def _duals(problem: Problem) -> None:
    precompile_transportation(problem)
    flight_duals(problem, CapacityDuals(problem.duration[None], np.zeros((1, 2)), 0.0, 1.0))


def _network(problem: Problem) -> None:
    ticked = in_ticks(narrow(problem), 1.0)
    network = build_network(problem, ticked, cost_table(problem, ticked), MOST_ARCS)
    assert network is not None
    OnePath(network).reduce(np.zeros(problem.size), 0.0)


def _descent(problem: Problem) -> None:
    plan = fifo(problem)
    table = new_timetable(problem, np.argsort(plan.start), plan)
    IteratedDescent(problem, table, np.random.default_rng(0)).step(Budget())


def _block(problem: Problem) -> BlockState:
    return BlockState(Search(problem, Options()))


def _grid(problem: Problem) -> Grid:
    block = _block(problem)
    narrowed, classes = block.narrowed, block.classes
    axis = choose_axis(narrowed, classes.to_entries, None, 1.0)
    return lay_grids(narrowed, block.pieces, classes.entry, block.streams.distinct, axis)[0][0]


# Each compiles its kernels, or loads them from disk, given a few flights with durations.
PRECOMPILERS = (_branching, _ready_times, _segments, _paths, _counts, _duals, _network, _descent)
