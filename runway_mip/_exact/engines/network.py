"""Successive sublimation of the arc-time-indexed network, as an engine."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from runway_mip._arrays.evaluation import flight_costs
from runway_mip._arrays.problem import Floats, Ints
from runway_mip._exact.block.state import BlockState
from runway_mip._exact.engines.engine import Engine
from runway_mip._exact.engines.lagrangian import ByClasses
from runway_mip._exact.lagrangian.network.building import (
    Ticked,
    build_network,
    cost_table,
    in_ticks,
)
from runway_mip._exact.lagrangian.network.paths import Network, in_series
from runway_mip._exact.lagrangian.network.relaxation import NetworkRelaxation
from runway_mip._exact.lagrangian.volume import Volume
from runway_mip._problem.tolerances import TIE, TOLERANCE
from runway_mip._reductions.tick import common_divisor
from runway_mip._reductions.windows import lone_costs
from runway_mip._work import rates
from runway_mip_heuristics.timing.fixed_order import time_order
import os
V=os.environ.get("V")
def K(n,d): return float(os.environ.get(n,d))

# An arc takes 4 bytes and a node 70, and three networks are held at once.
_MOST_ARCS, _MOST_NODES = 40_000_000, 4_000_000
_MOST_FLIGHTS = 300
# Between two reductions of the network.
_STEPS = 10
_NO_FLIGHTS = np.zeros(0, dtype=np.int64)


class NetworkEngine(Engine):
    """It raises the bound in the whole network, and then looks for schedules below an aim.

    The networks grow exponentially with the aim, so it rises by steps (Tanaka and Araki, 2013).
    """

    name = "network"
    first_turn = 0.05
    expected_gain = K("G",0.25)

    def __init__(self, block: BlockState) -> None:
        super().__init__(block)
        self._steps: Iterator[None] | None = None
        self._is_over = False
        self._ticked: Ticked | None = None
        self._checked_at = -1
        self._cost_unit = 0.0
        self._bound = -math.inf

    @property
    def has_work(self) -> bool:
        """Whether it has begun and not ended, or the block suits it and has multipliers."""
        if self._steps is not None:
            return not self._is_over
        block, cheap = self.block, self.block.duals.get(ByClasses.relaxation)
        if cheap is None or not len(cheap.multipliers) or self.search.plan is None:
            return False
        if self._checked_at != block.version:
            self._checked_at, self._ticked = block.version, _in_ticks_if_suited(block)
            if self._ticked is not None:
                building = 4 * rates.NETWORK_ARC * self._ticked.most_arcs
                self.first_turn = max(NetworkEngine.first_turn, building)
        return self._ticked is not None

    @property
    def bound(self) -> float:
        """Its own, which may have to rise for a while before it is the block's."""
        return max(0.0, self._bound) if self._bound > -math.inf else self.search.bound or 0.0

    def take_turn(self, work: float) -> None:
        """Go on from where the last turn ended."""
        budget = self.search.budget
        until, self._steps = budget.spent + work, self._steps or self._solve()
        while not self._is_over and budget.spent < until and not self.search.should_stop():
            self._is_over = next(self._steps, True) or False

    def _solve(self) -> Iterator[None]:
        problem, ticked = self.block.problem, self._ticked
        assert ticked is not None
        costs = cost_table(problem, ticked)
        self._cost_unit = common_divisor(costs.ravel(), float(costs.max())) or 0.0
        network = build_network(problem, ticked, costs, _MOST_ARCS)
        self.search.budget.charge(3 * rates.NETWORK_ARC * ticked.most_arcs)
        if network is None:
            return
        root = NetworkRelaxation(network, problem.runways)
        del network, costs
        volume = Volume(self.block.duals[ByClasses.relaxation].multipliers, K("P0",0.1))
        yield from self._ascend(root, volume)
        rise = (self.block.cutoff - self._bound) / K("R0",4)
        while True:
            aim = min(self.block.cutoff, self._bound + max(rise, self._cost_unit))
            began = self.search.budget.spent
            if V: print("aim",aim,self._bound,self.block.cutoff)
            has_room = yield from self._sublimate(root.network, volume.multipliers, aim)
            if self._bound < aim and (has_room or rise <= max(self._cost_unit, 1e-4 * aim)):
                return
            rise *= (2 if self.search.budget.spent - began < K("W",0.3) else 1) if has_room else 1 / 4

    def _ascend(self, relaxation: NetworkRelaxation, volume: Volume) -> Iterator[None]:
        """Raise the bound and remove arcs in turn, until that closes little of the gap."""
        gaps = [math.inf] * int(K("ST",8))
        while not volume.has_stalled:
            if self._step(relaxation, volume, math.inf):
                self._reduce(relaxation, volume, math.inf, _NO_FLIGHTS)
            yield
            gaps.append(self.block.cutoff - volume.bound)
            if gaps[-1] > K("SG",0.95) * gaps[-1-int(K("ST",8))]:
                return

    def _sublimate(
        self, network: Network, multipliers: Floats, aim: float
    ) -> Generator[None, None, bool]:
        """Track flights until no path is below the aim, or one is a schedule. False if no room."""
        runways = self.block.problem.runways
        relaxation, volume = NetworkRelaxation(network, runways), Volume(multipliers, K("P1",0.03))
        self._reduce(relaxation, volume, aim, _NO_FLIGHTS)
        relaxation = NetworkRelaxation(in_series(relaxation.network, runways), 1)
        while self._step(relaxation, volume, aim):
            yield
            if not self._reduce(relaxation, volume, aim, _NO_FLIGHTS):
                return False
            tracked = _next_to_track(relaxation, volume.multipliers)
            if not len(tracked):
                break
            if not self._reduce(relaxation, volume, aim, tracked):
                return False
            volume = Volume(volume.multipliers, K("P1",0.03))
            yield
        return True

    def _step(self, relaxation: NetworkRelaxation, volume: Volume, aim: float) -> bool:
        """Take a few steps, and record what they show. Return whether the bound is below the aim."""
        search, aim = self.search, min(aim, self.block.cutoff)

        def goes_on(steps: int) -> bool:
            return steps < K("S",_STEPS) and not search.should_stop()

        volume.ascend(relaxation, aim, goes_on, search.budget)
        self._offer(relaxation)
        aim = min(aim, self.block.cutoff)
        is_reached = volume.bound > self._dearest(aim)
        self._bound = max(self._bound, aim if is_reached else self._rounded_up(volume.bound))
        self.block.prove(self._bound)
        if V: print("  ",len(relaxation.network.flight),len(relaxation.network.head),round(volume.bound,2),aim,round(search.budget.spent,2))
        return not is_reached

    def _reduce(
        self, relaxation: NetworkRelaxation, volume: Volume, aim: float, tracked: Ints
    ) -> bool:
        if len(relaxation.network.flight) << len(tracked) > _MOST_NODES:
            return False
        dearest = self._dearest(min(aim, self.block.cutoff))
        has_room = relaxation.reduce(volume.multipliers, dearest, tracked, _MOST_ARCS)
        self.search.budget.charge(relaxation.work)
        return has_room

    def _offer(self, relaxation: NetworkRelaxation) -> None:
        problem, path = self.block.problem, relaxation.path
        is_flight = path < problem.size
        if np.array_equal(np.sort(path[is_flight]), np.arange(problem.size)):
            runway = np.cumsum(~is_flight)[is_flight][np.argsort(path[is_flight])]
            if plan := time_order(problem, path[is_flight], runway, self.search.budget):
                self.search.offer(plan)

    def _rounded_up(self, bound: float) -> float:
        """Every path costs a whole number of units."""
        unit = self._cost_unit
        return unit * math.ceil(bound * (1 - TIE / 4) / unit) * (1 - TIE/4) if unit else bound

    def _dearest(self, aim: float) -> float:
        """Return the most that a path below the aim can cost."""
        unit = self._cost_unit
        return unit * (math.ceil(aim / unit) - 1) * (1 + TIE/2) if unit else aim


def _in_ticks_if_suited(block: BlockState) -> Ticked | None:
    problem, narrowed = block.problem, block.narrowed
    if problem.has_layout or problem.has_order_rules or not 2 < problem.size <= _MOST_FLIGHTS:
        return None
    if np.any(flight_costs(narrowed, narrowed.release) > lone_costs(narrowed)):
        return None
    if block.classes.hold.min() <= TOLERANCE or block.tick is None:
        return None
    ticked = in_ticks(narrowed, block.tick)
    fits = ticked.cells <= _MOST_NODES and ticked.most_arcs <= 2 * _MOST_ARCS
    return ticked if fits else None


def _next_to_track(relaxation: NetworkRelaxation, multipliers: Floats) -> Ints:
    """Return a few flights that the shortest path repeats, or else leaves out, with few nodes."""
    missing, flight = relaxation.evaluate(multipliers)[1], relaxation.network.flight
    wrong = np.flatnonzero(missing)
    ranked = wrong[np.lexsort((np.bincount(flight, minlength=len(missing))[wrong], missing[wrong] > 0))]
    return ranked[: int(np.clip(math.log2(_MOST_NODES / len(flight)), 1, K("T",3)))]
