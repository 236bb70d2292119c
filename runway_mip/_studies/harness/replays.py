"""A replay as one run of the harness."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from runway_mip._problem.checker import check
from runway_mip._problem.instance import Instance
from runway_mip._problem.schedule import Slot
from runway_mip._replanning.replay import Policy, Replay, follow
from runway_mip._replanning.step import Plans
from runway_mip._solving.result import Result


@dataclass(frozen=True)
class UserPlanner:
    """A user's function as a re-planner. It is given each step's derived instance alone."""

    method: str
    call: Callable[[Instance], Result]

    def plan(self, derived: Instance, old: Mapping[str, Slot], on_progress: object) -> Result:
        """Return the checker's word on the function's schedule."""
        return self.call(derived)


def replay_run(instance: Instance, policy: Policy, planner: Plans) -> Replay:
    """Return the replay with the status and the cost that a run has.

    A step with no schedule proves nothing of the instance, and the cost of half a day is no result.
    """
    replay = follow(instance, policy, planner)
    if replay.status == "feasible":
        return replace(replay, cost=check(instance, replay.schedule or ()).cost)
    return replace(
        replay, status="unknown", cost=None, real_cost=None, displacement=None, schedule=None
    )
