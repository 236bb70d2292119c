"""Lays a problem on a time grid in such a way that no schedule is lost or made dearer.

A start is mapped to the cell that it falls in. Two starts at least `g` apart fall in cells at
least `floor(g / width)` apart, so spacings are rounded down, and a flight costs in each cell the
least that it can cost anywhere in it. Where all times share a tick, some optimum starts on the
ticks, and cells one tick wide are priced at their first moment with no loss at all.
"""

import math
from typing import NamedTuple

import numpy as np

from runway_mip._arrays.pieces import Pieces
from runway_mip._arrays.problem import Bools, Floats, Ints, Problem
from runway_mip._arrays.rows import distinct_rows
from runway_mip._exact.block.streams import Stream
from runway_mip._exact.lagrangian.envelope import Runs
from runway_mip._problem.tolerances import ROUNDING, TOLERANCE

NO_KIND = -1


class Axis(NamedTuple):
    """Cell c begins at `origin + c * width`. `on_tick` says that starts fall on those moments."""

    origin: float
    width: float
    cells: int
    on_tick: bool

    def last_cell_by(self, time: Floats) -> Ints:
        """Return the last cell that holds a start up to that time; -1 if none does."""
        cell = np.floor((time + TOLERANCE - self.origin) / self.width)
        return np.clip(cell, -1, self.cells).astype(np.int64)


class Kinds(NamedTuple):
    """Flights that are spaced alike on the grid: `steps[kind, entry]` cells to the next start.

    A kind that may follow another in the same cell has the lower number.
    """

    of_flight: Ints
    entry: Ints
    steps: Ints


class Grid(NamedTuple):
    """One stream on a time grid. Only flights that have a kind have runs."""

    axis: Axis
    kinds: Kinds
    runs: Runs

    def cell_limits(self) -> tuple[Ints, Ints]:
        """Return each flight's first and last cell; first > last for one that has none."""
        first, last = no_cells(len(self.kinds.of_flight), self.axis.cells)
        np.minimum.at(first, self.runs.flight, self.runs.first)
        np.maximum.at(last, self.runs.flight, self.runs.end - 1)
        return first, last


def no_cells(count: int, cells: int) -> tuple[Ints, Ints]:
    """Return so many empty ranges, as first and last cells, for a loop to widen."""
    return np.full(count, cells), np.full(count, -1)


def choose_axis(problem: Problem, spacings: Floats, tick: float | None, narrowest: float) -> Axis:
    """Return an axis over the problem's limits, which must be finite, with cells about so wide."""
    begin, end = problem.release.min(), max(problem.latest.max(), problem.release.max())
    on_tick = tick is not None and 2 * tick >= narrowest
    if tick is not None and on_tick:
        width = tick
        begin = problem.closes[0] + math.floor((begin - problem.closes[0]) / tick) * tick
    else:
        width = _least_wasteful_width(spacings, narrowest)
    return Axis(float(begin), width, math.floor((end - begin) / width) + 2, on_tick)


def lay_grids(
    problem: Problem, pieces: Pieces, entry: Ints, streams: list[Stream], axis: Axis
) -> tuple[list[Grid], Bools]:
    """Return each stream's grid, and which flights are left off them all.

    A path could go round for ever among flights that follow each other in one cell, so enough of
    them are left off. Every pair in a stream is spaced, so the others still form a path.
    """
    steps = [np.floor(stream.to_entries / axis.width + ROUNDING) for stream in streams]
    steps = [np.minimum(own, axis.cells) for own in steps]
    is_left_off = np.zeros(problem.size, dtype=bool)
    for stream, own in zip(streams, steps, strict=True):
        if own.min() == 0:
            members = stream.members & ~is_left_off
            is_left_off |= members & (_find_kinds(members, entry, own).of_flight == NO_KIND)
    grids = []
    for stream, own in zip(streams, steps, strict=True):
        members = stream.members & ~is_left_off
        runs = _cost_runs(problem, pieces, stream._replace(members=members), axis)
        grids.append(Grid(axis, _find_kinds(members, entry, own), runs))
    return grids, is_left_off


def _find_kinds(members: Bools, entry: Ints, steps: Floats) -> Kinds:
    kind, distinct = distinct_rows(np.column_stack([entry, steps])[members])
    rows = distinct.astype(np.int64)
    order = np.arange(len(rows))
    at_once = rows[:, 1 + rows[:, 0]] == 0
    if at_once.any():
        order = _followers_first(at_once, np.bincount(kind))
    number = np.full(len(rows), NO_KIND)
    number[order] = np.arange(len(order))
    of_flight = np.full(len(members), NO_KIND)
    of_flight[members] = number[kind]
    return Kinds(of_flight, rows[order, 0].copy(), rows[order, 1:].copy())


