"""The state of one search: its options, its clock, and the best plan and bound so far."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from runway_mip._arrays.evaluation import is_feasible, leading_order, plan_cost
from runway_mip._arrays.problem import Floats, Ints, Plan, Problem
from runway_mip._problem.tolerances import CLOSED_GAP
from runway_mip_heuristics.control import Control
from runway_mip_heuristics.timing.fixed_order import time_order


@dataclass(frozen=True, kw_only=True)
class Options:
    """What the user chose, and the two things that stop a search from outside."""

    deadline: float = math.inf
    cancelled: threading.Event = field(default_factory=threading.Event)
    seed: int = 0
    threads: int = 1
    iterations: int | None = None
    textbook: bool = False
    # Off only to test the proofs, which a good schedule found for them would flatter.
    heuristics: bool = True


class Part(NamedTuple):
    """Flights that cost at least `bound` on their own, and the multipliers that helped, if any."""

    flights: Ints
    bound: float
    multipliers: Floats | None


class Search:
    """Every method has the signature `method(search) -> None`, and reports through it.

    Attributes
    ----------
    plan, cost
        The best feasible plan, or None and infinity.
    bound
        No plan costs less; infinite if there is none, and None if nothing is proven.
    attempt
        The last plan offered that broke a rule: a start for a search, or a baseline's failure.
    reason
        Why the method stopped short, if it says.
    engines
        How many blocks each engine closed.
    parts
        The blocks whose bounds `exact` added up, as hints for a certificate.
    infeasible_flights
        Once the bound is infinite, flights that have no schedule even on their own.
    """

    def __init__(
        self,
        problem: Problem,
        options: Options,
        on_change: Callable[["Search"], None] | None = None,
    ) -> None:
        self.problem = problem
        self.options = options
        self.plan: Plan | None = None
        self.cost = math.inf
        self.bound: float | None = None
        self.attempt: Plan | None = None
        self.reason: str | None = None
        self.engines: dict[str, int] = {}
        self.parts: list[Part] = []
        self.infeasible_flights = np.arange(problem.size)
        self._on_change = on_change
        self._parent: Search | None = None
        self._is_abandoned = False
        self._lock = threading.RLock()

    @property
    def is_closed(self) -> bool:
        """Whether the plan is proven optimal, or the problem infeasible."""
        return self.bound is not None and self.bound >= self.cost * (1 - CLOSED_GAP)

    def seconds_left(self) -> float:
        """Return the time left, which is none after Ctrl-C."""
        if self.options.cancelled.is_set() or self._is_abandoned:
            return 0.0
        left = max(0.0, self.options.deadline - time.monotonic())
        return left if self._parent is None else min(left, self._parent.seconds_left())

    def abandon(self) -> None:
        """Leave this search and its children no time."""
        self._is_abandoned = True

    def should_stop(self) -> bool:
        """Return whether the search is closed or out of time."""
        return self.is_closed or self.seconds_left() <= 0

    def offer(self, plan: Plan) -> bool:
        """Keep the plan if it is feasible and the cheapest so far, and say whether it was."""
        cost = plan_cost(self.problem, plan)
        if cost >= self.cost:
            return False
        plan = Plan(plan.runway.copy(), plan.start.copy())
        if not is_feasible(self.problem, plan):
            self.attempt = plan
            return False
        with self._lock:
            if cost >= self.cost:
                return False
            self.plan, self.cost = plan, cost
            self._announce()
        return True

    def offer_retimed(self, plan: Plan) -> bool:
        """Offer the best times for the plan's order and runways, and say whether they were kept."""
        order = leading_order(self.problem, plan)
        timed = time_order(self.problem, order, plan.runway, min(1.0, self.seconds_left() / 4))
        return timed is not None and self.offer(timed)

    def prove(self, bound: float) -> None:
        """Record that no plan costs less than `bound`; infinity proves that there is none."""
        with self._lock:
            if self.bound is None or bound > self.bound:
                self.bound = max(0.0, bound)
                self._announce()

    def control(self, seconds: float = math.inf, iterations: int | None = None) -> Control:
        """Return the control of a heuristic that reports here and runs for at most so long."""
        until = time.monotonic() + seconds
        return Control(
            seed=self.options.seed,
            iterations=self.options.iterations if iterations is None else iterations,
            seconds_left=lambda: (
                0.0 if self.is_closed else min(self.seconds_left(), until - time.monotonic())
            ),
            on_improvement=self.offer,
        )

    def child(self, problem: Problem, seconds: float = math.inf, threads: int = 0) -> "Search":
        """Return a new search with these options, for at most so long and on so many threads."""
        deadline, threads = time.monotonic() + seconds, threads or self.options.threads
        child = Search(problem, replace(self.options, deadline=deadline, threads=threads))
        child._parent = self
        return child

    def _announce(self) -> None:
        if self._on_change is not None:
            self._on_change(self)
