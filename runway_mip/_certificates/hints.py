"""What the solver can suggest to the verifier: blocks, and multipliers for each.

Nothing here needs to be right, since the verifier is sound under any hints.
"""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from runway_mip._arrays.problem import Floats, Plan, Problem
from runway_mip._exact.block.spacing_classes import neighbours_suffice, spacing_classes
from runway_mip._exact.block.state import BlockState
from runway_mip._exact.driver import solve_exactly
from runway_mip._exact.engines.lagrangian import ByClasses
from runway_mip._progress.options import Options
from runway_mip._progress.search import Part, Search
from runway_mip._solving.warm_up import warm_up

_ASCENT_STEPS = 150


def find_parts(problem: Problem, plan: Plan, seconds: float) -> Sequence[Part]:
    """Return the blocks of a plan that came without any, as `exact` cuts them in so long."""
    warm_up("exact")
    search = Search(problem, Options(deadline=time.monotonic() + seconds))
    search.offer(plan)
    solve_exactly(search)
    return search.parts


def needs_all_pairs(problem: Problem) -> bool:
    """Return whether flights other than neighbours can hold each other back."""
    return not neighbours_suffice(spacing_classes(problem))


def ascent_rounds(
    problem: Problem, start: Floats, cost: float, seconds_left: Callable[[], float]
) -> Iterator[dict[str, Any]]:
    """Yield ever better multipliers, each for the limits that those before it leave."""
    search = Search(problem, Options(deadline=time.monotonic() + seconds_left()))
    search.cost, search.attempt = cost, Plan(np.zeros(problem.size, dtype=np.int64), start)
    block = BlockState(search)
    ascent = ByClasses(block)
    while ascent.has_work and not search.should_stop():
        ascent.ascend(lambda steps: steps < _ASCENT_STEPS and seconds_left() > 0)
        if ascent.volume is not None and ascent.cell_width < math.inf:
            rounded = [float(f"{value:.7g}") for value in ascent.volume.multipliers]
            yield {"cell": ascent.cell_width, "multipliers": rounded}
