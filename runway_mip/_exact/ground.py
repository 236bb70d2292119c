"""What the engines of one block share: its cost to beat, its limits, and the bound on the rest.

Every rule that narrows the limits keeps one and the same optimum, if that beats the cutoff: of
those on the ticks, the one that starts earliest in sum and then follows the priority of
`dominance`. So each engine may build on what the others have found.
"""

import math
import threading
from functools import cached_property

import numpy as np

from runway_mip._arrays.evaluation import flight_costs
from runway_mip._arrays.pieces import cost_pieces
from runway_mip._arrays.problem import Floats, Problem
from runway_mip._exact.bound.completion import lone_completion
from runway_mip._exact.bound.lanes import find_lanes
from runway_mip._exact.bound.relaxation import Tightened
from runway_mip._exact.gaps import find_gaps
from runway_mip._exact.overload import overloaded_flights
from runway_mip._exact.precision import highest_rate, with_rates_up_to
from runway_mip._problem.tolerances import CLOSED_GAP, SAME_COST, TIE, resolution, steepest_rate
from runway_mip._progress.search import Search
from runway_mip._reductions.tick import common_tick
from runway_mip._reductions.windows import has_empty_window, lone_costs, narrow


class Ground:
    """Engines on two threads may use it at once, so its tables are replaced and never changed.

    Attributes
    ----------
    problem
        The block's, with no rate too steep for a proof; see `precision`.
    completion
        From the relaxation with the highest bound.
    version
        Rises whenever a sweep could do better than before.
    """

    def __init__(self, search: Search) -> None:
        self.search = search
        near = narrow(search.problem, search.cost)
        dearest = np.maximum(flight_costs(near, near.release), flight_costs(near, near.latest))
        self._ceiling = 1.01 * float(dearest.sum()) + 1.0 if search.cost == math.inf else math.inf
        cost = self._cost = self._narrowed_for = min(search.cost, self._ceiling)
        largest_time = float(max(np.abs(near.release).max(), np.abs(near.latest).max()))
        self.resolution = resolution(largest_time)
        self.problem = with_rates_up_to(search.problem, steepest_rate(cost, largest_time))
        self._doubt = highest_rate(self.problem) * self.resolution + SAME_COST * cost
        self._narrowed = (
            near if self.problem is search.problem else narrow(self.problem, search.cost)
        )
        self.gaps, self.pieces = find_gaps(self.problem), cost_pieces(self.problem)
        self.lanes, self.lone_costs = (
            find_lanes(self.problem, self.gaps),
            lone_costs(self.problem),
        )
        self.completion = lone_completion(self.lone_costs, self.lanes)
        self.version = 0
        self._completion_bound = float(self.lone_costs.sum())
        self._lock = threading.Lock()

    @cached_property
    def tick(self) -> float | None:
        """See `common_tick`."""
        return common_tick(self.problem)

    @property
    def cutoff(self) -> float:
        """The cost to beat. With no plan yet, it is more than any plan can cost."""
        return min(self.search.cost * (1 - TIE), self._ceiling)

    @property
    def is_outdated(self) -> bool:
        """Whether the cost has fallen so far that the rates must be lowered again."""
        return self.search.cost < self._cost and self._doubt > CLOSED_GAP / 2 * self.search.cost

    @property
    def narrowed(self) -> Problem:
        """The problem within its present limits."""
        if (cost := self.search.cost) < self._narrowed_for:
            self._narrowed_for = cost
            affordable = narrow(self.problem, cost)
            self._keep_within(affordable.release, affordable.latest)
        return self._narrowed

    def check_limits(self) -> None:
        """Prove what the flights' limits show by themselves."""
        self.prove(float(self.lone_costs.sum()))
        is_stuck = has_empty_window(self.narrowed)
        if is_stuck or (
            self.search.plan is None
            and overloaded_flights(self.problem, self.gaps.hold) is not None
        ):
            self.prove(math.inf)

    def prove(self, bound: float, cutoff: float = math.inf) -> None:
        """Record a bound that holds among the schedules below the present cutoff and that one."""
        bound = min(bound, cutoff, self.cutoff)
        self.search.prove(math.inf if bound >= self._ceiling else bound - self._doubt)

    def adopt(self, tightened: Tightened, bound: float) -> None:
        """Take a relaxation's limits, and its completion if its bound is the highest."""
        self._keep_within(tightened.release, tightened.latest)
        with self._lock:
            if bound >= self._completion_bound:
                self.completion, self._completion_bound = tightened.completion, bound
        if has_empty_window(self._narrowed):
            self.prove(math.inf)

    def _keep_within(self, release: Floats, latest: Floats) -> None:
        with self._lock:
            old = self._narrowed
            self._narrowed = old._replace(
                release=np.maximum(old.release, release), latest=np.minimum(old.latest, latest)
            )
            self.version += 1
