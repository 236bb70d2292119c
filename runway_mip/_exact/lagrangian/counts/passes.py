"""The cheapest paths through a lattice: forward by labels, and backward cell by cell."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from runway_mip._arrays.problem import Floats, Ints
from runway_mip._compiling.decorators import inlined, kernel, step
from runway_mip._exact.block.completion import FIRST, LAST, OFFSET
from runway_mip._exact.lagrangian.counts.lattice import Lattice

NO_ROOM, NO_LABEL = -2, -1
# The first two cells of `Backward.ahead`: no way on, and nothing left to serve.
DEAD_END, DONE = 0, 1
LABEL = np.dtype([("cost", "f8"), ("cell", "i4"), ("parent", "i4"), ("priced_at", "i8")])


class Rows(NamedTuple):
    """A row's cell is at `offset[row] + cell`. `cheaper_in` counts the cells to a lower price."""

    offset: Ints
    price: Floats
    cheaper_in: Ints


class Forward(NamedTuple):
    """Each slot's labels, from `span[node, kind, 0]` up to `span[node, kind, 1]`.

    A label is a start in the slot that is cheaper, with all before it, than any earlier one.
    """

    labels: NDArray[np.void]
    span: Ints
    cursor: Ints


class Backward(NamedTuple):
    """`ahead` and `window` are as in `Completion`; `around` is laid out like the prices.

    `around` gets the cheapest path before a start in a row, plus the one after.
    """

    ahead: Floats
    window: Ints
    around: Floats
    scratch: Floats


@kernel
def go_forward(lattice: Lattice, rows: Rows, forward: Forward, nodes: Ints) -> int:
    """Label the slots of those nodes; return the cheapest last label, NO_LABEL or NO_ROOM."""
    _find_cheaper(rows)
    labels, count, kinds = forward.labels, 0, len(lattice.steps)
    for node in nodes:
        for kind in range(kinds):
            forward.span[node, kind, 0] = count
            cell, last = lattice.first[node, kind], lattice.last[node, kind]
            if count + last - cell >= len(labels):
                return NO_ROOM
            offset, least = rows.offset[lattice.row[node, kind]], np.inf
            before, parent = _rewind(lattice, forward, node), NO_LABEL
            while cell <= last:
                before, parent, change = _catch_up(
                    lattice, forward, (node, kind), cell, before, parent
                )
                if before + rows.price[offset + cell] < least:
                    least = before + rows.price[offset + cell]
                    label = labels[count]
                    label["cost"], label["cell"] = least, cell
                    label["parent"], label["priced_at"] = parent, offset + cell
                    count += 1
                # Until one of the two gets cheaper, waiting gains nothing.
                cell = (
                    change
                    if before == np.inf
                    else min(change, cell + rows.cheaper_in[offset + cell])
                )
            forward.span[node, kind, 1] = count
    done = len(lattice.row) - 2
    _rewind(lattice, forward, done)
    return _catch_up(lattice, forward, (done, 0), 2**40, np.inf, NO_LABEL)[1]


@step
def _find_cheaper(rows: Rows) -> None:
    price, size = rows.price, len(rows.price)
    for cell in range(size - 1, -1, -1):
        later = cell + 1
        while later < size and price[later] >= price[cell]:
            later += rows.cheaper_in[later]
        rows.cheaper_in[cell] = later - cell


@inlined
def _rewind(lattice: Lattice, forward: Forward, node: int) -> float:
    """Go to the first label of each slot that leads to the node; return the cost of no label."""
    for kind in range(len(lattice.steps)):
        earlier = lattice.predecessor[node, kind]
        forward.cursor[kind, 0] = forward.span[earlier, kind, 0]
        forward.cursor[kind, 1] = forward.span[earlier, kind, 1]
    return 0.0 if node == 0 else np.inf


