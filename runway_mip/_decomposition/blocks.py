"""The blocks of one problem: their plans and bounds so far, and the merging of those that clash."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from runway_mip._arrays.evaluation import flight_costs, is_feasible
from runway_mip._arrays.problem import Bools, Floats, Ints, Plan, restrict
from runway_mip._decomposition.frame import Frame, find_frame
from runway_mip._decomposition.splitting import (
    block_order,
    first_cuts,
    fit_together,
    uncrossed_edges,
)
from runway_mip._decomposition.stretches import Stretch
from runway_mip._problem.tolerances import CLOSED_GAP
from runway_mip._progress.search import Part, Search
from runway_mip._reductions.windows import lone_costs
from runway_mip._work import rates

_LONG_BLOCK = 100


@dataclass(eq=False)
class Block:
    """A run of the flights, solved as if there were no others.

    Attributes
    ----------
    closed_by
        The engine that proved it, if one has.
    is_over
        It is closed, or merged into another, or its solver has said that it can do no more.
    has_settled
        Its solver has said that its plan is unlikely to change much.
    multipliers
        Those of its Lagrangian bound, if it has one.
    stretches
        The bounds of the blocks that it was merged from, by its own numbers of the flights.
    """

    first: int
    end: int
    bound: float
    closed_by: str | None = None
    is_over: bool = False
    has_settled: bool = False
    multipliers: Floats | None = None
    frame: Frame = field(default_factory=Frame)
    stretches: list[Stretch] = field(default_factory=list)


class Blocks:
    """Reports the sum of the blocks to the whole search.

    A solver takes the `subproblem` of each open block, has what it finds there `record`ed, and
    calls `assemble`, which may merge blocks into new ones.
    """

    def __init__(self, search: Search, guide: Plan, *, splits: bool = True) -> None:
        """Cut the problem where the guide, a good plan that may break rules, suggests."""
        self._search = search
        self._order = block_order(search.problem)
        self._problem = problem = restrict(search.problem, self._order)
        # Each block's own best plan, side by side.
        self._plan = Plan(guide.runway[self._order], guide.start[self._order])
        edges = first_cuts(problem, self._plan) if splits else np.array([0, problem.size])
        self._lone = lone_costs(problem)
        bounds = np.add.reduceat(self._lone, edges[:-1])
        self._blocks = [
            Block(first, end, bound)
            for (first, end), bound in zip(pairwise(edges.tolist()), bounds.tolist(), strict=True)
        ]
        search.prove(float(bounds.sum()))
        self._charge_a_pass()
        if is_feasible(problem, self._plan):
            costs = np.add.reduceat(flight_costs(problem, self._plan.start), edges[:-1])
            for index in np.flatnonzero(bounds >= costs * (1 - CLOSED_GAP)):
                self._blocks[index].closed_by, self._blocks[index].is_over = "limits", True

    def __iter__(self) -> Iterator[Block]:
        return iter(self._blocks)

    def open_blocks(self) -> list[Block]:
        """Return those for which something can still be done."""
        return [block for block in self._blocks if not block.is_over]

    def engines(self) -> dict[str, int]:
        """Count the blocks by the engine that closed them; of infeasible ones, if there are any."""
        proven = [block for block in self._blocks if block.bound == math.inf] or self._blocks
        return dict(Counter(block.closed_by or "open" for block in proven))

    def parts(self) -> list[Part]:
        """Return each block's flights, bound and multipliers."""
        return [Part(self.flights(b), b.bound, b.multipliers) for b in self._blocks]

    def flights(self, block: Block) -> Ints:
        """Return the block's flights, as the whole numbers them."""
        return self._order[block.first : block.end]

    def subproblem(self, block: Block, *, retimes: bool = True) -> Search:
        """Return a search of the block alone, in its own frame, from the best plan known."""
        places = np.arange(block.first, block.end)
        problem = restrict(self._problem, places)
        block.frame = frame = find_frame(problem)
        search = self._search.child(frame.problem_in(problem))
        search.budget.charge(80 * rates.CALL)
        search.prove(block.bound)
        plan = frame.plan_in(Plan(self._plan.runway[places], self._plan.start[places]))
        if not search.offer(plan) and retimes:
            search.offer_retimed(plan)
        if (whole := self._search.plan) is not None:
            flights = self.flights(block)
            search.offer(frame.plan_in(Plan(whole.runway[flights], whole.start[flights])))
        return search

    def record(self, block: Block, search: Search, engine: str) -> None:
        """Take in what the block's search has found, just after that engine has run."""
        places, block.bound = slice(block.first, block.end), search.bound or 0.0
        if search.plan is not None:
            self._plan.runway[places], self._plan.start[places] = block.frame.plan_out(search.plan)
        if block.bound == math.inf:
            self._search.infeasible_flights = self.flights(block)
            self._search.prove(math.inf)
        if search.is_closed:
            block.closed_by, block.is_over = engine, True

    def show(self, block: Block, search: Search) -> None:
        """Report the plan and bound of a block that is the whole problem, while its solver runs."""
        if search.plan is not None and search.cost < self._search.cost:
            plan, back = block.frame.plan_out(search.plan), np.argsort(self._order)
            self._search.offer(Plan(plan.runway[back], plan.start[back]))
        if not search.is_closed:
            self._search.prove(search.bound or 0.0)

    def assemble(self) -> list[Block]:
        """Offer the blocks' plans as one; merge settled blocks that clash, and return the new."""
        self._charge_a_pass()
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
        has_settled = np.array([is_dear or b.has_settled or b.is_over for b in self._blocks])
        # Or if one is so long that the other adds little to it, and is best taken in early.
        shorter, longer = np.sort(np.diff(edges)[clashes], axis=1).T
        clashes = clashes[has_settled[clashes].all(axis=1) | _is_lopsided(longer, shorter)]
        if not len(clashes) or self._search.should_stop():
            return []
        old, kept = set(self._blocks), uncrossed_edges(len(self._blocks), *clashes.T).tolist()
        self._blocks = [
            _merged(self._blocks[first:end], self._lone) for first, end in pairwise(kept)
        ]
        return [block for block in self._blocks if block not in old]

    def _charge_a_pass(self) -> None:
        work = 100 * rates.CALL + 100 * rates.ENTRY * self._problem.size
        self._search.budget.charge(work + rates.CALL * len(self._blocks))


def _merged(parts: list[Block], lone: Floats) -> Block:
    """Return one block. If it is hardly more than one of its parts, it keeps their multipliers."""
    if len(parts) == 1:
        return parts[0]
    for part in parts:
        part.is_over = True
    merged = Block(parts[0].first, parts[-1].end, math.fsum(part.bound for part in parts))
    for part in parts:
        own, offset = Stretch(0, part.end - part.first, part.bound), part.first - merged.first
        merged.stretches += [
            Stretch(first + offset, end + offset, bound)
            for first, end, bound in (*part.stretches, own)
        ]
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
