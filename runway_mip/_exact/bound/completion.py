"""A lower bound on what the flights still waiting will cost, for the dynamic programmes."""

from typing import NamedTuple

import numpy as np

from runway_mip._arrays.compiled import step
from runway_mip._arrays.problem import Floats, Problem
from runway_mip._exact.gaps import Gaps
from runway_mip._problem.tolerances import TOLERANCE
from runway_mip._reductions.windows import lone_costs


class Completion(NamedTuple):
    """The waiting flights cost at least their multipliers plus each runway's cheapest path.

    Any way to finish is one path on each runway that holds each waiting flight once, so its
    cost is those multipliers plus the cost of those paths.
    """

    multipliers: Floats
    ahead: Floats
    origin: float
    cells_per_time: float


def lone_completion(problem: Problem, gaps: Gaps) -> Completion:
    """Return the bound that needs no grid: each waiting flight's lone cost."""
    return Completion(lone_costs(problem), np.zeros((1, gaps.extra.shape[1])), 0.0, 0.0)


@step
def path_from(completion: Completion, entry: int, ready: float) -> float:
    """Return the cheapest path whose first flight has this entry and starts from `ready` on."""
    # Nudged less than the grid widens each flight's cells, so no start is counted too late.
    cell = (ready + TOLERANCE / 100 - completion.origin) * completion.cells_per_time
    cost: float = completion.ahead[int(max(0.0, min(cell, len(completion.ahead) - 1.0))), entry]
    return cost
