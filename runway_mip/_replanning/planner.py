"""Runs one of our methods on the derived instance of a step."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import cast

from runway_mip._problem.instance import Instance
from runway_mip._problem.schedule import Slot
from runway_mip._replanning.insertion import starting_point
from runway_mip._replanning.ties import MOST_COUNTED, least_moved, on_old_runways
from runway_mip._solving.result import Interrupted, Progress, Result
from runway_mip._solving.solve import check_options, solve

# Most steps are proven in far less.
_QUICK_SECONDS = 2.0
_MOST_UNSEEDED = 20
_SEED_ITERATIONS_PER_FLIGHT = 6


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
                schedule = least_moved(derived, result, old, self.time_limit - result.seconds)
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
            seed=self.seed,
            threads=self.threads,
            iterations=self.iterations,
            textbook=self.textbook,
            on_progress=on_progress,
        )
        start = None if self.method == "fifo" or self.textbook else starting_point(derived, old)
        if self.method != "exact" or self.iterations is not None:
            return run(self.method, self.time_limit, initial=start)
        # This loads numba, which `import runway_mip` should not wait for.
        from runway_mip._replanning.counted import solve_by_count

        # `exact` runs by the clock, and would choose among ties by it. So its engines and then its
        # heuristics first run by count, and by the clock only if that brings no quick proof.
        quick, size = min(_QUICK_SECONDS, self.time_limit / 3), len(derived.flights)
        stages: list[tuple[Callable[..., Result], float]] = []
        if size <= MOST_COUNTED:
            stages.append((partial(solve_by_count, derived, on_progress=on_progress), quick))
        if size > _MOST_UNSEEDED:
            iterations = _SEED_ITERATIONS_PER_FLIGHT * size
            stages.append((partial(run, "tabu", iterations=iterations), quick))
        stages += [(partial(run, "exact", iterations=0), quick), (partial(run, "exact"), math.inf)]
        spent, best = 0.0, None
        for stage, seconds in stages:
            seconds = max(0.0, min(seconds, self.time_limit - spent))
            try:
                result = stage(time_limit=seconds, initial=start)
            except Interrupted as interruption:
                raise Interrupted(self._after(interruption.result, spent, best)) from None
            best = self._after(result, spent, best)
            if best.status in ("optimal", "infeasible"):
                break
            spent, start = best.seconds, list(best.schedule or start or ())
        return cast(Result, best)

    def _after(self, result: Result, spent: float, earlier: Result | None) -> Result:
        """Return a stage's result as that of all the stages so far."""
        if earlier is None:
            return replace(result, method=self.method)
        later = (point._replace(seconds=spent + point.seconds) for point in result.progress)
        bounds = [bound for bound in (earlier.bound, result.bound) if bound is not None]
        return replace(
            result,
            seconds=spent + result.seconds,
            bound=max(bounds, default=None),
            progress=(*earlier.progress, *later),
        )
