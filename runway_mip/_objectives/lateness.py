"""The maximum lateness of a plan, and the deadlines that limit it."""

import math

import numpy as np

from runway_mip._arrays.problem import CLOSED_TO, Floats, Plan, Problem, longest_spacings
from runway_mip._problem.tolerances import ROUNDING, resolution
from runway_mip._reductions.tick import common_divisor


class Lateness:
    """The most by which a flight starts after its `due` start, and at least 0.

    Attributes
    ----------
    least
        What the releases alone force.
    noise
        Values this near each other are the same.
    tick
        The least value is a multiple of it, if it is not None.
    """

    def __init__(self, problem: Problem, due: Floats) -> None:
        self.problem, self.due = problem, due
        self.least = self.of(Plan(problem.rank, problem.release))
        # A flight is late only between the first due time and the end of a queue from a release.
        moments = np.maximum(problem.release, due.min(initial=0.0))
        largest = np.abs(moments).max(initial=0.0) + longest_spacings(problem).sum()
        self.noise, self.tick = resolution(float(largest)), None
        tick = _tick(problem, due) if problem.size else None
        if tick is not None and tick > 4 * max(ROUNDING, self.noise):
            self.noise, self.tick = max(ROUNDING, self.noise), tick

    def of(self, plan: Plan) -> float:
        """Return the plan's value. As for the checker, a flight late by rounding is on time."""
        value = float((plan.start - self.due).max(initial=0.0))
        return value if value > self.problem.rounding else 0.0

    def within(self, limit: float) -> Problem:
        """Return the problem whose schedules are those with at most this value."""
        return with_deadlines(self.problem, self.due + limit)

    def rounded_down(self, limit: float) -> float:
        """Return the greatest limit on a tick that is no greater."""
        if self.tick is None:
            return limit
        return math.floor((limit + self.noise) / self.tick) * self.tick

    def next_after(self, limit: float) -> float:
        """Return the least value that is left once none up to the limit is possible."""
        return limit if self.tick is None else self.rounded_down(limit) + self.tick


def with_deadlines(problem: Problem, latest: Floats) -> Problem:
    """Return the problem with these latest starts as well as its own."""
    return problem._replace(latest=np.minimum(problem.latest, latest))


def _tick(problem: Problem, due: Floats) -> float | None:
    """Return a step of which the least value is a multiple, or None if there is none.

    Starting each flight of a schedule as soon as its order allows raises no lateness. Each start is
    then a release or the end of a closure, plus a chain of spacings. Costs and deadlines play no
    part in that.
    """
    moments = np.concatenate([problem.release, due, problem.closures[:, CLOSED_TO]])
    largest, moments = float(np.abs(moments).max()), moments - due[0]
    lengths = np.concatenate(
        [problem.duration, problem.separation, problem.between, problem.arc_gap], axis=None
    )
    tick = common_divisor(np.concatenate([moments, lengths]), largest)
    if tick is None:
        return None
    off = [np.abs(times - np.rint(times / tick) * tick).max() for times in (moments, lengths)]
    return tick if 2 * off[0] + problem.size * off[1] <= ROUNDING else None
