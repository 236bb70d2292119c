"""What the engines of one block share: its incumbent, its limits, and the bound on the rest.

Every rule that narrows the limits keeps one and the same optimum, if that beats the cutoff: of
those on the ticks, the one that starts earliest in sum and then follows the priority of
`dominance`. So each engine may build on what the others have found.
"""

import copy
import math
from typing import NamedTuple

import numpy as np

from runway_mip._arrays.evaluation import flight_costs
from runway_mip._arrays.pieces import cost_pieces
from runway_mip._arrays.problem import Floats, Problem
from runway_mip._exact.block.completion import Completion, lone_completion
from runway_mip._exact.block.overload import overloaded_flights
from runway_mip._exact.block.rate_cap import highest_rate, with_rates_up_to
from runway_mip._exact.block.spacing_classes import spacing_classes
from runway_mip._exact.block.streams import find_streams
from runway_mip._problem.tolerances import CLOSED_GAP, SAME_COST, TIE, resolution, steepest_rate
from runway_mip._progress.search import Search
from runway_mip._reductions.tick import common_tick
from runway_mip._reductions.windows import has_empty_window, lone_costs, narrow
from runway_mip._work import rates
from runway_mip._work.budget import Budget


class Tightened(NamedTuple):
    """The starts that a schedule below the cutoff can use, and the bound on what remains of one."""

    release: Floats
    latest: Floats
    completion: Completion


class Dual(NamedTuple):
    """How far the ascent of one relaxation has got, after so many `rounds`."""

    rounds: int
    multipliers: Floats
    bound: float
    cell_width: float
    has_converged: bool
    has_work: bool


class BlockState:
    """Each turn works on a `fork`, which the block then `join`s. So tables are never changed.

    Attributes
    ----------
    problem
        The block's, with no rate too steep for a proof; see `rate_cap`.
    completion
        From the relaxation with the highest bound.
    duals
        By relaxation, for those that have begun.
    needs_mip
        No dynamic programme is left that could end the proof, however wide it ran.
    version
        Rises whenever a dynamic programme could do better than before.
    """

    def __init__(self, search: Search) -> None:
        self.search = search
        near = narrow(search.problem, search.cost)
        dearest = np.maximum(flight_costs(near, near.release), flight_costs(near, near.latest))
        self._ceiling = 1.01 * float(dearest.sum()) + 1.0 if search.cost == math.inf else math.inf
        cost = self._cost = self._narrowed_for = min(search.cost, self._ceiling)
        largest_time = float(max(np.abs(near.release).max(), np.abs(near.latest).max()))
        self.resolution = resolution(largest_time)
        self.problem = problem = with_rates_up_to(search.problem, steepest_rate(cost, largest_time))
        self._doubt = highest_rate(problem) * self.resolution + SAME_COST * cost
        self._narrowed = near if problem is search.problem else narrow(problem, search.cost)
        self.classes, self.pieces = spacing_classes(problem), cost_pieces(problem)
        self.streams, self.lone_costs = find_streams(problem, self.classes), lone_costs(problem)
        self.completion = lone_completion(self.lone_costs, self.streams)
        self.duals: dict[str, Dual] = {}
        self.needs_mip = False
        self.version = 0
        self._completion_bound = float(self.lone_costs.sum())
        # Forks share it, so that whichever needs the tick first finds it for all.
        self._tick: list[float | None] = []
        search.budget.charge(250 * rates.CALL + 300 * rates.ENTRY * problem.size)

    def fork(self, budget: Budget) -> "BlockState":
        """Return a copy that goes on by itself, on another budget."""
        fork = copy.copy(self)
        fork.search, fork.duals = self.search.fork(budget), dict(self.duals)
        return fork

    def within(self, release: Floats, latest: Floats) -> "BlockState":
        """Return a copy whose bounds speak only of the schedules within those limits."""
        inner = self.fork(self.search.budget)
        inner.adopt(Tightened(release, latest, self.completion), -math.inf)
        return inner

    def join(self, fork: "BlockState") -> None:
        """Take in what a fork has found."""
        self.version += fork.search.cost < self.search.cost
        self.search.join(fork.search)
        self.needs_mip |= fork.needs_mip
        for name, dual in fork.duals.items():
            if name not in self.duals or dual.rounds > self.duals[name].rounds:
                self.duals[name] = dual
        if fork._narrowed is not self._narrowed or fork.completion is not self.completion:
            limits = fork._narrowed.release, fork._narrowed.latest
            self.adopt(Tightened(*limits, fork.completion), fork._completion_bound)

    @property
    def tick(self) -> float | None:
        """See `common_tick`."""
        if not self._tick:
            self._tick.append(common_tick(self.problem))
        return self._tick[0]

    @property
    def cutoff(self) -> float:
        """The cost to beat. With no plan yet, it is more than any plan can cost."""
        return min(self.search.cost * (1 - TIE), self._ceiling)

    @property
    def is_outdated(self) -> bool:
        """Whether the cost has fallen so far that the rates must be capped again."""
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
            and overloaded_flights(self.problem, self.classes.hold) is not None
        ):
            self.prove(math.inf)

    def prove(self, bound: float, cutoff: float = math.inf) -> None:
        """Record a bound that holds among the schedules below the present cutoff and that one."""
        bound = min(bound, cutoff, self.cutoff)
        self.search.prove(math.inf if bound >= self._ceiling else bound - self._doubt)

    def adopt(self, tightened: Tightened, bound: float) -> None:
        """Take a relaxation's limits, and its completion if its bound is the highest."""
        self._keep_within(tightened.release, tightened.latest)
        if bound >= self._completion_bound and tightened.completion is not self.completion:
            self.completion, self._completion_bound = tightened.completion, bound
            self.version += 1
        if has_empty_window(self._narrowed):
            self.prove(math.inf)

    def _keep_within(self, release: Floats, latest: Floats) -> None:
        old = self._narrowed
        if np.any(release > old.release) or np.any(latest < old.latest):
            self._narrowed = old._replace(
                release=np.maximum(old.release, release), latest=np.minimum(old.latest, latest)
            )
            self.version += 1
