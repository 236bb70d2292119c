"""Gives each turn to the engine, of any block, that is worth the most.

Turns run side by side, but their reports are taken in order of counted work and not of arrival,
as in a discrete-event simulation. So the run is the same however fast each thread happens to go.
"""

import heapq
import itertools
import math
from collections.abc import Callable
from concurrent.futures import Future, wait

from runway_mip._decomposition.blocks import Block, Blocks
from runway_mip._exact.parameters import ExactParameters
from runway_mip._exact.portfolio.block_portfolio import BlockPortfolio
from runway_mip._exact.portfolio.turn import Turn
from runway_mip._progress.search import Search
from runway_mip._work import rates

# Most proofs are done in this much work, and more threads would only make them wait for the GIL.
_ALONE_UNTIL = 0.1
# Putting the blocks together may take one part in so many of the work.
_ASSEMBLY_SHARE = 25
# No turn knows when the run will end, so none is longer than this share of the run so far.
_LONGEST_TURN = 0.3


class Scheduler:
    """Runs the portfolios of all open blocks.

    Attributes
    ----------
    has_capped_rates
        The blocks that had a rate too steep for a proof.
    """

    def __init__(
        self,
        search: Search,
        blocks: Blocks,
        parameters: ExactParameters,
        solve: Callable[[Search], None],
    ) -> None:
        self._search, self._blocks = search, blocks
        self._parameters, self._solve = parameters, solve
        self._portfolios: dict[Block, BlockPortfolio] = {}
        self.has_capped_rates: set[Block] = set()
        # A heap of the open blocks by their engines' priority. Only a block's last entry counts.
        self._queue: list[tuple[float, int, Block]] = []
        self._tickets, self._last_ticket = itertools.count(), dict[Block, int]()
        self._turns: list[Turn] = []
        self._cancelled: list[Future[None]] = []
        self._now = 0.0
        self._next_assembly, self._is_assembled = search.budget.spent + _ALONE_UNTIL, False
        for block in blocks.open_blocks():
            self._enqueue(block)

    def run(self) -> None:
        """Take turns until the search is over or no engine has work. An error ends them all."""
        try:
            while not self._search.should_stop() and self._step():
                pass
        finally:
            self._cancel(lambda _: True)
            wait(self._cancelled)

    def _step(self) -> bool:
        """Do the next thing that is due, or return False if there is none."""
        is_idle = not self._queue and not self._turns
        if not self._is_assembled and (is_idle or self._search.budget.spent > self._next_assembly):
            self._assemble()
            return True
        threads = self._search.options.threads if self._now > _ALONE_UNTIL else 1
        if self._queue and len(self._turns) < threads:
            self._begin_turn()
            return True
        return bool(self._turns) and self._take_report()

    def _begin_turn(self) -> None:
        _, ticket, block = heapq.heappop(self._queue)
        if block.is_over or self._last_ticket[block] != ticket:
            return
        if block not in self._portfolios:
            self._open(block, self._blocks.subproblem(block))
        elif account := self._portfolios[block].best_account():
            longest = max(account.engine.first_turn, _LONGEST_TURN * self._now)
            self._turns.append(Turn(block, account, min(account.next_turn, longest), self._now))
            self._search.budget.charge(100 * rates.CALL)
        self._enqueue(block)

    def _take_report(self) -> bool:
        """Take the earliest report of any turn, or return False if the time is up."""
        places = []
        for turn in self._turns:
            if (report := turn.peek(self._search.budget)) is None:
                return False
            places.append(turn.begins + report.work)
        self._now = max(self._now, min(places))
        turn = self._turns[places.index(min(places))]
        before, report = turn.taken, turn.take()
        self._search.budget.charge(report.work - before)
        turn.shared.join(report.state)
        if report.is_last:
            self._turns.remove(turn)
            work = max(report.work, turn.granted / 2)
            turn.account.settle(work, turn.gap_before, turn.account.gap)
        self._record(turn.block, report.engine)
        self._enqueue(turn.block)
        return True

    def _open(self, block: Block, search: Search) -> None:
        portfolio = BlockPortfolio(search, self._parameters, self._solve, block.multipliers)
        self._portfolios[block] = portfolio
        if portfolio.state.problem is not search.problem:
            self.has_capped_rates.add(block)
        self._record(block, "limits")

    def _record(self, block: Block, engine: str) -> None:
        portfolio, self._is_assembled = self._portfolios[block], False
        self._blocks.record(block, portfolio.state.search, engine)
        block.has_settled = portfolio.has_settled
        if portfolio.multipliers is not None:
            block.multipliers = portfolio.multipliers
        if block.is_over:
            self._close(block)
        elif portfolio.state.is_outdated:
            self._close(block)
            block.multipliers = None
            self._open(block, portfolio.state.search)

    def _enqueue(self, block: Block) -> None:
        if block.is_over:
            return
        self._last_ticket[block] = ticket = next(self._tickets)
        if block not in self._portfolios:
            heapq.heappush(self._queue, (-math.inf, ticket, block))
        elif account := self._portfolios[block].best_account():
            heapq.heappush(self._queue, (-account.priority, ticket, block))
        elif not any(turn.block is block for turn in self._turns):
            block.is_over, self._is_assembled = True, False
            self._close(block)

    def _assemble(self) -> None:
        budget, self._is_assembled = self._search.budget, True
        began = budget.spent
        if merged := self._blocks.assemble():
            for block in [block for block in self._portfolios if block.is_over]:
                self._close(block)
        for block in merged:
            self._enqueue(block)
        self._next_assembly = began + _ASSEMBLY_SHARE * (budget.spent - began)

    def _close(self, block: Block) -> None:
        """Stop the block's engines, and free their tables."""
        self._cancel(lambda turn: turn.block is block)
        del self._portfolios[block]

    def _cancel(self, is_chosen: Callable[[Turn], bool]) -> None:
        for turn in list(filter(is_chosen, self._turns)):
            turn.cancel()
            self._turns.remove(turn)
            self._cancelled.append(turn.outcome)
