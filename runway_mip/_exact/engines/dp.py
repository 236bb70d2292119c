"""The dynamic programmes, as an engine."""

import math
from functools import cached_property

import numpy as np

from runway_mip._arrays.problem import Ints, Problem, alike_runways
from runway_mip._exact.block.rate_cap import highest_rate
from runway_mip._exact.block.spacing_classes import neighbours_suffice
from runway_mip._exact.block.state import BlockState
from runway_mip._exact.dp.beam_search import (
    READY_TIMES,
    SEGMENTS,
    BeamSearch,
    Outcome,
    Recursion,
)
from runway_mip._exact.dp.lags import find_lags
from runway_mip._exact.dp.layer import NONE
from runway_mip._exact.dp.moves import find_moves
from runway_mip._exact.dp.simultaneous import has_sequence
from runway_mip._exact.dp.tables import Tables
from runway_mip._exact.dp.ties import find_ties, no_ties, with_times
from runway_mip._exact.dp.waits import Waits, find_waits, no_waits
from runway_mip._exact.engines.engine import Engine
from runway_mip._exact.parameters import ExactParameters
from runway_mip._problem.tolerances import CLOSED_GAP, TOLERANCE
from runway_mip._reductions.dominance import MOST_FLIGHTS_COMPARED
from runway_mip._work import rates

# The first pass is quicker than working out a bound for it, and gives up rather than drop labels.
PLAIN_WIDTH = 1000
FIRST_WIDTH = 100
_WIDENING = 3
# Even a narrow pass takes about this much, however short its turn.
_WORK_PER_LAYER = 1e-3
_MOST_READY_TIMES = 200
# A wider pass may make up all the ground at once, so trailing costs it only so much of its share.
_LEAST_STANDING = 0.3
# About so many waits are listed before they are found to be too many.
_MOST_WAITS_TRIED = 5000


