"""Asks a method whether any schedule keeps a limit, with nothing to pay."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from runway_mip._arrays.problem import CLOSED_FROM, CLOSED_TO, RATE, Plan, Problem, without_costs
from runway_mip._decomposition.frame import Frame
from runway_mip._objectives.lateness import with_deadlines
from runway_mip._objectives.search import LatenessSearch
from runway_mip._problem.tolerances import TOLERANCE
from runway_mip._progress.search import Search

Method = Callable[[Search], None]

# The engines' tolerance is at most this share of the margin that they must see.
_TOLERANCE_SHARE = 0.25


class Trial(NamedTuple):
    """A method's search under a limit, and its plan in the whole's times, which may break rules."""

    search: Search
    plan: Plan | None

    @property
    def is_infeasible(self) -> bool:
        """Whether it is proven that no schedule keeps the limit."""
        return self.search.bound == math.inf


def try_limit(
    whole: LatenessSearch, method: Method, limit: float, work: float, guide: Plan | None
) -> Trial:
    """Run the method under no limit or one below the whole's best, from the guide."""
    unit = 1.0 if limit == math.inf else _unit(whole, whole.cost - limit)
    frame, problem = Frame(unit=unit), _forgiving(whole.problem, (1 - unit) * TOLERANCE)
    problem = with_deadlines(problem, whole.lateness.due + limit)
    problem = frame.problem_in(without_costs(problem))._replace(rounding=problem.rounding)
    search = whole.child(problem, work)
    if guide is not None:
        search.offer(frame.plan_in(guide))
    method(search)
    plan = search.plan or search.attempt
    return Trial(search, plan and frame.plan_out(plan))


def with_overrun_as_delay(problem: Problem) -> Problem:
    """Return a trial's problem for a search that moves only delayed flights; any other as it is.

    A schedule that keeps every deadline still costs nothing.
    """
    if problem.early[:, :, RATE].any() or problem.late[:, :, RATE].any():
        return problem
    late = np.zeros((problem.size, 1, 3))
    late[:, :, RATE] = 1.0
    return problem._replace(closes=np.maximum(problem.opens, problem.latest), late=late)


def _unit(whole: LatenessSearch, margin: float) -> float:
    """Return a unit of time in which the best plan cannot pass for one so much better.

    A bound may forgive TOLERANCE for each flight of a queue, so as far as doubles allow all those
    together stay within the margin. A power of two changes no digit.
    """
    most = _TOLERANCE_SHARE * margin
    tolerance = max(most / whole.problem.size, min(most, 4 * whole.lateness.noise))
    return 2.0 ** math.floor(math.log2(min(1.0, tolerance / TOLERANCE)))


def _forgiving(problem: Problem, slack: float) -> Problem:
    """Give the deadlines and closures back the tolerance that a shorter unit takes from them."""
    closures = problem.closures.copy()
    closures[:, CLOSED_FROM] = np.minimum(closures[:, CLOSED_FROM] + slack, closures[:, CLOSED_TO])
    closures = closures[np.argsort(closures[:, CLOSED_FROM], kind="stable")]
    return problem._replace(latest=problem.latest + slack, closures=closures)
