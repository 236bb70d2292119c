"""What the portfolio needs to know of an engine."""

from abc import ABC, abstractmethod

from runway_mip._exact.block.state import BlockState
from runway_mip._progress.search import Search


class Engine(ABC):
    """It records its plans and bounds in `block`, which during a turn is its own fork.

    Attributes
    ----------
    name
        What the result's `engines` calls a block that it closes.
    first_turn
        The work in which it can first do something useful. Cheap engines therefore go first.
    expected_gain
        The share of the gap that any turn may be hoped to close, whatever the last one did.
    """

    name: str
    first_turn: float
    expected_gain = 0.1

    def __init__(self, block: BlockState) -> None:
        self.block = block

    @property
    def search(self) -> Search:
        """The block's."""
        return self.block.search

    @property
    def bound(self) -> float:
        """The bound by whose rise its turns are judged."""
        return self.search.bound or 0.0

    def _standing(self, own_bound: float) -> float:
        """Return the block's gap as a share of the engine's own, which it must first make up."""
        cutoff, bound = self.block.cutoff, self.search.bound or 0.0
        if own_bound >= min(bound, cutoff):
            return 1.0
        return max(0.0, cutoff - bound) / (cutoff - own_bound)

    @property
    @abstractmethod
    def has_work(self) -> bool:
        """Whether a turn could achieve anything now."""

    @abstractmethod
    def take_turn(self, work: float) -> None:
        """Do about so much work."""