def _followers_first(at_once: Bools, flights: Ints) -> Ints:
    """Order the kinds, leaving out the smallest of any that may follow each other in a ring."""
    order: list[int] = []
    is_left = ~at_once.diagonal()
    while is_left.any():
        chosen = np.flatnonzero(is_left & ~at_once[:, is_left].any(axis=1))
        order += chosen.tolist()
        if not len(chosen):
            followers = np.flatnonzero(is_left & at_once[is_left].any(axis=0))
            chosen = followers[[flights[followers].argmin()]]
        is_left[chosen] = False
    return np.array(order, dtype=np.int64)


def _open_pieces(
    problem: Problem, pieces: Pieces, stream: Stream
) -> tuple[Ints, Ints, Floats, Floats]:
    """Return the flight, piece, first and last start of each stretch in which a flight may go."""
    since = np.maximum(pieces.first, problem.release[:, None])
    until = np.minimum(pieces.last, problem.latest[:, None])
    flight, piece = np.nonzero((since <= until + 2 * TOLERANCE) & stream.members[:, None])
    since, until = since[flight, piece], until[flight, piece]
    for begins, ends in stream.closures:
        cleared_by = begins - problem.duration[flight]
        is_hit = (until > cleared_by) & (since < ends)
        both = np.concatenate([np.arange(len(flight)), np.flatnonzero(is_hit)])
        since = np.concatenate([since, np.maximum(since[is_hit], ends)])
        until = np.concatenate([np.where(is_hit, cleared_by, until), until[is_hit]])
        kept = since <= until + 2 * TOLERANCE
        flight, piece, since, until = (
            flight[both][kept],
            piece[both][kept],
            since[kept],
            until[kept],
        )
    # A start may overshoot a boundary or a limit by the tolerance, at the piece's own price.
    return flight, piece, np.minimum(since, until), np.maximum(since, until)


def _cost_runs(problem: Problem, pieces: Pieces, stream: Stream, axis: Axis) -> Runs:
    """Return each member's least cost in each cell in which it may start."""
    flight, piece, since, until = _open_pieces(problem, pieces, stream)
    slope = pieces.slope[flight, piece]
    # The checker forgives a rounding past the end of a window or of a band.
    value = pieces.value[flight, piece] - np.abs(slope) * problem.rounding

    def line(time: Floats) -> Floats:
        return np.asarray(value + slope * (time - pieces.anchor[flight, piece]))

    last = np.floor((until + TOLERANCE - axis.origin) / axis.width)
    first = np.maximum(0, (since - TOLERANCE - axis.origin) / axis.width)
    if axis.on_tick:
        first = np.ceil(first)
        parts = [(first, last + 1, line(axis.origin + first * axis.width))]
    else:
        # The cheapest moment of a cell is its start if the cost rises, and else its end. The
        # piece cuts short one cell at its cheap end, which is therefore a run of its own.
        first, falls = np.floor(first), slope < 0
        lone = np.where(falls, last, first)
        rest = np.where(falls, first, first + 1)
        parts = [
            (lone, lone + 1, line(np.where(falls, until, since))),
            (rest, rest + last - first, line(axis.origin + (rest + falls) * axis.width)),
        ]
    begins, ends, values = (np.concatenate(column) for column in zip(*parts, strict=True))
    ends = np.minimum(ends, axis.cells)
    kept = (begins < ends) & (begins >= 0)
    return Runs(
        flight=np.tile(flight, len(parts))[kept],
        first=begins[kept].astype(np.int64),
        end=ends[kept].astype(np.int64),
        value=values[kept],
        slope=np.tile(slope, len(parts))[kept] * axis.width,
    )


def _least_wasteful_width(spacings: Floats, narrowest: float) -> float:
    """Return a width that nearly divides the spacings, as what is rounded off adds up in a queue.

    Each flight's least spacing counts the most, since paths avoid the others.
    """
    least = np.repeat(spacings.min(axis=1), 4 * spacings.shape[1])
    lengths, counts = np.unique(np.append(least, spacings), return_counts=True)
    common = np.argsort(-counts * (lengths > 0))[:32]
    lengths, share = lengths[common, None], counts[common] / counts[common].sum()
    widths = (lengths[:8] / np.arange(4, min(lengths[:8].max() / narrowest, 500) + 1)).ravel()
    widths = np.append(widths[widths >= narrowest], narrowest)
    rounded_off = share @ (lengths - np.floor(lengths / widths + ROUNDING) * widths)
    return float(widths[np.argmin(widths + rounded_off * len(spacings))])
