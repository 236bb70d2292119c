"""Rounds over the day that search each subsequence's large neighbourhoods in turn."""

import itertools
import sys
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from runway_mip._arrays.problem import INDEPENDENT, Ints, Problem
from runway_mip._problem.tolerances import TIE
from runway_mip._work import rates
from runway_mip._work.budget import Budget
from runway_mip_heuristics.large_neighbourhoods.interleaving import interleave, new_labels
from runway_mip_heuristics.large_neighbourhoods.queues import deal, new_queues
from runway_mip_heuristics.large_neighbourhoods.recombination import keep_better
from runway_mip_heuristics.parameters import Part
from runway_mip_heuristics.timing.delta_evaluation import PULL_PLACES, settle
from runway_mip_heuristics.timing.timetable import (
    Records,
    Span,
    Timetable,
    longest_wait,
    total_cost,
)

# The states of a layer, and the labels for each last turn, from the first rounds to the last.
_EFFORTS = ((24, 3), (108, 6), (384, 8), (1536, 16))
# Interleaving tries few early starts, so where those matter a wider band only wastes time.
_EFFORTS_WITH_EARLINESS = 2
# A round that saves less than this share of the cost calls for more effort.
_SLOW_PROGRESS = 0.01
_NO_PROGRESS = 1e-4
_WIDEST_SUBSEQUENCE = 1024
# Interleaving is a quick way to a good pattern, but always to the same one.
_INTERLEAVED_SHARE = 0.3
_MOST_READY_TIMES = 256
_LABELS_PER_SLICE = 30_000


class _Round(NamedTuple):
    """`memory` is how much of each flight's delay the order keeps at first; 1 for all."""

    states: int
    spread: int
    memory: float = 1.0
    one_runway: bool = False


