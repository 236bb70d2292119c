"""The engines of one block, and how much each is worth a turn."""

import time
from dataclasses import dataclass

from runway_mip._arrays.problem import Floats
from runway_mip._exact.bound.volume import Volume
from runway_mip._exact.engines.ascending import ByCounts, ByFlights, ByKinds
from runway_mip._exact.engines.branching import Branching
from runway_mip._exact.engines.engine import Engine
from runway_mip._exact.engines.fitting import Fitting
from runway_mip._exact.engines.improving import Improving
from runway_mip._exact.engines.modelling import Modelling
from runway_mip._exact.engines.slicing import Slicing
from runway_mip._exact.engines.sweeping import Sweeping
from runway_mip._exact.ground import Ground
from runway_mip._progress.search import Search


@dataclass(eq=False)
class Account:
    """What an engine has had of the clock, and how much of the gap its last turn closed."""

    engine: Engine
    spent: float = 0.0
    gain: float = 0.0
    is_running: bool = False

    @property
    def next_turn(self) -> float:
        """Each turn is as long as all before it, so none is lost in overheads or wastes much."""
        return max(self.spent, self.engine.first_turn)

    @property
    def worth(self) -> float:
        """The fall of the gap that a second of the next turn is expected to bring."""
        gap = self.engine.ground.cutoff - (self.engine.search.bound or 0.0)
        return (min(self.gain, gap) + self.engine.hope * gap) / self.next_turn

    def take_turn(self) -> None:
        """Run the engine, leaving half of the time that is left for others to build on it."""
        began, gap, granted = time.monotonic(), self._gap(), self.next_turn
        self.engine.take_turn(min(granted, max(self.engine.search.seconds_left() / 2, 0.1)))
        self.spent += max(time.monotonic() - began, granted / 2)
        # A turn that closed most of the gap cannot gain as much again.
        self.gain = max(0.0, gap - self._gap()) * self._gap() / gap if gap > 0 else 0.0

    def _gap(self) -> float:
        return max(0.0, self.engine.ground.cutoff - self.engine.bound)


class Prover:
    """The engines that suit a block, on one `Ground`."""

    def __init__(self, search: Search, multipliers: Floats | None = None) -> None:
        self.ground = ground = Ground(search)
        ground.check_limits()
        sweeping = Sweeping(ground)
        self._cheap = cheap = ByKinds(ground)
        if multipliers is not None:
            cheap.volume = Volume(multipliers, cheap.first_pace / 3)
        counts = ByCounts(ground)
        self._strong = ByFlights(cheap, counts)
        bounds = [cheap, self._strong, counts]
        modelling = Modelling(ground, lambda: sweeping.falls_short)
        fallbacks = [Branching(ground), Slicing(ground), modelling]
        engines = [Fitting(ground), sweeping, *bounds, Improving(ground), *fallbacks]
        self.accounts = [Account(engine) for engine in engines]

    @property
    def has_settled(self) -> bool:
        """Whether the bound has converged, by when the plan is seldom far from the best."""
        return (self._strong if self._strong.volume else self._cheap).has_converged

    @property
    def multipliers(self) -> Floats | None:
        """Those of the cheap bound, if it has begun."""
        volume = self._cheap.volume
        return None if volume is None else volume.multipliers

    def best_account(self) -> Account | None:
        """Return the engine that is most worth a turn, of those that could take one."""
        idle = (one for one in self.accounts if not one.is_running and one.engine.has_work)
        return max(idle, key=lambda account: account.worth, default=None)
