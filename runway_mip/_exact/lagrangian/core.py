"""The starts that a path could want, which on a long queue are a small part of the limits.

Every two flights of a stream are spaced, so taking some off its path leaves a path. A flight that
starts outside the core is taken off, and counts for the least that it can cost there.
"""

from typing import NamedTuple

import numpy as np

from runway_mip._arrays.problem import Floats, Problem
from runway_mip._reductions.windows import affordable

# How far a multiplier may outgrow its lone cost before the core is found again.
_ROOM = 1.4


class Core(NamedTuple):
    """Within the `whole` limits but outside the `inner` ones, a flight costs `outside` or more."""

    whole: Problem
    inner: Problem
    outside: Floats

    def with_outer_starts(
        self, limits: tuple[Floats, Floats], allowance: Floats
    ) -> tuple[Floats, Floats]:
        """Widen limits on the inner starts to the outer ones that cost at most the allowance."""
        (release, latest), inner, outer = limits, self.inner, affordable(self.whole, allowance)
        is_early, is_late = outer.release < inner.release, outer.latest > inner.latest
        release = np.where(is_late, np.minimum(release, inner.latest), release)
        latest = np.where(is_early, np.maximum(latest, inner.release), latest)
        return np.where(is_early, outer.release, release), np.where(is_late, outer.latest, latest)


def find_core(narrowed: Problem, lone_costs: Floats, multipliers: Floats, cutoff: float) -> Core:
    """Return the starts that cost less than a flight's multiplier, with room for it to rise."""
    mean_delay_cost = max(0.0, cutoff - lone_costs.sum()) / narrowed.size
    allowance = lone_costs + _ROOM * np.maximum(0.0, multipliers - lone_costs) + mean_delay_cost
    inner = affordable(narrowed, allowance)
    is_cut = (inner.release > narrowed.release) | (inner.latest < narrowed.latest)
    return Core(narrowed, inner, np.where(is_cut, allowance, np.inf))
