"""What the reports of re-planning are made from."""

from collections.abc import Iterable
from typing import NamedTuple

from runway_mip._problem.schedule import Schedule
from runway_mip._solving.result import Move


class OldPlan(NamedTuple):
    """What a step began with: the old schedule, the time, the freeze time and the weight."""

    schedule: Schedule
    now: float
    freeze: float
    weight: float


def move_rows(moves: Iterable[Move]) -> list[dict[str, object]]:
    """Return the moves as they are written in JSON."""
    return [
        {
            "id": new.id,
            "now": now,
            "old_runway": old.runway,
            "old_start": old.start,
            "runway": new.runway,
            "start": new.start,
            "displacement": displacement,
        }
        for now, old, new, displacement in moves
    ]
