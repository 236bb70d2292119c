"""The Pyomo model, as the engine of last resort."""

import numpy as np

from runway_mip._exact.block.state import BlockState
from runway_mip._exact.engines.engine import Engine
from runway_mip._model.parameters import MipParameters
from runway_mip._model.proof import Proof


class MipEngine(Engine):
    """HiGHS starts afresh in each turn, within the block's present limits."""

    name = "model"
    first_turn = 0.5

    def __init__(self, block: BlockState) -> None:
        super().__init__(block)
        self._gave_up_at = -1

    @property
    def has_work(self) -> bool:
        """Whether the programmes need help, and the model has not failed on these limits."""
        return self._gave_up_at != self.block.version and self.block.needs_mip

    def take_turn(self, work: float) -> None:
        """Solve the model with at most so much work."""
        search, plan = self.search, self.search.plan
        narrowed, version, cutoff = self.block.narrowed, self.block.version, self.block.cutoff
        # The best plan gives HiGHS its cost to beat, so the limits are widened to hold it.
        release = np.minimum(narrowed.release, plan.start if plan else np.inf)
        latest = np.maximum(narrowed.latest, plan.start if plan else -np.inf)
        # The limits keep an optimum of the lowered rates, which the block's own may not share.
        own = self.block.problem
        limited = own._replace(
            release=np.maximum(own.release, release), latest=np.minimum(own.latest, latest)
        )
        trial = search.child(limited, work, threads=1)
        if plan is not None:
            trial.offer(plan)
        Proof(trial, MipParameters()).take_turn()
        if trial.plan is not None:
            search.offer(trial.plan)
        self.block.prove(trial.bound or 0.0, cutoff)
        if trial.is_closed or not trial.budget.is_spent():
            self._gave_up_at = version
