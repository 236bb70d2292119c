"""What the reports of re-planning are made from."""

from typing import NamedTuple

from runway_mip._problem.schedule import Schedule


class OldPlan(NamedTuple):
    """What a step began with: the old schedule, the time, the freeze time and the weight."""

    schedule: Schedule
    now: float
    freeze: float
    weight: float
