"""What a flight adds to the cheapest path by having to be on it.

A start's reduced cost is the cheapest path that begins with it, less the cheapest path that could
begin there. Along any path these telescope: it costs at least the cheapest path plus all its
reduced costs. So each flight that is still waiting adds its least reduced cost from now on to the
completion.

Without that, a pass may put off a flight for ever, as if its multiplier would still pay for it.
"""

import numpy as np

from runway_mip._arrays.problem import Floats, Ints
from runway_mip._compiling.decorators import kernel
from runway_mip._exact.lagrangian.envelope import Runs

_ROWS_PER_FLIGHT = 4


def new_reduced_costs(flights: int, cells: int) -> tuple[Floats, int]:
    """Return a table `[row, flight]` to lower, and the cells in each row."""
    cells_per_row = 1 + cells // (_ROWS_PER_FLIGHT * flights)
    return np.full((1 + cells // cells_per_row, flights), np.inf), cells_per_row


@kernel
def lower_to_reduced_costs(
    runs: Runs, offset: Ints, rest: Floats, table: Floats, cells_per_row: int
) -> None:
    """Enter each start's price plus `rest[offset[flight] + cell]` in its row of the table."""
    for run in range(len(runs.flight)):
        flight, first, cell = runs.flight[run], runs.first[run], runs.first[run]
        while cell < runs.end[run]:
            row = cell // cells_per_row
            least, end = table[row, flight], min(runs.end[run], (row + 1) * cells_per_row)
            while cell < end:
                price = runs.value[run] + runs.slope[run] * (cell - first)
                least = min(least, price + rest[np.uint64(offset[flight] + cell)])
                cell += 1
            table[row, flight] = least
