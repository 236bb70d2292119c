"""Lays a problem on a time grid in such a way that no schedule is lost or made dearer.

A start is mapped to the cell that it falls in. Two starts at least `g` apart fall in cells at
least `floor(g / width)` apart, so spacings are rounded down, and a flight costs in each cell the
least that it can cost anywhere in it. Where all times share a tick, some optimum starts on the
ticks, and cells one tick wide are priced at their first moment with no loss at all.
"""

import math
from typing import NamedTuple

import numpy as np

from runway_mip._arrays.pieces import cost_pieces
from runway_mip._arrays.problem import Floats, Ints, Problem
from runway_mip._arrays.rows import distinct_rows
from runway_mip._exact.gaps import Gaps
from runway_mip._exact.tick import common_divisor
from runway_mip._problem.tolerances import TOLERANCE

# Limits on one shortest path: the (flight, cell) pairs priced, and the arcs relaxed.
_MOST_PRICES = 5e8
_MOST_ARCS = 2e7
_MOST_TABLE_CELLS = 8e6
# In cells to the least spacing. A coarser grid says too little, and a finer one adds little.
_COARSEST, _FINEST = 12, 400
# How many prices one arc costs in time.
_PRICES_PER_ARC = 6
# Takes up the rounding in quotients such as 2.57 / 0.01.
_NUDGE = 1e-9


class Axis(NamedTuple):
    """Cell c begins at `origin + c * width`. `on_tick` says that starts fall on those moments."""

    origin: float
    width: float
    cells: int
    on_tick: bool


class Kinds(NamedTuple):
    """Flights that are spaced alike on the grid: `steps[kind, entry]` cells to the next start."""

    of_flight: Ints
    entry: Ints
    steps: Ints


class Runs(NamedTuple):
    """From cell `first` up to `end`, a flight costs `value + slope * (cell - first)`."""

    flight: Ints
    first: Ints
    end: Ints
    value: Floats
    slope: Floats


class Grid(NamedTuple):
    """A problem on a time grid."""

    axis: Axis
    kinds: Kinds
    runs: Runs


def lay_grid(problem: Problem, gaps: Gaps, tick: float | None, effort: float) -> Grid | None:
    """Return a grid on which a shortest path takes about as long as pricing `effort` cells.

    The problem's limits must be finite. Returns None if a spacing vanishes on any grid that fits.
    """
    if gaps.hold.min() <= TOLERANCE:
        return None
    spacings = gaps.to_entries
    arcs = distinct_rows(np.column_stack([gaps.entry, spacings]))[1].size
    span = problem.latest.max() - problem.release.min()
    work = (problem.latest - problem.release).sum() + _PRICES_PER_ARC * arcs * span
    wanted = np.clip(work / effort, spacings.min() / _FINEST, spacings.min() / _COARSEST)
    axis = _choose_axis(problem, spacings, tick, wanted)
    while True:
        steps = np.floor(spacings / axis.width + _NUDGE)
        if steps.min() < 1:
            return None
        kind, rows = distinct_rows(np.column_stack([gaps.entry, np.minimum(steps, axis.cells)]))
        excess = axis.cells * max(rows.size / _MOST_ARCS, len(rows) / _MOST_TABLE_CELLS)
        if excess <= 1:
            whole = rows.astype(np.int64)
            kinds = Kinds(kind, whole[:, 0].copy(), whole[:, 1:].copy())
            return Grid(axis, kinds, cost_runs(problem, axis))
        axis = _choose_axis(problem, spacings, tick, axis.width * min(2.0, 1.1 * excess))


def cost_runs(problem: Problem, axis: Axis) -> Runs:
    """Return each flight's least cost in each cell within its limits."""
    pieces = cost_pieces(problem)
    since = np.maximum(pieces.first, problem.release[:, None])
    until = np.minimum(pieces.last, problem.latest[:, None])
    flight, piece = np.nonzero(since <= until + 2 * TOLERANCE)
    # A start may overshoot a boundary or a limit by the tolerance, at the piece's own price.
    since, until = since[flight, piece], until[flight, piece]
    since, until = np.minimum(since, until), np.maximum(since, until)
    slope = pieces.slope[flight, piece]

    def cost(time: Floats) -> Floats:
        elapsed = np.clip(time, since, until) - pieces.anchor[flight, piece]
        return np.asarray(pieces.value[flight, piece] + slope * elapsed)

    last = np.floor((until + TOLERANCE - axis.origin) / axis.width)
    first = np.maximum(0, (since - TOLERANCE - axis.origin) / axis.width)
    if axis.on_tick:
        first = np.ceil(first)
        parts = [(first, last + 1, cost(axis.origin + first * axis.width))]
    else:
        # The cheapest moment of a cell is its start if the cost rises, and else its end. The
        # piece cuts short one cell at its cheap end, which is therefore a run of its own.
        first, falls = np.floor(first), slope < 0
        lone = np.where(falls, last, first)
        rest = np.where(falls, first, first + 1)
        cheapest = axis.origin + (rest + falls) * axis.width
        along = pieces.value[flight, piece] + slope * (cheapest - pieces.anchor[flight, piece])
        parts = [
            (lone, lone + 1, cost(np.where(falls, until, since))),
            (rest, rest + last - first, along),
        ]
    begins, ends, values = (np.concatenate(column) for column in zip(*parts, strict=True))
    ends = np.minimum(ends, axis.cells)
    kept = begins < ends
    return Runs(
        flight=np.tile(flight, len(parts))[kept],
        first=begins[kept].astype(np.int64),
        end=ends[kept].astype(np.int64),
        value=values[kept],
        slope=np.tile(slope, len(parts))[kept] * axis.width,
    )


def _choose_axis(problem: Problem, spacings: Floats, tick: float | None, narrowest: float) -> Axis:
    begin, end = problem.release.min(), problem.latest.max()
    narrowest = max(
        narrowest,
        (problem.latest - problem.release).sum() / _MOST_PRICES,
        (end - begin) / _MOST_TABLE_CELLS,
    )
    on_tick = tick is not None and tick >= narrowest
    if tick is not None and on_tick:
        width = tick
        begin = problem.closes[0] + math.floor((begin - problem.closes[0]) / tick) * tick
    else:
        width = _least_wasteful_width(spacings, narrowest)
    return Axis(float(begin), width, math.floor((end - begin) / width) + 2, on_tick)


def _least_wasteful_width(spacings: Floats, narrowest: float) -> float:
    """Return a width that nearly divides the spacings, as what is rounded off adds up."""
    divisor = common_divisor(spacings.ravel())
    if divisor is not None and divisor >= narrowest:
        return divisor
    lengths, counts = np.unique(spacings, return_counts=True)
    commonest = lengths[np.argsort(-counts)[:8], None]
    most = np.maximum(1, np.floor(commonest / narrowest))
    widths = (commonest / np.ceil(most * np.linspace(0.4, 1, 60))).ravel()
    widths = np.append(widths[widths >= narrowest], narrowest)
    sample = spacings.ravel()[:: spacings.size // 500 + 1, None]
    rounded_off = (sample - np.floor(sample / widths + _NUDGE) * widths).mean(axis=0)
    return float(widths[np.argmin(widths + rounded_off * len(spacings))])
