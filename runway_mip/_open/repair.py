"""Makes a plan keep a user's rows, by the model with most of the plan fixed (fix and optimise).

Such a model is a restriction, so its bound is never used.
"""

import numpy as np

from runway_mip._arrays.evaluation import leading_order
from runway_mip._arrays.problem import Bools, Plan, Problem
from runway_mip._model.extension.search import ExtendedSearch
from runway_mip._model.parameters import MipParameters
from runway_mip._model.proof import Proof
from runway_mip._problem.tolerances import TOLERANCE

_QUICK = ("presolve=on",)


def keep_starts(search: ExtendedSearch, plan: Plan, work: float) -> None:
    """Look for runways, and values of the user's variables, that suit the plan's starts."""
    problem = search.problem
    start = np.clip(plan.start, problem.release, np.maximum(problem.release, problem.latest))
    _solve(search, problem._replace(release=start, latest=start), None, work)


def keep_order(search: ExtendedSearch, plan: Plan, is_free: Bools, work: float) -> None:
    """Look for the best plan in which all but the free flights keep their order and runways."""
    problem = search.problem
    place = np.argsort(leading_order(problem, plan))
    order = (place[:, None] < place) & ~is_free & ~is_free[:, None]
    is_own = (plan.runway[:, None] == np.arange(problem.runways)) | is_free[:, None]
    allowed = problem.allowed & is_own
    if allowed.any(axis=1).all():
        _solve(search, problem._replace(allowed=allowed), order, work)


def _solve(
    search: ExtendedSearch,
    problem: Problem,
    order: Bools | None,
    work: float,
) -> None:
    restricted = search.part(problem, search.extension)
    restricted.prove(search.bound)
    if search.plan is not None and (order is None or _keeps(search.plan, order)):
        restricted.offer_solution(search.plan, search.values)
    # Nothing is proven here, so HiGHS may presolve away what is fixed.
    quick = MipParameters(
        narrowing=restricted.plan is not None, dominance=False, solver_options=_QUICK
    )
    Proof(restricted, quick, order=order).take_turn(work)
    if restricted.plan is not None:
        search.offer_solution(restricted.plan, restricted.values)


def _keeps(plan: Plan, order: Bools) -> bool:
    return not np.any(order & (plan.start[:, None] > plan.start + TOLERANCE))
