"""What the solver can suggest to the verifier: blocks, and multipliers for each.

Nothing here needs to be right, since the verifier is sound under any hints.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from runway_mip._arrays.problem import Floats, Plan, Problem
from runway_mip._exact.bound.grid import lay_grid
from runway_mip._exact.bound.lagrangian import Lagrangian
from runway_mip._exact.bound.transport import transport_multipliers
from runway_mip._exact.driver import solve_exactly
from runway_mip._exact.gaps import find_gaps, neighbours_suffice
from runway_mip._exact.tick import common_tick
from runway_mip._progress.search import Options, Part, Search
from runway_mip._reductions.windows import narrow
from runway_mip._solving.warm_up import warm_up

# Steps on a coarse grid are cheap, and their multipliers serve a finer one almost as well.
_FIRST_EFFORT, _LAST_EFFORT = 2e6, 6e7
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
    return not neighbours_suffice(find_gaps(problem))


def ascent_rounds(
    problem: Problem, start: Floats, cost: float, seconds_left: Callable[[], float]
) -> Iterator[dict[str, Any]]:
    """Yield ever better multipliers, each for the limits that those before it leave."""
    gaps, tick, narrowed = find_gaps(problem), common_tick(problem), narrow(problem, cost)
    effort = _FIRST_EFFORT
    if (grid := lay_grid(narrowed, gaps, tick, effort)) is None:
        return
    length = gaps.to_entries[:, gaps.entry].mean(axis=1)
    around = np.clip(start, narrowed.release, narrowed.latest)
    multipliers = transport_multipliers(narrowed, length, around, seconds_left() / 4)
    ascent = Lagrangian(narrowed, grid, multipliers)
    while True:
        ascent.ascend(_ASCENT_STEPS, cost, lambda: seconds_left() <= 0)
        rounded = [float(f"{value:.7g}") for value in ascent.multipliers]
        yield {"cell": ascent.cell_width, "multipliers": rounded}
        ascent.tighten(cost)
        if ascent.bound >= cost or (ascent.has_stalled and effort == _LAST_EFFORT):
            return
        effort = min(3 * effort, _LAST_EFFORT)
        grid = lay_grid(ascent.narrowed, gaps, tick, effort)
        if grid is not None and grid.axis.width < 0.7 * ascent.cell_width:
            ascent = Lagrangian(ascent.narrowed, grid, ascent.multipliers)
