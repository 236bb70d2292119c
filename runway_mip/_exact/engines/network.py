"""The arc-time-indexed network, as an engine."""

import math
from collections.abc import Iterator

import numpy as np

from runway_mip._arrays.evaluation import flight_costs
from runway_mip._exact.block.state import BlockState, Dual
from runway_mip._exact.engines.engine import Engine
from runway_mip._exact.engines.lagrangian import NETWORK, ByClasses
from runway_mip._exact.lagrangian.network.branch_and_price import branch_and_price
from runway_mip._exact.lagrangian.network.building import (
    Ticked,
    build_network,
    cost_table,
    in_ticks,
)
from runway_mip._exact.lagrangian.network.proof import Proof
from runway_mip._exact.lagrangian.network.relaxation import MOST_ARCS, MOST_NODES, OnePath
from runway_mip._exact.lagrangian.network.shared_load import SharedLoad
from runway_mip._exact.lagrangian.network.sublimation import sublimate_by_aims
from runway_mip._exact.lagrangian.volume import Volume
from runway_mip._problem.tolerances import TOLERANCE
from runway_mip._reductions.dominance import swap_kinds
from runway_mip._reductions.windows import lone_costs, narrow
from runway_mip._work import rates

# Each step of column generation takes the cube of this.
_MOST_FLIGHTS = 300
# The work of laying out an arc, in passes over it.
_BUILDING = 4


class NetworkEngine(Engine):
    """Each turn takes the search up where the last left it."""

    name = "network"
    first_turn = 0.03
    expected_gain = 0.25

    def __init__(self, block: BlockState) -> None:
        super().__init__(block)
        self._steps: Iterator[None] | None = None
        self._proof: Proof | None = None
        self._ticked: Ticked | None = None
        self._is_over = not _is_suited(block)
        self._sized_at, self._rounds = -1, 0
        # The programmes need flights that are alike, so without those it should not wait for them.
        self._is_favoured = (
            not self._is_over and 4 * swap_kinds(block.problem).max() > block.problem.size
        )
        if self._is_favoured:
            self.expected_gain = 3.0

    @property
    def has_work(self) -> bool:
        """Whether it has begun and not ended, or has a plan, multipliers and room to begin."""
        if self._is_over or self._steps is not None:
            return not self._is_over
        block, cheap = self.block, self.block.duals.get(ByClasses.relaxation)
        if cheap is None or not len(cheap.multipliers) or self.search.plan is None:
            return False
        if self._sized_at != block.version:
            self._sized_at, self._ticked = block.version, _in_ticks_if_small(block)
        if self._ticked is not None:
            building = _BUILDING * rates.NETWORK_ARC * self._ticked.most_arcs
            self.first_turn = max(NetworkEngine.first_turn, 2 * building)
        return self._ticked is not None

    @property
    def bound(self) -> float:
        """Its own, which may have to rise for a while before it is the block's."""
        return (self.search.bound or 0.0) if self._proof is None else self._proof.bound

    def take_turn(self, work: float) -> None:
        """Search so much."""
        budget = self.search.budget
        until, self._steps = budget.spent + work, self._steps or self._solve()
        while not self._is_over and budget.spent < until and not self.search.should_stop():
            self._is_over = next(self._steps, True) or False
            self._rounds += 1
            self.block.duals[NETWORK] = Dual(
                self._rounds, np.zeros(0), self.bound, math.inf, self._is_over, not self._is_over
            )
        self.expected_gain = NetworkEngine.expected_gain * (1 + self._is_favoured)
        self.expected_gain *= self._standing(self.bound) ** 2

    def _solve(self) -> Iterator[None]:
        problem, ticked = self.block.problem, self._ticked
        assert ticked is not None
        costs = cost_table(problem, ticked)
        network = build_network(problem, ticked, costs, MOST_ARCS)
        self.search.budget.charge(_BUILDING * rates.NETWORK_ARC * ticked.most_arcs)
        if network is None:
            return
        root = (
            SharedLoad(network, ticked, problem.runways)
            if problem.runways > 1
            else OnePath(network)
        )
        del network
        self._proof = proof = Proof(lambda: self.block, costs)
        volume = Volume(self.block.duals[ByClasses.relaxation].multipliers, ByClasses.first_pace)
        if not (yield from proof.ascend(root, volume)):
            return
        if problem.runways == 1:
            yield from sublimate_by_aims(proof, root, volume.multipliers)
        else:
            yield from branch_and_price(proof, root, volume.multipliers, costs)


def _is_suited(block: BlockState) -> bool:
    """Return whether the runways are alike, no rule ties them, and no flight gains by waiting."""
    problem = block.problem
    if problem.has_layout or problem.has_order_rules or not 2 < problem.size <= _MOST_FLIGHTS:
        return False
    at_release = flight_costs(problem, problem.release)
    return block.classes.hold.min() > TOLERANCE and bool(np.all(at_release <= lone_costs(problem)))


def _in_ticks_if_small(block: BlockState) -> Ticked | None:
    if block.tick is None:
        return None
    # The block's later releases would let a runway stand idle until them.
    limited = narrow(block.problem)._replace(latest=block.narrowed.latest)
    ticked = in_ticks(limited, block.tick)
    # Turning the network round takes several copies of it.
    most_arcs = 2 * MOST_ARCS if limited.runways == 1 else MOST_ARCS
    return ticked if 0 < ticked.cells <= MOST_NODES and ticked.most_arcs <= most_arcs else None
