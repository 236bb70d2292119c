"""Shares the clock: each turn goes to the engine, of any block, that is worth the most."""

import heapq
import itertools
import math
import threading
import time

from runway_mip._decomposition.blocks import Block, Blocks
from runway_mip._exact.prover import Account

# Putting the blocks together may take one part in so many of the time.
_ASSEMBLY_SHARE = 25


class Turns:
    """Any number of threads may call `work`. Each engine runs on one of them at a time."""

    def __init__(self, blocks: Blocks) -> None:
        self._blocks = blocks
        self._changed = threading.Condition()
        # A heap of the open blocks by their best engine's worth. Only a block's last entry counts.
        self._queue: list[tuple[float, int, Block]] = []
        self._tickets, self._last_ticket = itertools.count(), dict[Block, int]()
        self._running = 0
        self._next_assembly = time.monotonic() + 0.1
        self._is_assembled = False
        for block in blocks.open_blocks():
            self._enqueue(block)

    def work(self) -> None:
        """Take turns until the search is over or no engine has work. An error ends them all."""
        try:
            while turn := self._next_turn():
                block, account = turn
                account.take_turn()
                with self._changed:
                    account.is_running, self._is_assembled = False, False
                    self._running -= 1
                    self._blocks.note(block, account.engine.name)
                    self._enqueue(block)
                    self._changed.notify_all()
        finally:
            self._blocks.abandon()
            with self._changed:
                self._changed.notify_all()

    def _next_turn(self) -> tuple[Block, Account] | None:
        with self._changed:
            while not self._blocks.should_stop():
                is_due = not self._queue or time.monotonic() > self._next_assembly
                if is_due and not self._is_assembled:
                    self._assemble()
                elif self._queue:
                    if turn := self._pop():
                        return turn
                elif self._running:
                    # A running engine may find a plan that gives the others work.
                    self._changed.wait(0.1)
                    self._is_assembled &= time.monotonic() < self._next_assembly
                    for block in self._blocks.open_blocks():
                        self._enqueue(block)
                else:
                    break
            return None

    def _pop(self) -> tuple[Block, Account] | None:
        _, ticket, block = heapq.heappop(self._queue)
        if block.is_over or self._last_ticket[block] != ticket:
            return None
        if block.prover is None:
            self._blocks.begin(block)
            self._is_assembled = False
        account = block.prover and block.prover.best_account()
        if account:
            account.is_running = True
            self._running += 1
        self._enqueue(block)
        return (block, account) if account else None

    def _enqueue(self, block: Block) -> None:
        if block.is_over:
            return
        self._last_ticket[block] = ticket = next(self._tickets)
        if block.prover is None:
            heapq.heappush(self._queue, (-math.inf, ticket, block))
        elif account := block.prover.best_account():
            heapq.heappush(self._queue, (-account.worth, ticket, block))
        elif not any(account.is_running for account in block.prover.accounts):
            self._blocks.note(block, "limits")
            block.end_proof()
            self._is_assembled = False

    def _assemble(self) -> None:
        began = time.monotonic()
        self._is_assembled = True
        for block in self._blocks.assemble():
            self._enqueue(block)
        self._next_assembly = began + _ASSEMBLY_SHARE * (time.monotonic() - began)
