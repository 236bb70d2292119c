"""What every solver is given, and what it answers."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from runway_mip._arrays.problem import Bools, Floats
from runway_mip._model.parameters import MipParameters
from runway_mip._problem.tolerances import CLOSED_GAP, TOLERANCE
from runway_mip._progress.options import Options
from runway_mip._work.budget import Budget

# What solvers are asked for, so that a finished solve closes its search.
GAP = CLOSED_GAP / 10


class Programme(NamedTuple):
    """Minimise `cost @ x + offset`, where x and `matrix @ x` keep their limits."""

    cost: Floats
    offset: float
    lower: Floats
    upper: Floats
    is_integer: Bools
    matrix: Any
    row_lower: Floats
    row_upper: Floats


@dataclass(frozen=True, kw_only=True)
class Request:
    """How to solve a programme. What a callback raises is raised by the solve.

    Attributes
    ----------
    tolerance
        For integrality, and for rows.
    has_slow_nodes
        Whether to charge for each node as for a round of cuts.
    start, has_good_start
        A solution, if one is known, and whether a heuristic has left little to gain on it.
    on_solution
        Is given each better solution, or at least the last.
    on_bound
        Is given bounds as they rise, if the solver tells them, and returns whether to stop.
    """

    parameters: MipParameters
    options: Options
    budget: Budget = field(default_factory=Budget)
    tolerance: float = TOLERANCE
    has_slow_nodes: bool = False
    has_good_start: bool = False
    start: Floats | None = None
    on_solution: Callable[[Floats], None] = lambda values: None
    on_bound: Callable[[float], bool] = lambda bound: False


class Outcome(NamedTuple):
    """Whether the solver searched to the end, and its bound: infinite if there is no solution.

    `failure` says what went wrong, if the solver crashed or refused the model.
    """

    finished: bool = False
    bound: float = -math.inf
    nodes: int = 0
    failure: str | None = None


UNBOUNDED = Outcome(failure="the objective seems to be unbounded: bound its variables")
