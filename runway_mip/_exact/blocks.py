"""The blocks of one problem: their proofs so far, and their merging."""

import math
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from runway_mip._arrays.evaluation import flight_costs, is_feasible
from runway_mip._arrays.problem import Plan, restrict
from runway_mip._exact.prover import proof_steps
from runway_mip._exact.splitting import block_order, first_cuts, fit_together, uncrossed_edges
from runway_mip._problem.tolerances import CLOSED_GAP
from runway_mip._progress.search import Part, Search
from runway_mip._reductions.windows import lone_costs

# Most open blocks close at once, so a hard one need not keep time back for them all.
_MOST_SHARES = 8


@dataclass
class Block:
    """A stretch of the flights, solved as if there were no others.

    Attributes
    ----------
    closed_by
        The engine that proved it, if one has.
    search, steps
        The proof in progress; None before it begins and once it is over.
    """

    first: int
    end: int
    bound: float
    closed_by: str | None = None
    is_spent: bool = False
    seconds: float = 0.0
    search: Search | None = None
    steps: Iterator[str] | None = None


class Blocks:
    """Shares the time among the open blocks, and reports their sum to the whole search."""

    def __init__(self, search: Search, guide: Plan) -> None:
        """Cut the problem where the guide, a good plan that may break rules, suggests."""
        self._search = search
        self._order = block_order(search.problem)
        self._problem = problem = restrict(search.problem, self._order)
        # Each block's own best plan, side by side.
        self._plan = self._in_block_order(guide)
        edges = first_cuts(problem, self._plan)
        bounds = np.add.reduceat(lone_costs(problem), edges[:-1])
        self._blocks = [
            Block(first, end, bound)
            for (first, end), bound in zip(pairwise(edges.tolist()), bounds.tolist(), strict=True)
        ]
        if is_feasible(problem, self._plan):
            costs = np.add.reduceat(flight_costs(problem, self._plan.start), edges[:-1])
            for index in np.flatnonzero(bounds >= costs * (1 - CLOSED_GAP)):
                self._blocks[index].closed_by = "limits"
        self._open = [block for block in self._blocks if block.closed_by is None]

    @property
    def has_work(self) -> bool:
        """Whether some engine can still do something."""
        return bool(self._open)

    def engines(self) -> dict[str, int]:
        """Count the blocks by the engine that closed them; of infeasible ones, if there are any."""
        proven = [block for block in self._blocks if block.bound == math.inf] or self._blocks
        return dict(Counter(block.closed_by or "open" for block in proven))

    def parts(self) -> list[Part]:
        """Return each block's flights and bound."""
        return [Part(self._order[b.first : b.end], b.bound, None) for b in self._blocks]

    def work(self, seconds: float) -> None:
        """Take steps on the blocks that have had the least time, for about so long."""
        until = time.monotonic() + seconds
        for block in sorted(self._open, key=lambda block: block.seconds):
            self._advance(block)
            while block.steps is not None and block.seconds < seconds / 10:
                self._advance(block)
            if block.bound == math.inf:
                self._search.infeasible_flights = self._order[block.first : block.end]
                break
            if time.monotonic() > until or self._search.should_stop():
                break
        self._open = [block for block in self._open if not (block.closed_by or block.is_spent)]
        self._search.prove(math.fsum(block.bound for block in self._blocks))

    def assemble(self) -> None:
        """Offer the blocks' plans as one, and merge proven blocks whose plans clash."""
        edges = np.array([0] + [block.end for block in self._blocks])
        self._plan, clashes = fit_together(self._problem, self._plan, edges)
        back = np.argsort(self._order)
        whole = Plan(self._plan.runway[back], self._plan.start[back])
        if not self._search.offer(whole) and len(clashes) and self._open:
            self._search.offer_retimed(whole)
        # An open block's plan may yet change, and with it the clash.
        is_proven = np.array([block.closed_by is not None for block in self._blocks])
        clashes = clashes[is_proven[clashes].all(axis=1)]
        if len(clashes) and not self._search.is_closed:
            kept = uncrossed_edges(len(self._blocks), *clashes.T).tolist()
            self._blocks = [_merged(self._blocks[first:end]) for first, end in pairwise(kept)]
            self._open = [b for b in self._blocks if not (b.closed_by or b.is_spent)]

    def _advance(self, block: Block) -> None:
        began = time.monotonic()
        flights = slice(block.first, block.end)
        search = block.search or self._begin(block)
        if self._search.plan is not None:
            runway, start = self._search.plan
            search.offer(Plan(runway[self._order[flights]], start[self._order[flights]]))
        block.steps = block.steps or proof_steps(search, self._fair_share)
        engine = next(block.steps, None)
        block.bound = search.bound or 0.0
        if search.plan is not None:
            self._plan.runway[flights], self._plan.start[flights] = search.plan
        if search.is_closed:
            block.closed_by = engine or "limits"
        block.is_spent = engine is None
        if search.is_closed or block.is_spent or search.should_stop():
            block.search = block.steps = None
        block.seconds += time.monotonic() - began

    def _begin(self, block: Block) -> Search:
        flights = slice(block.first, block.end)
        problem = restrict(self._problem, np.arange(block.first, block.end))
        block.search = search = self._search.child(problem)
        search.prove(block.bound)
        plan = Plan(self._plan.runway[flights], self._plan.start[flights])
        if not search.offer(plan):
            search.offer_retimed(plan)
        return search

    def _fair_share(self) -> float:
        return self._search.seconds_left() / max(1, min(len(self._open), _MOST_SHARES))

    def _in_block_order(self, plan: Plan) -> Plan:
        return Plan(plan.runway[self._order], plan.start[self._order])


def _merged(parts: list[Block]) -> Block:
    if len(parts) == 1:
        return parts[0]
    return Block(parts[0].first, parts[-1].end, math.fsum(part.bound for part in parts))
