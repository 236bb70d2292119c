"""The counts that a runway can pass through: how many of each class it has served."""

import math
from typing import NamedTuple

import numpy as np

from runway_mip._arrays.problem import Ints
from runway_mip._exact.lagrangian.counts.ranks import Ranks
from runway_mip._exact.lagrangian.grid import Grid


class Lattice(NamedTuple):
    """A *node* is a count of each class, and a *slot* `[node, kind]` is serving such a flight next.

    Nodes are in order of the flights served. The last but one has them all, and the last is a dead
    end that stands for every node that cannot be reached.

    Attributes
    ----------
    successor, predecessor
        The node that a slot leads to, and the node from which serving that kind leads here.
    row, first, last
        A slot's row in `Ranks`, and its cells. It is ruled out if first > last.
    steps
        `[kind, kind]`: the cells from a start to the next.
    """

    successor: Ints
    predecessor: Ints
    row: Ints
    first: Ints
    last: Ints
    steps: Ints


def find_lattice(grid: Grid, counter: Ints, ranks: Ranks, most_slots: int) -> Lattice | None:
    """Return the nodes that can be reached in time, or None if they are too many."""
    steps, cells = grid.kinds.steps[:, grid.kinds.entry].copy(), grid.axis.cells
    sizes = np.bincount(counter[grid.kinds.of_flight])
    if math.prod((sizes + 1).tolist()) > 2**62:
        return None
    # A node's code has a digit for each class.
    unit = np.append(1, np.cumprod(sizes[:-1] + 1))[counter]
    row_first, row_last = (
        np.append(limit, beyond)
        for limit, beyond in zip(ranks.row_limits(cells), (cells, -1), strict=True)
    )
    codes, ready = np.zeros(1, dtype=np.int64), np.zeros((1, len(steps)), dtype=np.int64)
    layers, nodes = [], 0
    for _ in range(sizes.sum()):
        rank = codes[:, None] // unit % (sizes[counter] + 1)
        is_left = rank < sizes[counter]
        row = np.where(is_left, ranks.first_row[:-1] + rank, -1)
        first, last = (
            np.maximum(ready, row_first[row]),
            _leaving_time(row_last[row], is_left, counter, steps),
        )
        node, kind = np.nonzero(first <= last)
        next_codes, reached = np.unique(codes[node] + unit[kind], return_inverse=True)
        nodes += len(codes)
        successor = np.full(row.shape, -1)
        successor[node, kind] = nodes + reached
        layers.append((successor, row, first, last))
        if (nodes + len(next_codes)) * len(steps) > most_slots:
            return None
        codes, ready = next_codes, np.full((len(next_codes), len(steps)), cells)
        np.minimum.at(ready, reached, first[node, kind, None] + steps[kind])
    ends = np.full((2, len(steps)), -1)
    successor, row, first, last = map(
        np.vstack, zip(*layers, (ends, ends, -ends, ends), strict=True)
    )
    node, kind = np.nonzero(successor >= 0)
    predecessor = np.full_like(successor, nodes + 1)
    predecessor[successor[node, kind], kind] = node
    successor[successor < 0] = nodes + 1
    return Lattice(successor, predecessor, row, first, last, steps)


def _leaving_time(last: Ints, is_left: Ints, counter: Ints, steps: Ints) -> Ints:
    """Return the last cell of each slot that leaves each other class's next flight its time."""
    limited = last.copy()
    for number in range(counter.max() + 1):
        own = np.flatnonzero(counter == number)
        due = (last[:, None, own] - steps[:, own]).max(axis=2)
        binds = is_left[:, own[:1]] & (counter != number)
        limited = np.where(binds, np.minimum(limited, due), limited)
    return limited
