"""Where the objective is the most by which a flight is late, `solve` has a quicker relaxation."""

from collections.abc import Callable

import numpy as np

from runway_mip._arrays.problem import RATE, Floats, Problem
from runway_mip._model.extension.rows import OWN, START
from runway_mip._model.extension.search import ExtendedSearch
from runway_mip._objectives.bisection import minimise_lateness
from runway_mip._objectives.search import LatenessSearch
from runway_mip._open.relaxation import differences
from runway_mip._progress.search import Search


class LatenessRelaxation:
    """The objective is one variable z >= 0, and each flight has a row `start - z <= due`."""

    def __init__(self, search: ExtendedSearch, priced: Problem, column: int, due: Floats) -> None:
        self._search, self._column = search, column
        self._factor = search.extension.columns.objective.item(column)
        self._has_other_rows = len(search.extension.limit) > len(due)
        self.relaxed = LatenessSearch(priced, due, search.options, self._follow)

    @classmethod
    def find(cls, search: ExtendedSearch, priced: Problem) -> "LatenessRelaxation | None":
        """Return it if the objective has that form. Ties go to the cheapest plan of `priced`."""
        extension, problem = search.extension, search.extension.counted_problem(search.problem)
        columns, read = extension.columns, np.flatnonzero(extension.columns.objective)
        if len(read) != 1 or np.hstack([problem.early, problem.late])[:, :, RATE].any():
            return None
        z = int(read[0])
        if columns.kind[z] != OWN or columns.lower[z] != 0 or columns.objective[z] < 0:
            return None
        plus, minus, limit = differences(extension)
        is_due, due = (minus == z) & (columns.kind[plus] == START), np.full(problem.size, np.inf)
        np.minimum.at(due, columns.flight[plus[is_due]], limit[is_due])
        return cls(search, priced, z, due) if problem.size and np.isfinite(due).all() else None

    def take_turn(self, method: Callable[[Search], None], work: float) -> bool:
        """Search on, and return whether more work would help."""
        search, relaxed = self._search, self.relaxed
        relaxed.budget = search.budget.share(work if self._has_other_rows else np.inf)
        minimise_lateness(relaxed, method)
        self._follow(relaxed, takes_ties=True)
        search.engines = relaxed.engines
        return not relaxed.is_closed and relaxed.budget.is_spent()

    def _follow(self, relaxed: Search, *, takes_ties: bool = False) -> None:
        search = self._search
        if relaxed.plan is not None:
            values = search.values.copy()
            late = relaxed.plan.start - self.relaxed.lateness.due
            values[self._column] = late.max(initial=0.0) if relaxed.cost else 0.0
            search.offer_solution(relaxed.plan, values, takes_ties=takes_ties)
        if relaxed.bound is not None:
            search.prove(self._factor * relaxed.bound)