class LargeNeighbourhoods:
    """Improves a timetable a round at a time. Only a `perturb` makes it worse."""

    def __init__(
        self,
        problem: Problem,
        table: Timetable,
        generator: np.random.Generator,
        budget: Budget,
        should_stop: Callable[[], bool],
        without: tuple[Part, ...] = (),
    ) -> None:
        self._problem, self._table = problem, table
        self._generator, self._should_stop = generator, should_stop
        self._rounds = self._plan_rounds()
        self._round = self._next_round()
        self._has_gained = False
        self._budget = budget
        self._ready_times = problem.runways * len(problem.separation)
        self.has_any = "interleave" not in without and self._ready_times <= _MOST_READY_TIMES

    def go_on(self, work: float) -> Iterator[bool]:
        """Search to the end of the round, or for about so much work; say if each step gained."""
        until = self._budget.spent + work
        for has_gained in self._round:
            yield has_gained
            if self._budget.spent >= until:
                return
        self._round = self._next_round()

    def perturb(self, span: Span) -> Records:
        """Forget the span's order and runways, and return the day's slots from before."""
        kept = self._table.current.copy()
        self._reorder(span, 0.0, deals_runways=True)
        if self._generator.random() < _INTERLEAVED_SHARE:
            self._improve(span, _Round(*_EFFORTS[0]))
        return kept

    def _next_round(self) -> Iterator[bool]:
        """Go over the day once, and say of each subsequence whether it gained."""
        table, how = self._table, next(self._rounds)
        first, end, saved = 0, 0, 0.0
        while end < len(table.place) and not self._should_stop():
            width = 8 * (8 + longest_wait(table, first, _WIDEST_SUBSEQUENCE))
            width = int(min(width, _WIDEST_SUBSEQUENCE) * self._generator.uniform(1.0, 1.3))
            end = min(len(table.place), first + width)
            span, cost = Span(max(0, end - width), end), total_cost(table.current)
            improve = self._improve if how.memory == 1 else self._start_afresh
            has_gained = table.current["cost"][span.first : end].any() and improve(span, how)
            saved += 1 - total_cost(table.current) / cost if has_gained else 0.0
            yield bool(has_gained)
            first += 3 * width // 4
        self._has_gained = saved > _SLOW_PROGRESS

    def _plan_rounds(self) -> Iterator[_Round]:
        """Yield ever more thorough rounds, and then a random mix."""
        generator = self._generator
        efforts = _EFFORTS[:_EFFORTS_WITH_EARLINESS] if self._table.has_earliness else _EFFORTS
        for turn in itertools.count():
            if turn < len(efforts):
                how, memory = _Round(*efforts[turn]), 0.0
            else:
                effort = efforts[generator.integers(len(efforts))]
                how = _Round(*effort, one_runway=generator.random() < 0.3)
                memory = generator.random() ** 2
            yield how
            while self._has_gained:
                yield how
            if turn > 0:
                yield how._replace(memory=memory)

    def _start_afresh(self, span: Span, how: _Round) -> bool:
        """Search from nearer the order in which the flights want to go, and keep it if better.

        Interleaving cannot bring back a cheap flight that is behind later ones of its own kind.
        """
        table, kept = self._table, self._table.current.copy()
        target, slots = total_cost(kept), kept[span.first : span.end]
        self._reorder(span, how.memory)
        if self._problem.runways > 1:
            # The old runways suit the new order so badly that the prices of time would mislead.
            self._interleave(span, np.arange(self._problem.runways), _Round(*_EFFORTS[0]))
            self._settle(span, 0.0)
        cost = total_cost(table.current)
        while self._improve(span, how):
            before, cost = cost, total_cost(table.current)
            # Gains fall off quickly, so one that is small beside the way to go is the last.
            if before - cost < max((cost - target) / 2, _NO_PROGRESS * total_cost(slots)):
                break
        return keep_better(self._problem, table, kept)

    def _reorder(self, span: Span, memory: float, *, deals_runways: bool = False) -> None:
        """Sort the flights by their wish, plus so much of their delay, if the rules allow that."""
        table, slots = self._table, self._table.current[span.first : span.end]
        wish = memory * slots["start"] + (1 - memory) * table.wanted[slots["flight"]]
        slots = slots[np.argsort(wish, kind="stable")]
        if deals_runways:
            allowed = self._problem.allowed[slots["flight"]]
            turn = np.arange(len(slots)) % allowed.sum(axis=1)
            slots["runway"] = (allowed.cumsum(axis=1) > turn[:, None]).argmax(axis=1)
            slots["due"] = np.inf
        table.trial[span.first : span.end] = slots
        table.place[slots["flight"]] = np.arange(span.first, span.end)
        self._settle(span, sys.float_info.max)

    def _improve(self, span: Span, how: _Round) -> bool:
        """Interleave once, and return whether that gains."""
        problem, table = self._problem, self._table
        noise = TIE * total_cost(table.current[span.first : span.end])
        cost = total_cost(table.current)
        alone = (
            how.one_runway and not problem.has_order_rules and (problem.link == INDEPENDENT).all()
        )
        for runways in np.split(np.arange(problem.runways), problem.runways if alone else 1):
            self._interleave(span, runways, how)
            self._settle(span, noise)
        return total_cost(table.current) < cost - noise

    def _interleave(self, span: Span, runways: Ints, how: _Round) -> None:
        problem, table, generator = self._problem, self._table, self._generator
        runway = table.current["runway"][span.first : span.end]
        places = span.first + np.flatnonzero((runway >= runways[0]) & (runway <= runways[-1]))
        if not self.has_any or len(places) == 0:
            return
        states = max(3, how.states // len(runways))
        queue = deal(problem, table.current["flight"][places], states, generator)
        queues = new_queues(problem, table, places, runways, queue, states)
        labels, layer = new_labels(queues, how.spread), 0
        while layer < len(places) and not self._should_stop():
            first, layer = (
                layer,
                interleave(problem, table, queues, labels, layer, _LABELS_PER_SLICE),
            )
            made = labels.made[first:layer].sum()
            self._budget.charge(rates.PLACE * made * (8 + self._ready_times) / 2)
        self._budget.charge(100 * rates.CALL + 50 * rates.ENTRY * len(places))

    def _settle(self, span: Span, limit: float) -> None:
        settle(self._problem, self._table, Span(max(0, span.first - PULL_PLACES), span.end), limit)