class DpEngine(Engine):
    """Each turn is one pass, as wide as its work allows."""

    first_turn = 0.002
    # It may gain nothing for several turns, and then end the proof in one.
    expected_gain = 0.25

    def __init__(self, block: BlockState, parameters: ExactParameters = ExactParameters()) -> None:
        super().__init__(block)
        self._widest = parameters.beam_width or math.inf
        problem, classes = block.problem, block.classes
        self.name = "limits"
        # With nothing to pay there is no gap to narrow, and a complete pass is what ends a proof.
        is_free = highest_rate(problem) == 0
        self._gain = self.expected_gain = 1.0 if is_free else self.expected_gain
        # No bound will tighten and spare such a pass, so it is best reached in few steps.
        self._widening = _WIDENING**2 if is_free else _WIDENING
        self._lags = find_lags(problem, classes)
        self._width, self._work = 0, 0.0
        # The version of the block on which each programme had no more to give.
        self._spent_at: dict[Recursion, int] = {}
        is_too_long = problem.size > MOST_FLIGHTS_COMPARED and not problem.has_order_rules
        is_spaced = classes.hold.min() > TOLERANCE and not len(classes.across)
        self._has_ties = not (is_too_long or is_spaced or has_sequence(problem))
        ties = find_ties(problem, classes) if self._has_ties else no_ties(problem.size)
        self._ties = ties or no_ties(problem.size)
        suitable = [] if is_too_long or ties is None else self._suitable()
        self._programmes = [one for one in suitable if one.name not in parameters.without]

    @property
    def has_programme(self) -> bool:
        """Whether any is left to run."""
        return bool(self._programmes)

    @property
    def has_work(self) -> bool:
        """Whether some programme has not yet done all that it can on these limits."""
        return any(self._spent_at.get(one) != self.block.version for one in self._programmes)

    def take_turn(self, work: float) -> None:
        """Run one pass."""
        budget, version = self.search.budget, self.block.version
        began, work = budget.spent, max(work, _WORK_PER_LAYER * self.block.problem.size)
        if self._width == 0:
            self.run_pass(int(min(PLAIN_WIDTH, self._widest)), gives_up=True, work=work)
            self._width = FIRST_WIDTH
            return
        if self._work:
            growth = min(_WIDENING * work / self._work, _WIDENING)
            if work > 2 * self._work:
                growth = self._widening
            self._width = max(1, int(self._width * growth))
        # A pass that cannot afford even the first width is far from ending the proof.
        self.expected_gain = self._gain * min(1.0, self._width / FIRST_WIDTH)
        self._width = int(min(self._width, self._widest))
        outcome = self.run_pass(self._width, work=work)
        self.expected_gain *= max(_LEAST_STANDING, self._standing(outcome.bound))
        self._work = (budget.spent - began) / outcome.progress
        if outcome.progress == 1 and self._width == self._widest:
            self._spent_at = dict.fromkeys(self._programmes, version)

    def run_pass(self, width: int, *, gives_up: bool = False, work: float = math.inf) -> Outcome:
        """Run the best programme that is left; see `BeamSearch`."""
        block, search, programme = self.block, self.search, self._programmes[0]
        narrowed, version = block.narrowed, block.version
        waits = self._waits(programme, narrowed)
        entries = 3 * min(narrowed.size, MOST_FLIGHTS_COMPARED) ** 2
        entries += 50 * (len(waits.time) if waits else _MOST_WAITS_TRIED)
        search.budget.charge(200 * rates.CALL + rates.ENTRY * entries)
        if waits is None:
            self._spent_at[programme], block.needs_mip = version, True
            return Outcome(None, math.inf, 0.0, False, False, 1.0)
        self.name = programme.name
        tables = Tables(
            problem=block.problem,
            pieces=block.pieces,
            classes=block.classes,
            waits=waits,
            lags=self._lags,
            ties=with_times(self._ties, narrowed, waits.time),
            completion=block.completion,
            twin=self._twins,
            cutoff=block.cutoff,
            resolution=block.resolution,
            longest=float(block.classes.hold.max() + block.classes.extra.max()) or 1.0,
        )
        moves = find_moves(block.problem, narrowed, block.classes, has_ties=self._has_ties)
        outcome = BeamSearch(programme, tables, moves, search.budget).run(
            width, gives_up=gives_up, work=work
        )
        if outcome.plan is not None:
            search.offer(outcome.plan)
            if search.cost > outcome.cost * (1 + CLOSED_GAP / 4):
                # Timing can make room for a spacing or gap that was left out, and refine a start.
                search.offer_retimed(outcome.plan)
        block.prove(outcome.bound, tables.cutoff)
        if outcome.is_out_of_memory:
            self._spent_at[programme] = version
        self._go_on_from(outcome)
        return outcome

    def _go_on_from(self, outcome: Outcome) -> None:
        if outcome.is_complete:
            del self._programmes[0]
        self.block.needs_mip = not self.has_programme

    def _suitable(self) -> list[Recursion]:
        """Return the programmes to try, in order. The next begins when one is complete."""
        problem, classes = self.block.problem, self.block.classes
        has_room = classes.serves.size <= _MOST_READY_TIMES
        is_plain = problem.runways == 1 and not len(problem.closures) and not self._has_ties
        # Few gaps of precedences bind, so the cheaper programme goes first even if there are some.
        if is_plain and (self._neighbours_suffice or not has_room):
            return [SEGMENTS, READY_TIMES] if has_room and len(self._lags.gap) else [SEGMENTS]
        return [READY_TIMES] if has_room else []

    def _waits(self, programme: Recursion, narrowed: Problem) -> Waits | None:
        if programme is SEGMENTS:
            return no_waits(narrowed.size)
        return find_waits(self.block, narrowed, has_chains=self._has_chains)

    @property
    def _has_chains(self) -> bool:
        return self._neighbours_suffice and not self.block.problem.has_order_rules

    @cached_property
    def _neighbours_suffice(self) -> bool:
        return neighbours_suffice(self.block.classes)

    @cached_property
    def _twins(self) -> Ints:
        first = alike_runways(self.block.problem).tolist()
        earlier = ([k for k in range(own) if first[k] == first[own]] for own in range(len(first)))
        return np.array([max(alike, default=NONE) for alike in earlier])
