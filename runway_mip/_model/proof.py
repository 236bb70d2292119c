"""The proof of one search by the model, in turns."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from runway_mip._arrays.problem import Bools
from runway_mip._decomposition.stretches import Stretch
from runway_mip._model.extension.search import ExtendedSearch
from runway_mip._model.formulation import MOST_FLIGHTS, Formulation, formulate
from runway_mip._model.grid import find_grid
from runway_mip._model.parameters import MipParameters
from runway_mip._problem.tolerances import ROUNDING, TOLERANCE
from runway_mip._progress.search import Search
from runway_mip._reductions.windows import lone_costs
from runway_mip._work import rates

if TYPE_CHECKING:
    from runway_mip._model.round import Size

# A solver proves nothing on a larger model, and its steps could not be interrupted.
MOST_ROWS = 60_000
# The first is the rules' own, so that what the checker would pass is not called infeasible.
TOLERANCES = (TOLERANCE, 10 * ROUNDING, ROUNDING)
TOO_LARGE = "the model is too large to solve"


class Proof:
    """The solver starts afresh in each turn, from the search's best plan.

    Attributes
    ----------
    stretches
        Bounds on runs of the flights, for cuts and narrowing.
    obstacle
        Why no more work would help, unless a better plan turns up.
    size
        Of the last model, if the search keeps statistics.
    """

    def __init__(
        self,
        search: Search,
        parameters: MipParameters,
        stretches: Iterable[Stretch] = (),
        order: Bools | None = None,
    ) -> None:
        """`order[i, j]` allows only schedules in which i starts no later than j."""
        self.search, self._parameters, self._order = search, parameters, order
        self.stretches = list(stretches)
        self.obstacle: str | None = None
        self.size: Size | None = None
        self._turns, self._last_trouble = 0, ""
        self._has_flow, self._flow_helps = False, True
        self._tolerances = list(TOLERANCES)

    def take_turn(self, work: float = math.inf) -> None:
        """Solve the model in as many rounds as it takes, with at most so much work."""
        search, budget, self.obstacle = self.search, self.search.budget.share(work), None
        # The flow cuts lift the bound by much and slow each node by more. So they take every other
        # turn, for as long as they raise it.
        self._turns += 1
        self._has_flow = self._parameters.cuts and self._turns % 2 == 0 and self._flow_helps
        before = search.bound
        while not (search.is_closed or self.obstacle or budget.is_spent()):
            if not self._tolerances:
                self.obstacle = self._last_trouble
            elif search.problem.size > MOST_FLIGHTS:
                self.obstacle = TOO_LARGE
            elif (form := self._formulate()).is_plainly_infeasible and search.plan is None:
                search.prove(math.inf)
            elif form.rows > MOST_ROWS:
                self.obstacle = TOO_LARGE
            elif not self._is_closed_by_lone_costs():
                # Pyomo takes a second to load, so it waits until there is a model to build.
                from runway_mip._model.round import Round

                attempt = Round(search, form, self._parameters)
                attempt.run(budget, self._tolerances[0])
                self.size = attempt.size or self.size
                if attempt.outcome.failure or not (attempt.is_outdated or budget.is_spent()):
                    too_wide = f"the numbers span too wide a range for {self._parameters.solver}"
                    self._last_trouble = attempt.outcome.failure or f"{too_wide} to end the proof"
                    self._tolerances.pop(0)
        if self._has_flow:
            self._flow_helps = search.bound != before

    def _is_closed_by_lone_costs(self) -> bool:
        """A cost of 0 needs this, since a solver's bound gives up a margin."""
        if not isinstance(self.search, ExtendedSearch):
            self.search.prove(float(lone_costs(self.search.problem).sum()))
        return self.search.is_closed

    def _formulate(self) -> Formulation:
        search = self.search
        search.budget.charge(1000 * rates.CALL + 30 * rates.ENTRY * search.problem.size**2)
        form = formulate(
            search.problem,
            search.cost,
            self._parameters,
            stretches=self.stretches,
            extension=search.extension if isinstance(search, ExtendedSearch) else None,
            order=self._order,
        )
        return replace(form, grid=find_grid(form.problem)) if self._has_flow else form


def add_statistics(search: Search, proofs: Iterable[tuple[Proof | None, float]]) -> None:
    """Add up the last models of the final blocks, each given with its bound."""
    if (statistics := search.statistics) is None:
        return
    statistics.lp_bound = 0.0
    for proof, bound in proofs:
        rows, columns, binaries, lp_bound = (proof and proof.size) or (0, 0, 0, None)
        statistics.rows += rows
        statistics.columns += columns
        statistics.binaries += binaries
        statistics.lp_bound += bound if lp_bound is None else lp_bound
