"""Improves a relaxation's multipliers by the volume algorithm (Barahona and Anbil, 2000)."""

import math
from collections.abc import Callable

import numpy as np

from runway_mip._arrays.problem import Floats
from runway_mip._exact.lagrangian.relaxation import DualFunction
from runway_mip._problem.tolerances import SAME_COST
from runway_mip._work.budget import Budget

# A step's pace is its share of the one that reaches the target if the bound rises evenly.
_SLOWEST_PACE, _FASTEST_PACE = 5e-4, 2.0
# The steps shorten after so many in a row that do not raise the bound.
_PATIENCE = 5


class Volume:
    """The best multipliers so far, and their `bound` in the relaxation that was last used."""

    def __init__(self, multipliers: Floats, pace: float) -> None:
        self.multipliers = multipliers
        self.bound = -math.inf
        self._direction: Floats | None = None
        self._pace = self._first_pace = pace
        self._failures = 0

    @property
    def has_stalled(self) -> bool:
        """Whether more steps are unlikely to raise the bound."""
        return self._pace < _SLOWEST_PACE

    def fork(self, pace: float) -> "Volume":
        """Return an ascent from here, for a relaxation that differs a little."""
        fork = Volume(self.multipliers, pace)
        fork._direction = self._direction
        return fork

    def hurry(self) -> None:
        """Take long steps again, since the relaxation has changed a good deal."""
        self._pace = max(self._pace, self._first_pace / 3)

    def ascend(
        self,
        relaxation: DualFunction,
        target: float,
        goes_on: Callable[[int], bool],
        budget: Budget,
    ) -> None:
        """Move along an average of subgradients, which zigzags far less than the latest one."""
        self.bound, subgradient = evaluate(relaxation, self.multipliers, budget)
        direction = subgradient if self._direction is None else self._direction
        steps = 0
        while self.bound < target and not self.has_stalled and goes_on(steps):
            steps += 1
            length = float(direction @ direction)
            if length == 0 or not subgradient.any():
                # The paths hold each flight once, so no multipliers give more.
                self._pace = 0.0
                break
            trial = self.multipliers + self._pace * (target - self.bound) / length * direction
            bound, subgradient = evaluate(relaxation, trial, budget)
            if bound > self.bound:
                self.bound, self.multipliers, self._failures = bound, trial, 0
                if subgradient @ direction >= 0:
                    self._pace = min(_FASTEST_PACE, self._pace * 1.15)
            else:
                self._failures += 1
                if self._failures % _PATIENCE == 0:
                    self._pace *= 0.66
            change = subgradient - direction
            shortest = -float(direction @ change) / (float(change @ change) or 1.0)
            direction = direction + min(max(shortest, 0.015), 0.15) * change
        self._direction = direction


def evaluate(relaxation: DualFunction, multipliers: Floats, budget: Budget) -> tuple[float, Floats]:
    """Give up what rounding may have added, or huge multipliers could win by noise alone."""
    bound, subgradient = relaxation.evaluate(multipliers)
    budget.charge(relaxation.work)
    return bound - SAME_COST * float(np.abs(multipliers).sum()), subgradient
