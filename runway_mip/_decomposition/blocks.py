"""The blocks of one problem: their plans and bounds so far, and their merging."""

import math
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from runway_mip._arrays.evaluation import flight_costs, is_feasible
from runway_mip._arrays.problem import Bools, Floats, Ints, Plan, restrict
from runway_mip._decomposition.splitting import (
    block_order,
    first_cuts,
    fit_together,
    uncrossed_edges,
)
from runway_mip._exact.prover import Prover
from runway_mip._problem.tolerances import CLOSED_GAP
from runway_mip._progress.search import Part, Search
from runway_mip._reductions.windows import lone_costs

_LONG_BLOCK = 100


@dataclass(eq=False)
class Block:
    """A stretch of the flights, solved as if there were no others.

    Attributes
    ----------
    closed_by
        The engine that proved it, if one has.
    is_over
        It is closed, or merged into another, or no engine can do more for it.
    prover
        The proof in progress; None before it begins and once it is over.
    """

    first: int
    end: int
    bound: float
    closed_by: str | None = None
    is_over: bool = False
    prover: Prover | None = None
    multipliers: Floats | None = None
    has_lowered_rates: bool = False

    @property
    def has_settled(self) -> bool:
        """Whether its plan is unlikely to change much."""
        return self.is_over or (self.prover is not None and self.prover.has_settled)

    def end_proof(self) -> None:
        """Stop its engines, and free their tables."""
        if self.prover is not None:
            self.prover.ground.search.abandon()
        self.is_over, self.prover = True, None


class Blocks:
    """Reports the sum of the blocks to the whole search. Only one thread may use it at a time."""

    def __init__(self, search: Search, guide: Plan) -> None:
        """Cut the problem where the guide, a good plan that may break rules, suggests."""
        self._search = search
        # The blocks' searches descend from this one, so that they can all be stopped at once.
        self._scope = search.child(search.problem)
        self._order = block_order(search.problem)
        self._problem = problem = restrict(search.problem, self._order)
        # Each block's own best plan, side by side.
        self._plan = Plan(guide.runway[self._order], guide.start[self._order])
        edges = first_cuts(problem, self._plan)
        self._lone = lone_costs(problem)
        bounds = np.add.reduceat(self._lone, edges[:-1])
        self._blocks = [
            Block(first, end, bound)
            for (first, end), bound in zip(pairwise(edges.tolist()), bounds.tolist(), strict=True)
        ]
        search.prove(float(bounds.sum()))
        if is_feasible(problem, self._plan):
            costs = np.add.reduceat(flight_costs(problem, self._plan.start), edges[:-1])
            for index in np.flatnonzero(bounds >= costs * (1 - CLOSED_GAP)):
                self._blocks[index].closed_by, self._blocks[index].is_over = "limits", True

    @property
    def lacks_precision(self) -> bool:
        """Whether a block that was left open had a rate too steep for a proof."""
        return any(block.has_lowered_rates and not block.closed_by for block in self._blocks)

    def should_stop(self) -> bool:
        """Return whether the whole is closed, out of time, or abandoned."""
        return self._search.should_stop() or self._scope.should_stop()

    def abandon(self) -> None:
        """Have every engine stop. Any thread may call this."""
        self._scope.abandon()

    def open_blocks(self) -> list[Block]:
        """Return those for which some engine can still do something."""
        return [block for block in self._blocks if not block.is_over]

    def engines(self) -> dict[str, int]:
        """Count the blocks by the engine that closed them; of infeasible ones, if there are any."""
        proven = [block for block in self._blocks if block.bound == math.inf] or self._blocks
        return dict(Counter(block.closed_by or "open" for block in proven))

    def parts(self) -> list[Part]:
        """Return each block's flights, bound and multipliers."""
        return [Part(self._order[b.first : b.end], b.bound, b.multipliers) for b in self._blocks]

    def begin(self, block: Block) -> None:
        """Give the block its engines, and the best plan that is known for its flights."""
        flights = np.arange(block.first, block.end)
        search = self._scope.child(restrict(self._problem, flights))
        search.prove(block.bound)
        plan = Plan(self._plan.runway[flights], self._plan.start[flights])
        if not search.offer(plan):
            search.offer_retimed(plan)
        if (whole := self._search.plan) is not None:
            search.offer(
                Plan(whole.runway[self._order[flights]], whole.start[self._order[flights]])
            )
        block.prover = Prover(search, block.multipliers)
        self.note(block, "limits")

    def note(self, block: Block, engine: str) -> None:
        """Take in what the block's search has found, just after that engine's turn."""
        if (prover := block.prover) is None:
            return
        search, flights = prover.ground.search, slice(block.first, block.end)
        block.bound, block.multipliers = search.bound or 0.0, prover.multipliers
        block.has_lowered_rates = prover.ground.problem is not search.problem
        if (plan := search.plan) is not None:
            self._plan.runway[flights], self._plan.start[flights] = plan
        if block.bound == math.inf:
            self._search.infeasible_flights = self._order[flights]
            self._search.prove(math.inf)
        if block.bound >= search.cost * (1 - CLOSED_GAP):
            block.closed_by = engine
            block.end_proof()
        elif prover.ground.is_outdated:
            block.prover = Prover(search)
            self.note(block, "limits")

    def assemble(self) -> list[Block]:
        """Offer the blocks' plans as one; merge settled blocks that clash, and return the new."""
        for block in self.open_blocks():
            self.note(block, "limits")
        self._search.prove(math.fsum(block.bound for block in self._blocks))
        edges = np.array([0] + [block.end for block in self._blocks])
        self._plan, clashes = fit_together(self._problem, self._plan, edges)
        back = np.argsort(self._order)
        whole = Plan(self._plan.runway[back], self._plan.start[back])
        if not self._search.offer(whole) and len(clashes) and self.open_blocks():
            self._search.offer_retimed(whole)
        # Plans that may yet change are merged only if their clashes cost more than their gaps.
        apart = float(flight_costs(self._problem, self._plan.start).sum())
        is_dear = self._search.cost - apart > (apart - (self._search.bound or 0.0)) / 2
        is_dear &= self._search.plan is not None
        has_settled = np.array([is_dear or block.has_settled for block in self._blocks])
        # Or if one is so long that the other adds little to it, and is best taken in early.
        shorter, longer = np.sort(np.diff(edges)[clashes], axis=1).T
        clashes = clashes[has_settled[clashes].all(axis=1) | _is_lopsided(longer, shorter)]
        if not len(clashes) or self.should_stop():
            return []
        old, kept = set(self._blocks), uncrossed_edges(len(self._blocks), *clashes.T).tolist()
        self._blocks = [
            _merged(self._blocks[first:end], self._lone) for first, end in pairwise(kept)
        ]
        return [block for block in self._blocks if block not in old]


def _merged(parts: list[Block], lone: Floats) -> Block:
    """Return one block. If it is hardly more than one of its parts, it keeps their multipliers."""
    if len(parts) == 1:
        return parts[0]
    for part in parts:
        part.end_proof()
    merged = Block(parts[0].first, parts[-1].end, math.fsum(part.bound for part in parts))
    longest = max(parts, key=lambda part: part.end - part.first)
    if longest.multipliers is not None and _is_lopsided(
        len(longest.multipliers), merged.end - merged.first - len(longest.multipliers)
    ):
        merged.multipliers = np.concatenate(
            [lone[p.first : p.end] if p.multipliers is None else p.multipliers for p in parts]
        )
    return merged


def _is_lopsided(longer: Ints | int, shorter: Ints | int) -> Bools:
    return np.greater(longer, np.maximum(_LONG_BLOCK, 5 * shorter))
