"""Runs one of our methods on the derived instance of a step."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

from runway_mip._problem.instance import Instance
from runway_mip._problem.schedule import Slot
from runway_mip._replanning.derived import starting_point
from runway_mip._replanning.ties import least_moved, on_old_runways
from runway_mip._solving.result import Interrupted, Progress, Result
from runway_mip._solving.solve import check_options, solve

# Most steps are proven in milliseconds. Only a step that outlasts this calls on the heuristics.
_UNAIDED_SECONDS = 2.0
_LEAST_TIE_SECONDS = 1.0


@dataclass(frozen=True, kw_only=True)
class Planner:
    """A method of `solve`, with its options."""

    method: str
    time_limit: float
    seed: int = 0
    threads: int | None = None
    iterations: int | None = None
    textbook: bool = False

    def __post_init__(self) -> None:
        # A step may end before it solves, and a bad option must not go unseen then.
        check_options(
            self.method, self.time_limit, self.seed, self.threads, self.iterations, self.textbook
        )

    def plan(
        self,
        derived: Instance,
        old: Mapping[str, Slot],
        on_progress: Callable[[Progress], None] | None = None,
    ) -> Result:
        """Solve from the old plan, and then move as little as the cost allows."""
        result = self._solve(derived, old, on_progress)
        if (schedule := result.schedule) is None:
            return result
        began = time.monotonic()
        try:
            if result.status == "optimal":
                left = self.time_limit - result.seconds
                seconds = min(left, max(_LEAST_TIE_SECONDS, 2 * result.seconds))
                schedule = least_moved(derived, schedule, old, seconds)
            schedule = on_old_runways(derived, schedule, old)
        except KeyboardInterrupt:
            raise Interrupted(result) from None
        return replace(result, schedule=schedule, seconds=result.seconds + time.monotonic() - began)

    def _solve(
        self,
        derived: Instance,
        old: Mapping[str, Slot],
        on_progress: Callable[[Progress], None] | None,
    ) -> Result:
        run = partial(
            solve,
            derived,
            self.method,
            seed=self.seed,
            threads=self.threads,
            iterations=self.iterations,
            textbook=self.textbook,
            initial=None
            if self.method == "fifo" or self.textbook
            else starting_point(derived, old),
            on_progress=on_progress,
        )
        if self.method != "exact" or self.iterations is not None:
            return run(self.time_limit)
        # The heuristics in `exact` run by the clock, and would choose among ties by it.
        first = run(min(_UNAIDED_SECONDS, self.time_limit / 2), iterations=0)
        if first.status in ("optimal", "infeasible"):
            return first
        left = max(0.0, self.time_limit - first.seconds)
        second = run(left, initial=first.schedule or starting_point(derived, old))
        return replace(second, seconds=first.seconds + second.seconds)
