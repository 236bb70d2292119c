"""A lower bound on what the flights still waiting will cost, for the dynamic programmes."""

from typing import NamedTuple

import numpy as np

from runway_mip._arrays.problem import Floats, Ints
from runway_mip._compiling.decorators import inlined
from runway_mip._exact.block.streams import Streams
from runway_mip._problem.tolerances import TOLERANCE

# The last axis of `Completion.window`.
OFFSET, FIRST, LAST = range(3)


class Completion(NamedTuple):
    """The waiting flights cost at least their multipliers plus each stream's cheapest path.

    Any way to finish is one path in each stream that holds each waiting flight once, so its
    cost is those multipliers plus the cost of those paths.

    Attributes
    ----------
    ahead, window
        From a node, the cheapest path whose first flight is of a column and starts in a cell or
        later costs `ahead[OFFSET + cell]`, with the cell brought between FIRST and LAST.
    entry, column
        The entry of each column's flights, and each flight's column.
    successor
        `[node, column]`: the node that serving such a flight leads to. A pass begins at node 0.
    stream, alike
        `number` and `alike` of `Streams`. A stream has the node of the label plus its `alike`.
    reduced_costs, cells_per_row
        `[row, flight]`: what a flight adds if it starts in that row's cells or later, or no rows.
    """

    multipliers: Floats
    ahead: Floats
    window: Ints
    entry: Ints
    column: Ints
    successor: Ints
    stream: Ints
    alike: Ints
    origin: float
    cells_per_time: float
    reduced_costs: Floats = np.zeros((0, 0))
    cells_per_row: int = 1


def path_completion(
    multipliers: Floats, ahead: Floats, streams: Streams, origin: float, width: float
) -> Completion:
    """Return the bound of paths that ignore what has been served: `ahead[stream, entry, cell]`."""
    count, entries, cells = ahead.shape
    window = np.zeros((count, entries, 3), dtype=np.int64)
    window[:, :, OFFSET] = cells * np.arange(count * entries).reshape(count, entries)
    window[:, :, LAST] = cells - 1
    return Completion(
        multipliers=multipliers,
        ahead=ahead.ravel(),
        window=window,
        entry=np.arange(entries),
        column=np.zeros(len(multipliers), dtype=np.int64),
        successor=np.zeros((1, 1), dtype=np.int64),
        stream=streams.number,
        alike=streams.alike,
        origin=origin,
        cells_per_time=1 / width,
    )


def lone_completion(lone_costs: Floats, streams: Streams) -> Completion:
    """Return the bound that needs no grid: each waiting flight's lone cost."""
    ahead = np.zeros((len(streams.distinct), streams.number.shape[1], 1))
    return path_completion(lone_costs, ahead, streams, 0.0, 1.0)


@inlined
def path_from(completion: Completion, node: int, column: int, ready: float) -> float:
    """Return the cheapest path whose first flight is of this column and starts from `ready` on."""
    cell, window = _cell_at(completion, ready), completion.window
    cell = max(window[node, column, FIRST], min(cell, window[node, column, LAST]))
    cost: float = completion.ahead[np.uint64(window[node, column, OFFSET] + int(cell))]
    return cost


@inlined
def reduced_cost_row(completion: Completion, time: float) -> int:
    """Return the row of the reduced costs for starts from that time on."""
    row = _cell_at(completion, time) / completion.cells_per_row
    return int(max(0.0, min(row, len(completion.reduced_costs) - 1.0)))


@inlined
def _cell_at(completion: Completion, time: float) -> float:
    # Nudged less than the grid widens each flight's cells, so no start is counted too late.
    return (time + TOLERANCE / 100 - completion.origin) * completion.cells_per_time
