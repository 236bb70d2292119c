"""One engine's turn, on a thread of its own."""

import queue
from typing import NamedTuple

from runway_mip._decomposition.blocks import Block
from runway_mip._exact.block.state import BlockState
from runway_mip._exact.portfolio.block_portfolio import Account
from runway_mip._work.budget import Budget
from runway_mip._work.threads import run_aside

# The work between two reports, if no better plan comes sooner. The time limit may lose this much.
_REPORT_EVERY = 0.02
_SECONDS_BETWEEN_LOOKS = 0.02


class Report(NamedTuple):
    """What a turn had found after so much work."""

    work: float
    state: BlockState
    engine: str
    is_last: bool


class Turn:
    """It sees the block as it was when the turn began, and so does the same in every run.

    Attributes
    ----------
    begins
        The place of its start in the order of all events, counted in work of one thread.
    taken
        The work of the last report that has been taken.
    """

    def __init__(self, block: Block, account: Account, work: float, begins: float) -> None:
        self.block, self.account, self.begins = block, account, begins
        self.granted, self.gap_before, self.taken = work, account.gap, 0.0
        engine = account.engine
        self.shared = engine.block
        self._budget = engine.search.budget.apart()
        self._budget.on_charge = self._report_if_due
        self._fork = engine.block = self.shared.fork(self._budget)
        self._reported_at, self._reported_cost = 0.0, self._fork.search.cost
        self._reports: queue.SimpleQueue[Report | None] = queue.SimpleQueue()
        self._next: Report | None = None
        account.is_running = True
        self.outcome = run_aside(self._run, "exact")

    def peek(self, budget: Budget) -> Report | None:
        """Wait for the next report, or return None if the budget is interrupted first."""
        while self._next is None:
            try:
                report = self._reports.get(timeout=_SECONDS_BETWEEN_LOOKS)
            except queue.Empty:
                if budget.is_interrupted():
                    return None
                continue
            if report is None:
                self.outcome.result()
            self._next = report
        # The turn may have seen the time run out, and what it then did is in no other run.
        return None if budget.is_interrupted() else self._next

    def take(self) -> Report:
        """Return the report that `peek` saw. After the last, the engine is free again."""
        report, self._next = self._next, None
        assert report is not None
        self.taken = report.work
        if report.is_last:
            self.account.engine.block, self.account.is_running = self.shared, False
        return report

    def cancel(self) -> None:
        """Have the engine stop."""
        self._budget.cancel()

    def _run(self) -> None:
        try:
            self.account.engine.take_turn(self.granted)
            self._report(is_last=True)
        finally:
            # Read only if there was no last report, and then `outcome` has the error.
            self._reports.put(None)
            self._budget.on_charge = None

    def _report_if_due(self) -> None:
        is_due = self._budget.spent >= self._reported_at + _REPORT_EVERY
        if is_due or self._fork.search.cost < self._reported_cost:
            self._report(is_last=False)

    def _report(self, *, is_last: bool) -> None:
        self._reported_at, self._reported_cost = self._budget.spent, self._fork.search.cost
        state, name = self._fork.fork(self._budget), self.account.engine.name
        self._reports.put(Report(self._reported_at, state, name, is_last))
