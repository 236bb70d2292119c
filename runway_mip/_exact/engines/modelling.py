"""The Pyomo model, as the engine of last resort."""

from collections.abc import Callable

import numpy as np

from runway_mip._exact.engines.engine import Engine
from runway_mip._exact.ground import Ground

# With this much time, a model that HiGHS gives up on is too large or too finely scaled for it.
_AMPLE_SECONDS = 20.0


class Modelling(Engine):
    """HiGHS starts afresh in each turn, within the block's present limits."""

    name = "model"
    first_turn = 0.5

    def __init__(self, ground: Ground, is_needed: Callable[[], bool]) -> None:
        super().__init__(ground)
        self._is_needed = is_needed
        self._gave_up_at = -1

    @property
    def has_work(self) -> bool:
        """Whether the programmes need help, and the model has not failed on these limits."""
        return self._gave_up_at != self.ground.version and self._is_needed()

    def take_turn(self, seconds: float) -> None:
        """Solve the model for at most so long."""
        from runway_mip._model.method import solve_model

        search, plan = self.search, self.search.plan
        narrowed, version, cutoff = self.ground.narrowed, self.ground.version, self.ground.cutoff
        # The best plan gives HiGHS its cost to beat, so the limits are widened to hold it.
        release = np.minimum(narrowed.release, plan.start if plan else np.inf)
        latest = np.maximum(narrowed.latest, plan.start if plan else -np.inf)
        # The limits keep an optimum of the lowered rates, which the block's own may not share.
        own = self.ground.problem
        limited = own._replace(
            release=np.maximum(own.release, release), latest=np.minimum(own.latest, latest)
        )
        trial = search.child(limited, seconds, threads=max(1, search.options.threads - 1))
        if plan is not None:
            trial.offer(plan)
        solve_model(trial)
        if trial.plan is not None:
            search.offer(trial.plan)
        self.ground.prove(trial.bound or 0.0, cutoff)
        is_ample = seconds >= min(_AMPLE_SECONDS, search.seconds_left() / 3)
        if trial.is_closed or (trial.seconds_left() > seconds / 10 and is_ample):
            self._gave_up_at = version
