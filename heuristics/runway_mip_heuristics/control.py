"""What a caller tells a search, besides the problem."""

from collections.abc import Callable
from dataclasses import dataclass, field

from runway_mip._arrays.problem import Plan
from runway_mip._work.budget import Budget


@dataclass(frozen=True, kw_only=True)
class Control:
    """A search ends when it stalls, uses up its iterations or its budget, or is solved.

    Attributes
    ----------
    seed
        With the same seed, a search that the clock does not stop gives the same plan.
    iterations
        The most iterations to make, if there is a limit.
    budget
        Is charged with the search's work, and asked every few thousandths of a second.
    is_solved
        Says whether the caller has proven a plan optimal.
    on_improvement
        Given better feasible plans as they are found.
    """

    seed: int = 0
    iterations: int | None = None
    budget: Budget = field(default_factory=Budget)
    is_solved: Callable[[], bool] = lambda: False
    on_improvement: Callable[[Plan], object] = lambda plan: None

    def should_stop(self) -> bool:
        """Return whether there is nothing left to find, or to spend."""
        return self.is_solved() or self.budget.is_spent()
