"""Branch and bound, as an engine. It needs neither a tick nor a sequence."""

import math

from runway_mip._arrays.problem import Plan, Problem
from runway_mip._exact.block.state import BlockState
from runway_mip._exact.branch_and_bound.depth_first import Tree, descend, plant
from runway_mip._exact.branch_and_bound.runways import MOST_FLIGHTS
from runway_mip._exact.engines.engine import Engine
from runway_mip._problem.tolerances import CLOSED_GAP
from runway_mip._work import rates

# Between two looks at the budget: a few thousandths of a second.
_STEPS_AT_ONCE = 200_000
# The tree grows so fast with the limits that it begins again once they shrink to this share.
_WORTH_A_RESTART = 0.85
# A tree aims to raise the bound by this share of the cost to beat.
_RISE = 0.1
# The tree seldom ends the proof of more.
_FEW_FLIGHTS = 28


class BranchAndBound(Engine):
    """Each turn takes the search up where the last left it.

    A depth-first search proves little until it ends. So each tree looks only for the schedules
    below an aim, and the next aims higher. The last tree takes most of the time.
    """

    name = "branching"
    first_turn = 0.04

    def __init__(self, block: BlockState) -> None:
        super().__init__(block)
        self.expected_gain *= min(1.0, _FEW_FLIGHTS / block.problem.size) ** 2
        self._tree: Tree | None = None
        self._aim = self._searched_to = self._width = 0.0
        # The least bound of the nodes that could not be split.
        self._floor = math.inf

    @property
    def has_work(self) -> bool:
        """Whether the block is small, and no tree has yet covered all below the cost to beat."""
        return self.block.problem.size <= MOST_FLIGHTS and self._searched_to < self.block.cutoff

    def take_turn(self, work: float) -> None:
        """Search so much."""
        block, budget = self.block, self.search.budget
        until = budget.spent + work
        while True:
            tree = self._current_tree()
            has_leaf = descend(tree, min(self._aim, block.cutoff), _STEPS_AT_ONCE)
            budget.charge(10 * rates.CALL + rates.PAIR * tree.seating.steps.item())
            if has_leaf:
                self._take_leaf(tree)
            block.prove(float(tree.bounds[: tree.open[0]].min(initial=self._floor)), self._aim)
            if not tree.open[0]:
                self._tree, self._searched_to = None, self._aim
            if not self.has_work or budget.spent >= until or self.search.should_stop():
                return

    def _current_tree(self) -> Tree:
        """Return the tree, or a new one if other engines have left it behind."""
        block, narrowed = self.block, self.block.narrowed
        proven = max(self.search.bound or 0.0, self._searched_to)
        is_behind = proven >= self._aim or _width(narrowed) < _WORTH_A_RESTART * self._width
        if self._tree is None or is_behind:
            self._tree = plant(block.problem, narrowed, block.pieces, block.resolution)
            self.search.budget.charge(200 * rates.CALL)
            self._aim = proven + _RISE * self.search.cost
            self._width, self._floor = _width(narrowed), math.inf
        return self._tree

    def _take_leaf(self, tree: Tree) -> None:
        depth, search = tree.open[0], self.search
        bound = float(tree.bounds[depth])
        self._floor = min(self._floor, bound)
        runway = tree.seating.runway.clip(0, search.problem.runways - 1)
        plan = Plan(runway, tree.stack.start[depth, :-1])
        # The node's own starts may bend a rule by a tolerance, so they are the second choice.
        search.offer_retimed(plan)
        if search.cost > bound * (1 + CLOSED_GAP / 4):
            search.offer(plan)


def _width(narrowed: Problem) -> float:
    return max(0.0, float((narrowed.latest - narrowed.release).sum()))
