"""The origin and unit of time in which a block is proven, so that doubles can decide it.

Every engine takes a limit as kept if it is missed by at most TOLERANCE. That is sound only while
all its rounding stays below TOLERANCE: that of the instance's own times, half a last digit for
each spacing along a chain of flights forward and back, and two times that count as one.

Counting from the block's first flight nearly always gives that, wherever the block lies. If not,
time is counted in a longer unit, a power of two. No schedule or cost changes, but the tolerance
grows with the unit. The block is then a relaxation: its bounds and its infeasibility hold, while a
plan that needs the wider tolerance is refused by the whole, which then stays unproven.
"""

import math
from typing import NamedTuple

import numpy as np

from runway_mip._arrays.problem import Plan, Problem
from runway_mip._problem.tolerances import ROUNDING, TOLERANCE, origin_near, resolution
from runway_mip._reductions.windows import ideal_starts, narrow


class Frame(NamedTuple):
    """Time t of the whole is `(t - origin) / unit` in the block."""

    origin: float = 0.0
    unit: float = 1.0

    def problem_in(self, problem: Problem) -> Problem:
        """Return the problem in the block's times."""
        if self == Frame():
            return problem
        origin, unit = self
        moments = ("release", "latest", "opens", "closes", "queued")
        lengths = ("duration", "separation", "between", "arc_gap")
        bands = np.array([1 / unit, unit, 1.0])
        return problem._replace(
            **{name: (getattr(problem, name) - origin) / unit for name in moments},
            **{name: getattr(problem, name) / unit for name in lengths},
            early=problem.early * bands,
            late=problem.late * bands,
            closures=(problem.closures - [0.0, origin, origin]) / [1.0, unit, unit],
            rounding=max(ROUNDING, problem.rounding / unit),
        )

    def plan_in(self, plan: Plan) -> Plan:
        """Return a plan of the whole's times in the block's."""
        return plan._replace(start=(plan.start - self.origin) / self.unit)

    def plan_out(self, plan: Plan) -> Plan:
        """Return a plan of the block's times in the whole's."""
        return plan._replace(start=plan.start * self.unit + self.origin)


def find_frame(problem: Problem) -> Frame:
    """Return a frame in which all rounding stays below TOLERANCE."""
    origin, useful = origin_near(float(ideal_starts(problem).min())), narrow(problem)
    largest = float(max(origin - useful.release.min(), useful.latest.max() - origin, 0.0))
    # `rounding` is two last digits. A release, a deadline and the start that it gives lose three
    # halves of one between them.
    error = 0.75 * problem.rounding + problem.size * math.ulp(largest) + 2 * resolution(largest)
    return Frame(origin, 2.0 ** max(0, math.ceil(math.log2(error / TOLERANCE))))


def with_exact_sums(problem: Problem) -> Problem:
    """Return the problem for a heuristic, which works on the whole and so has no such frame.

    Where rounding could build up along a queue, spacings are rounded down to whole last digits.
    Sums are then exact, and no spacing is short by as much as TOLERANCE.
    """
    digit = math.ulp(float(np.abs(ideal_starts(problem)).max()))
    if digit < ROUNDING or digit >= TOLERANCE:
        return problem
    lengths = ("duration", "separation", "between", "arc_gap")
    return problem._replace(
        **{name: np.floor(getattr(problem, name) / digit) * digit for name in lengths}
    )
