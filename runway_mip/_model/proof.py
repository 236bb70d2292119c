"""Solves the model, and believes of HiGHS's answer only what holds up."""

import math
from dataclasses import replace

from heuristics.evaluation import start_order
from heuristics.problem import TOLERANCE
from heuristics.timing import time_order
from runway_mip._model.build import build_model
from runway_mip._model.formulation import Formulation
from runway_mip._model.highs import Care, Outcome, Solver
from runway_mip._model.variables import Model
from runway_mip._model.warm_start import get_plan, set_plan
from runway_mip._search.search import CLOSED_GAP, Search

# HiGHS's tolerances are absolute. So costs are counted in a unit that makes the best plan
# cost about this much, and every bound gives up MARGIN units, ten times those tolerances.
SCALED_COST = 1e4
MARGIN = 1e-5
STEEPEST_SCALED_RATE = 1e10
TIGHTEST_TOLERANCE = 1e-9
# A plan this much cheaper narrows the windows enough to pay for building the model again.
REBUILD_BELOW = 0.5


def run_round(search: Search, form: Formulation, care: Care) -> Care | None:
    """Build and solve the model once. Return the care for another round, if one could help."""
    built_for = search.cost
    form = replace(form, unit=_unit_of_cost(form, built_for))
    model = build_model(form, search.should_stop)
    if model is None:
        return None
    if search.plan is not None and not form.textbook:
        set_plan(model, form, search.plan)

    def is_outdated() -> bool:
        return search.cost < REBUILD_BELOW * built_for

    def on_bound(bound: float) -> bool:
        # Only a finished round may close the search, once its answer has been looked at.
        if 0 < bound < search.cost * (1 - 2 * CLOSED_GAP):
            search.prove(bound - MARGIN * form.unit)
        return search.should_stop() or (is_outdated() and not form.textbook)

    solver = Solver(model, form, search, care)
    outcome = solver.solve(lambda: _offer(search, form, model, solver), on_bound)
    on_bound(outcome.bound)
    if is_outdated() and not (outcome.finished and _is_tight(search, form, outcome)):
        return care
    return (
        _judge(search, form, outcome, care)
        if outcome.finished or not search.should_stop()
        else None
    )


def _is_tight(search: Search, form: Formulation, outcome: Outcome) -> bool:
    return outcome.bound - MARGIN * form.unit >= search.cost * (1 - CLOSED_GAP)


def _judge(search: Search, form: Formulation, outcome: Outcome, care: Care) -> Care | None:
    """Close the search if the outcome proves enough, or else return what to try next."""
    # A plan may bend each rule by the tolerance, and be that much cheaper than the model allows.
    bent = TOLERANCE * form.steepest_rate * form.problem.size + CLOSED_GAP * search.cost
    is_suspect = not outcome.finished or outcome.bound > search.cost + bent
    if is_suspect or (outcome.bound == math.inf and care.presolve):
        if care.presolve:
            return replace(care, presolve=False)
    elif _is_tight(search, form, outcome):
        search.prove(search.cost)
        return None
    elif care.tolerance > TIGHTEST_TOLERANCE:
        # The tolerance times a large M let a broken schedule through, and held the bound down.
        return replace(care, tolerance=max(TIGHTEST_TOLERANCE, care.tolerance / 100))
    search.reason = "the instance's numbers span too wide a range for HiGHS to finish the proof"
    return None


def _offer(search: Search, form: Formulation, model: Model, solver: Solver) -> None:
    """Offer the order in the model's variables, with times that owe nothing to tolerances."""
    found = get_plan(model, form)
    claimed = model.total_cost() * (1 + CLOSED_GAP / 2)
    if search.cost <= claimed * (1 - CLOSED_GAP / 2):
        return
    order = start_order(search.problem, found.start)
    timed = time_order(search.problem, order, found.runway, search.seconds_left())
    if timed is not None:
        search.offer(timed)
    # Flights that start together may be spaced by no single order; the binaries say it all.
    if search.cost > claimed and solver.retime():
        search.offer(get_plan(model, form))


def _unit_of_cost(form: Formulation, cost: float) -> float:
    """Return a power of two, so that scaling by it rounds nothing."""
    if cost == math.inf:
        cost = form.lone_cost.sum() + form.steepest_rate * form.pairs.spacing.sum(axis=0).max()
    unit = max(cost / SCALED_COST, form.steepest_rate / STEEPEST_SCALED_RATE)
    return 2.0 ** math.floor(math.log2(unit)) if unit > 0 else 1.0
