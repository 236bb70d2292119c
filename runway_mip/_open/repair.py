"""Makes a plan keep a user's rows, by the model with most of the plan fixed (fix and optimise).

Such a model is a restriction, so its bound is never used.
"""

from dataclasses import replace

import numpy as np

from runway_mip._arrays.evaluation import leading_order
from runway_mip._arrays.problem import Bools, Plan, Problem
from runway_mip._model.extension.search import ExtendedSearch
from runway_mip._model.parameters import MipParameters
from runway_mip._model.proof import Proof


def keep_starts(search: ExtendedSearch, plan: Plan, parameters: MipParameters, work: float) -> None:
    """Look for runways, and values of the user's variables, that suit the plan's starts."""
    problem = search.problem
    start = np.clip(plan.start, problem.release, np.maximum(problem.release, problem.latest))
    _solve(search, problem._replace(release=start, latest=start), None, parameters, work)


def keep_order(
    search: ExtendedSearch, plan: Plan, is_free: Bools, parameters: MipParameters, work: float
) -> None:
    """Look for the best plan in which all but the free flights keep their order and runways."""
    problem = search.problem
    place = np.argsort(leading_order(problem, plan))
    order = (place[:, None] < place) & ~is_free & ~is_free[:, None]
    is_own = (plan.runway[:, None] == np.arange(problem.runways)) | is_free[:, None]
    allowed = problem.allowed & is_own
    if allowed.any(axis=1).all():
        _solve(search, problem._replace(allowed=allowed), order, parameters, work)


def _solve(
    search: ExtendedSearch,
    problem: Problem,
    order: Bools | None,
    parameters: MipParameters,
    work: float,
) -> None:
    restricted = search.part(problem, search.extension)
    restricted.prove(search.bound)
    Proof(restricted, replace(parameters, dominance=False), order=order).take_turn(work)
    if restricted.plan is not None:
        search.offer_solution(restricted.plan, restricted.values)
