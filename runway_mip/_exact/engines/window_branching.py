"""Branch and bound on time windows (Gélinas, Desrochers, Desrosiers and Solomon, 1995).

On several runways the Lagrangian bound mixes paths that no schedule could combine. Each branch has
the flight on which they disagree most start by some time, or after it.

A node is the block within narrower limits. The optimum that `BlockState` keeps lies in one of any
two branches, and there every engine's rules hold as they are. So the least of the nodes' bounds is
a bound, whatever those rules make of the other nodes.
"""

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np

from runway_mip._arrays.problem import Bools, Floats
from runway_mip._exact.block.state import BlockState, Dual
from runway_mip._exact.engines.dp import DpEngine
from runway_mip._exact.engines.engine import Engine
from runway_mip._exact.engines.lagrangian import ByFlights
from runway_mip._exact.lagrangian.grid import Grid
from runway_mip._exact.lagrangian.mean_starts import MeanStarts, WatchedPaths
from runway_mip._exact.lagrangian.relaxation import Paths
from runway_mip._exact.lagrangian.volume import Volume
from runway_mip._exact.parameters import ExactParameters
from runway_mip._problem.tolerances import TOLERANCE

# A longer block has so many places to mend that its tree would gain nothing.
_MOST_FLIGHTS = 250
# Of the volume algorithm in each node. The tree gains as much with half or twice as many.
_STEPS, _PACE = 50, 0.1
# A node aims at most at this multiple of its bound, or a poor schedule would make steps too long.
_HIGHEST_AIM = 1.15
# The programmes get this share of the work, to find schedules and close narrow nodes.
_DP_SHARE, _DP_WIDTH = 0.1, 200


class _Node(NamedTuple):
    """The limits on the starts, with its parent's bound and multipliers."""

    bound: float
    number: int
    release: Floats
    latest: Floats
    volume: Volume


class _NodeBound(ByFlights):
    def __init__(self, block: BlockState, parent: Volume) -> None:
        super().__init__(block)
        self.volume, self.means = parent.fork(_PACE), MeanStarts(block.narrowed.release)

    def _target(self, volume: Volume | Dual) -> float:
        near = _HIGHEST_AIM * (self.search.bound or math.inf)
        return min(near, self.block.cutoff)

    def _paths(self, grid: Grid, goes_first: Bools) -> Paths:
        return WatchedPaths(grid, goes_first, self.means)


class WindowBranching(Engine):
    """The node with the least bound goes first, and of those the newest."""

    name = "windows"
    first_turn = 0.1
    expected_gain = 0.25

    def __init__(self, block: BlockState, parameters: ExactParameters = ExactParameters()) -> None:
        super().__init__(block)
        self._parameters = parameters
        self._heap: list[_Node] | None = None
        self._numbers = itertools.count(-1, -1)
        # The least bound of the nodes that are closed, or could not be split.
        self._floor = math.inf
        self._work = self._dp_work = 0.0

    @property
    def has_work(self) -> bool:
        """Whether the paths by flights have converged, and a node could still raise the bound."""
        if self._heap is not None:
            return bool(self._heap) and max(self._heap[0].bound, self.bound) < self._floor
        root, problem = self.block.duals.get(ByFlights.relaxation), self.block.problem
        is_suited = problem.runways > 1 and problem.size <= _MOST_FLIGHTS
        has_root = root is not None and root.has_converged and len(root.multipliers) > 0
        return is_suited and has_root and self.search.plan is not None

    def take_turn(self, work: float) -> None:
        """Search so much."""
        search, until = self.search, self.search.budget.spent + work
        if self._heap is None:
            narrowed, root = self.block.narrowed, self.block.duals[ByFlights.relaxation]
            self._heap = [
                _Node(0.0, 0, narrowed.release, narrowed.latest, Volume(root.multipliers, _PACE))
            ]
        while self.has_work and search.budget.spent < until and not search.should_stop():
            for child in self._visit(heapq.heappop(self._heap)):
                heapq.heappush(self._heap, child)
            search.prove(min(self._floor, self._heap[0].bound if self._heap else math.inf))

    def _visit(self, node: _Node) -> list[_Node]:
        """Bound a node, and return its branches."""
        budget, began = self.search.budget, self.search.budget.spent
        inner = self.block.within(node.release, node.latest)
        inner.search.prove(node.bound)
        relaxed, children = _NodeBound(inner, node.volume), []
        if not inner.search.is_closed:
            relaxed.ascend(lambda steps: steps < _STEPS and not inner.search.should_stop())
        if not inner.search.is_closed:
            children = self._branches(relaxed)
            if not children or self._dp_work < _DP_SHARE * self._work:
                self._run_programme(inner)
        self._work += budget.spent - began
        bound = inner.search.bound or 0.0
        if inner.search.is_closed or not children:
            self._floor = min(self._floor, bound)
            return []
        return [child._replace(bound=bound) for child in children]

    def _run_programme(self, inner: BlockState) -> None:
        began, engine = self.search.budget.spent, DpEngine(inner, self._parameters)
        if engine.has_work:
            engine.run_pass(min(_DP_WIDTH, self._parameters.beam_width or _DP_WIDTH))
        if inner.search.cost < self.search.cost and inner.search.plan is not None:
            self.search.offer(inner.search.plan)
        self._dp_work += self.search.budget.spent - began

    def _branches(self, relaxed: _NodeBound) -> list[_Node]:
        narrowed, tick = relaxed.block.narrowed, self.block.tick
        release, latest = narrowed.release, narrowed.latest
        mean, deviation = relaxed.means.mean_and_deviation()
        # Some optimum starts on the ticks, so nothing between two of them is needed.
        anchor = narrowed.closes[0]
        by = mean if tick is None else anchor + tick * np.floor((mean - anchor) / tick)
        after = by + (tick or 0.0)
        deviation *= (after > release + TOLERANCE) & (by < latest - TOLERANCE)
        flight = deviation.argmax()
        if relaxed.volume is None or deviation[flight] < relaxed.cell_width / 100:
            return []
        early, late = latest.copy(), release.copy()
        early[flight], late[flight] = by[flight], after[flight]
        return [
            _Node(0.0, next(self._numbers), *limits, relaxed.volume)
            for limits in ((release, early), (late, latest))
        ]
