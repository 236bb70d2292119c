"""Calls each compiled engine once, since no tiny instance would reach them all."""

from runway_mip._arrays.pieces import cost_pieces
from runway_mip._arrays.problem import Problem
from runway_mip._exact.bound.grid import lay_grid
from runway_mip._exact.bound.lagrangian import Lagrangian
from runway_mip._exact.gaps import find_gaps
from runway_mip._exact.programme.lags import find_lags
from runway_mip._exact.programme.moves import find_moves
from runway_mip._exact.programme.sweep import READY_TIMES, SEGMENTS, Sweep
from runway_mip._exact.programme.tables import Tables
from runway_mip._exact.programme.waits import no_waits
from runway_mip._reductions.windows import lone_costs, narrow


def rehearse(problem: Problem) -> None:
    """Compile the engines, or load them from disk, on a small problem with durations."""
    narrowed, gaps, cutoff = narrow(problem), find_gaps(problem), 1e9
    grid = lay_grid(narrowed, gaps, None, 1e4)
    assert grid is not None
    completion = Lagrangian(narrowed, grid, lone_costs(problem)).tighten(cutoff)
    waits, lags = no_waits(problem.size), find_lags(problem, gaps)
    tables = Tables(cost_pieces(problem), gaps, waits, lags, completion, cutoff, problem.banded, 1)
    for programme in (SEGMENTS, READY_TIMES):
        Sweep(programme, tables, find_moves(problem, narrowed, gaps), lambda: False).run(1)
