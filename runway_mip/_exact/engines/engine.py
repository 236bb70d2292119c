"""What the clock needs to know of an engine."""

from abc import ABC, abstractmethod

from runway_mip._exact.ground import Ground


class Engine(ABC):
    """It records its plans and bounds in the block's search.

    Attributes
    ----------
    name
        What the result's `engines` calls a block that it closes.
    first_turn
        The seconds in which it can first do something useful. Cheap engines therefore go first.
    hope
        The share of the gap that any turn may be hoped to close, whatever the last one did.
    """

    name: str
    first_turn: float
    hope = 0.1

    def __init__(self, ground: Ground) -> None:
        self.ground = ground
        self.search = ground.search

    @property
    def bound(self) -> float:
        """The bound by whose rise its turns are judged."""
        return self.search.bound or 0.0

    @property
    @abstractmethod
    def has_work(self) -> bool:
        """Whether a turn could achieve anything now."""

    @abstractmethod
    def take_turn(self, seconds: float) -> None:
        """Work for about so long."""
