"""What a solve returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from runway_mip._problem.schedule import Schedule, Slot

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


class Progress(NamedTuple):
    """The best cost and bound known some seconds into a solve."""

    seconds: float
    cost: float | None
    bound: float | None


class Move(NamedTuple):
    """A flight's change of start or runway in the step at ``now``, and its displacement."""

    now: float
    old: Slot
    new: Slot
    displacement: float


@dataclass(frozen=True, kw_only=True)
class Result:
    """The outcome of a solve. What is not known is None.

    Attributes
    ----------
    instance, method
        Their names. The method's has any parameters in brackets.
    status
        ``optimal``, ``feasible``, ``infeasible`` or ``unknown``.
    cost
        The objective, as the checker computed it; scaled under fair rules.
    real_cost
        The sum of the flights' own costs.
    bound
        No schedule has a lower objective, or a higher one if a model maximises it.
    seconds
        Wall-clock time, without compiling.
    work
        The work counted. As the ``work_limit``, it repeats a run that the clock ended.
    schedule
        A checked schedule, in order of start.
    reason
        Why there is no schedule, or why a method stopped short.
    conflict
        For an infeasible instance, the ids of a few flights that cannot all be served.
    engines
        How many blocks each engine of ``exact`` closed; ``open`` counts the rest.
    progress
        How the cost and the bound moved.
    statistics
        Of ``mip`` and ``solve_model``: ``solver``, ``rows``, ``columns``, ``binaries``, ``nodes``,
        ``lp_bound``, ``warm_start_cost`` and ``build_seconds``.
    displacement, moves
        After re-planning: what moving flights added to their costs, and who moved.
    """

    instance: str
    method: str
    status: Status
    seconds: float
    cost: float | None = None
    real_cost: float | None = None
    bound: float | None = None
    schedule: Schedule | None = None
    reason: str | None = None
    conflict: tuple[str, ...] = ()
    engines: Mapping[str, int] = field(default_factory=dict, hash=False)
    progress: tuple[Progress, ...] = field(default=(), repr=False)
    # For a certificate: each block's flights, its bound, and its multipliers if it has any.
    _parts: tuple[Any, ...] = field(default=(), repr=False, compare=False)
    displacement: float | None = None
    moves: tuple[Move, ...] = field(default=(), repr=False)
    work: float | None = None
    statistics: Mapping[str, Any] | None = field(default=None, hash=False, repr=False)

    @property
    def gap(self) -> float | None:
        """``(cost - bound) / cost``, which is 0 for a cost of 0, and never negative."""
        if self.cost is None or self.bound is None:
            return None
        if self.cost == 0:
            # Only an objective of the user's can have another bound there.
            return 0.0 if self.bound == 0 else None
        return abs((self.cost - self.bound) / self.cost)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a solve. ``result`` holds the best schedule and bound so far."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result
