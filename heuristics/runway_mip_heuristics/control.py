"""What a caller tells a search, besides the problem."""

from collections.abc import Callable
from dataclasses import dataclass

from runway_mip._arrays.problem import Plan


@dataclass(frozen=True, kw_only=True)
class Control:
    """A search ends when it stalls, uses up its iterations, or is told to stop.

    Attributes
    ----------
    seed
        With the same seed, a search that the clock does not stop gives the same plan.
    iterations
        The most iterations to make, if there is a limit.
    seconds_left
        Asked every few hundredths of a second; the search stops at 0 or less.
    on_improvement
        Given better feasible plans as they are found, though not every one.
    """

    seed: int = 0
    iterations: int | None = None
    seconds_left: Callable[[], float] = lambda: float("inf")
    on_improvement: Callable[[Plan], object] = lambda plan: None
