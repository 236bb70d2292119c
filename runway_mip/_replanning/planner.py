"""Runs one of our methods on the derived instance of a step."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from runway_mip._problem.instance import Instance
from runway_mip._problem.schedule import Slot
from runway_mip._replanning.insertion import starting_point
from runway_mip._replanning.ties import least_moved, on_old_runways
from runway_mip._solving.methods import choose
from runway_mip._solving.result import Interrupted, Progress, Result
from runway_mip._solving.solve import check_options, solve


@dataclass(frozen=True, kw_only=True)
class Planner:
    """A method of `solve`, with its options. The method's label holds any parameters."""

    method: str
    time_limit: float
    seed: int = 0
    threads: int | None = None
    iterations: int | None = None
    textbook: bool = False
    work_limit: float | None = None

    def __post_init__(self) -> None:
        # A step may end before it solves, and a bad option must not go unseen then.
        options = (self.seed, self.threads, self.iterations, self.textbook, self.work_limit)
        check_options(choose(self.method), self.time_limit, *options)

    def plan(
        self,
        derived: Instance,
        old: Mapping[str, Slot],
        on_progress: Callable[[Progress], None] | None = None,
    ) -> Result:
        """Solve from the old plan, and then move as little as the cost allows."""
        has_start = choose(self.method).name != "fifo" and not self.textbook
        result = solve(
            derived,
            self.method,
            self.time_limit,
            seed=self.seed,
            threads=self.threads,
            iterations=self.iterations,
            initial=starting_point(derived, old) if has_start else None,
            textbook=self.textbook,
            on_progress=on_progress,
            work_limit=self.work_limit,
        )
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
