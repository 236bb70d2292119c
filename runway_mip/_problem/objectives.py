"""What an instance may ask to minimise.

Makespan and worst delay are both a *maximum lateness*: the most by which a flight finishes after a
due time. They differ only in those times.
"""

from collections.abc import Sequence
from typing import Literal, get_args

from runway_mip._problem.errors import InputError, shown
from runway_mip._problem.flight import Flight

Objective = Literal["cost", "makespan", "max-delay"]
OBJECTIVES: tuple[Objective, ...] = get_args(Objective)


def as_objective(value: object) -> Objective:
    """Return the objective of that name."""
    if not isinstance(value, str) or value not in OBJECTIVES:
        raise InputError(f"objective must be cost, makespan or max-delay, not {shown(value)}")
    return value


def due_times(flights: Sequence[Flight], objective: Objective) -> list[float]:
    """Return when each flight must finish for a makespan, or else a worst delay, of 0."""
    if objective == "makespan":
        return [min((flight.release for flight in flights), default=0.0)] * len(flights)
    return [flight.window[1] for flight in flights]


def require_cost(objective: Objective, what: str) -> None:
    """Refuse any objective but the sum of costs, for something that has no other."""
    if objective != "cost":
        raise InputError(
            f"{what} needs the objective cost, not {objective}: give --objective cost, "
            'or in Python replace(instance, objective="cost")'
        )
