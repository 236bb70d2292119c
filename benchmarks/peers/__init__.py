"""Other solvers. Their clocks start once the model is built."""

from typing import NamedTuple

from runway_mip import Slot


class Answer(NamedTuple):
    """What a peer claims. It has not been checked."""

    status: str
    seconds: float
    bound: float | None = None
    cost: float | None = None
    schedule: tuple[Slot, ...] = ()