@inlined
def _catch_up(
    lattice: Lattice, forward: Forward, slot: tuple[int, int], cell: int, before: float, parent: int
) -> tuple[float, int, int]:
    """Return the cheapest label that lets the slot start in that cell, and when the next does."""
    labels, cursor, change = forward.labels, forward.cursor, 2**40
    for kind in range(len(cursor)):
        label, gap = cursor[kind, 0], lattice.steps[kind, slot[1]]
        while label < cursor[kind, 1]:
            own = labels[np.uint64(label)]
            if own["cost"] < before:
                if own["cell"] + gap > cell:
                    change = min(change, own["cell"] + gap)
                    break
                before, parent = own["cost"], label
            label += 1
        cursor[kind, 0] = label
    return before, parent, change


@kernel
def go_backward(
    lattice: Lattice, rows: Rows, passes: tuple[Forward, Backward], nodes: Ints, dearest: float
) -> int:
    """Cut each slot to its cells on paths that cost at most so much, and fill in the tables.

    Returns how much of `ahead` is used, or NO_ROOM.
    """
    forward, backward = passes
    used = DONE + 1
    for node in nodes[::-1]:
        for kind in range(len(lattice.steps)):
            first, end = lattice.first[node, kind], _fill_after(lattice, backward, node, kind)
            offset, after = rows.offset[lattice.row[node, kind]], backward.scratch
            before, parent, change = _rewind(lattice, forward, node), NO_LABEL, first
            kept_first, kept_last = end, first - 1
            for cell in range(first, end):
                if cell == change:
                    before, parent, change = _catch_up(
                        lattice, forward, (node, kind), cell, before, parent
                    )
                index, own = np.uint64(offset + cell), np.uint64(cell)
                backward.around[index] = min(backward.around[index], before + after[own])
                after[own] += rows.price[index]
                if before + after[own] <= dearest:
                    kept_first, kept_last = min(kept_first, cell), cell
            if kept_first > kept_last:
                lattice.last[node, kind] = -1
                continue
            if used + kept_last + 2 - kept_first > len(backward.ahead):
                return NO_ROOM
            lattice.first[node, kind], lattice.last[node, kind] = kept_first, kept_last
            used = _keep_ahead(backward, backward.window[node, kind], used, kept_first, kept_last)
    return used


@step
def _fill_after(lattice: Lattice, backward: Backward, node: int, kind: int) -> int:
    """Put the cheapest way on from each of a slot's cells in the scratch; return where they end."""
    first, last, reached = (
        lattice.first[node, kind],
        lattice.last[node, kind],
        lattice.successor[node, kind],
    )
    after, end = backward.scratch, first
    if reached == len(lattice.row) - 2:
        for cell in range(first, last + 1):
            after[cell] = 0.0
        return int(max(first, last + 1))
    for follower in range(len(lattice.steps) if first <= last else 0):
        window, gap = backward.window[reached, follower], lattice.steps[kind, follower]
        stop = min(last + 1, window[LAST] - gap)
        for cell in range(end, stop):
            after[cell] = np.inf
        end = max(end, stop)
        for cell in range(first, stop):
            onward = backward.ahead[np.uint64(window[OFFSET] + max(cell + gap, window[FIRST]))]
            after[np.uint64(cell)] = min(after[np.uint64(cell)], onward)
    return int(end)


@step
def _keep_ahead(backward: Backward, window: Ints, used: int, first: int, last: int) -> int:
    window[OFFSET], window[FIRST], window[LAST] = used - first, first, last + 1
    least = backward.ahead[used + last + 1 - first] = np.inf
    for cell in range(last, first - 1, -1):
        least = min(least, backward.scratch[cell])
        backward.ahead[used + cell - first] = least
    return used + last + 2 - first


@kernel
def count_visits(labels: NDArray[np.void], label: int, whose: Ints, visits: Floats) -> None:
    """Count how often each flight appears on the path that ends with the label."""
    while label != NO_LABEL:
        visits[whose[labels[label]["priced_at"]]] += 1
        label = labels[label]["parent"]
