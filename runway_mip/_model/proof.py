"""Solves the model, and believes of HiGHS's answer only what holds up."""

from runway_mip._model.build import build_model
from runway_mip._model.formulation import Formulation
from runway_mip._model.highs import Outcome, Solver
from runway_mip._model.scaling import LARGEST_TRUSTED_COEFFICIENT, MARGIN, scaled
from runway_mip._model.variables import Model
from runway_mip._model.warm_start import get_plan, set_plan
from runway_mip._problem.tolerances import CLOSED_GAP, TOLERANCE
from runway_mip._progress.search import Search

# A plan this much cheaper narrows the windows enough to pay for building the model again.
REBUILD_BELOW = 0.5


def run_round(search: Search, form: Formulation, tolerance: float) -> bool:
    """Build the model around the search's plan, solve it once, and report what it shows.

    Returns whether it found so much cheaper a plan that the model is worth building again.
    """
    built_for = search.cost
    form = scaled(form, built_for)
    model = build_model(form, search.should_stop)
    if model is None:
        return False
    if search.plan is not None and not form.textbook:
        set_plan(model, form, search.plan)
    solver = Solver(model, form, search, tolerance)
    is_trusted = solver.largest_coefficient <= LARGEST_TRUSTED_COEFFICIENT

    def is_outdated() -> bool:
        return search.cost < REBUILD_BELOW * built_for

    def on_bound(bound: float) -> bool:
        # Only a finished round may close the search, once its answer has been looked at.
        if is_trusted and 0 < bound < search.cost:
            search.prove(min(bound - MARGIN * form.unit, search.cost * (1 - 2 * CLOSED_GAP)))
        return search.should_stop() or (is_outdated() and not form.textbook)

    outcome = solver.solve(lambda: _offer(search, form, model, solver), on_bound)
    on_bound(outcome.bound)
    if is_trusted and _closes(search, form, outcome):
        search.prove(search.cost)
    return is_outdated()


def _closes(search: Search, form: Formulation, outcome: Outcome) -> bool:
    """Return whether the outcome proves the plan optimal or, if there is none, that none exists.

    A bound that falls short means that the tolerance times a large M let a broken schedule
    through. One above the cost is wrong, unless the plan gains by bending the rules a tolerance.
    """
    least = search.cost * (1 - CLOSED_GAP) + MARGIN * form.unit
    most = search.cost * (1 + CLOSED_GAP) + TOLERANCE * form.steepest_rate * form.problem.size
    return outcome.finished and least <= outcome.bound <= most


def _offer(search: Search, form: Formulation, model: Model, solver: Solver) -> None:
    """Offer the order in the model's variables, with times that owe nothing to tolerances."""
    claimed = model.total_cost() * (1 + CLOSED_GAP / 2)
    if search.cost <= claimed:
        return
    search.offer_retimed(get_plan(model, form))
    # Flights that start together may be spaced by no single order; the binaries say it all.
    if search.cost > claimed and solver.retime():
        search.offer(get_plan(model, form))
