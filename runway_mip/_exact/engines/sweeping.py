"""The dynamic programmes, as an engine."""

import math
import time
from functools import cached_property

import numpy as np

from runway_mip._arrays.problem import Ints, Problem, alike_runways
from runway_mip._exact.engines.engine import Engine
from runway_mip._exact.gaps import neighbours_suffice
from runway_mip._exact.ground import Ground
from runway_mip._exact.programme.lags import find_lags
from runway_mip._exact.programme.layer import NONE
from runway_mip._exact.programme.moves import MOST_FLIGHTS_COMPARED, find_moves
from runway_mip._exact.programme.sweep import (
    INTERVALS,
    READY_TIMES,
    SEGMENTS,
    Outcome,
    Programme,
    Sweep,
)
from runway_mip._exact.programme.tables import Tables
from runway_mip._exact.programme.together import has_sequence
from runway_mip._exact.programme.waits import Waits, find_waits, interval_waits, no_waits
from runway_mip._problem.tolerances import CLOSED_GAP, TOLERANCE

# The first sweep is quicker than working out a bound for it, and gives up rather than drop labels.
PLAIN_WIDTH = 400
FIRST_WIDTH = 100
_WIDENING = 3
# Even a narrow sweep takes about this long, however short its turn.
_SECONDS_PER_LAYER = 1e-3
_MOST_READY_TIMES = 200


class Sweeping(Engine):
    """Each turn is one sweep, wider than the last unless the time that is left forbids it."""

    first_turn = 0.002
    # It may gain nothing for several turns, and then end the proof in one.
    hope = 0.25

    def __init__(self, ground: Ground) -> None:
        super().__init__(ground)
        problem, gaps = ground.problem, ground.gaps
        self.name = "limits"
        self._lags = find_lags(problem, gaps)
        self._width, self._seconds = 0, 0.0
        # The version of the ground on which each programme had no more to give.
        self._spent_at: dict[Programme, int] = {}
        is_too_long = problem.size > MOST_FLIGHTS_COMPARED and not problem.has_order_rules
        is_spaced = gaps.hold.min() > TOLERANCE and not len(gaps.across)
        is_possible = not is_too_long and (is_spaced or has_sequence(problem))
        self._programmes = self._suitable() if is_possible else []

    @property
    def has_work(self) -> bool:
        """Whether some programme has not yet done all that it can on these limits."""
        return any(self._spent_at.get(one) != self.ground.version for one in self._programmes)

    @property
    def falls_short(self) -> bool:
        """Whether no programme is left that could end the proof, however wide it ran."""
        return not self._programmes or self.name == INTERVALS.name

    def take_turn(self, seconds: float) -> None:
        """Sweep once."""
        began, version = time.monotonic(), self.ground.version
        seconds = max(seconds, _SECONDS_PER_LAYER * self.ground.problem.size)
        if self._width == 0:
            self.sweep(PLAIN_WIDTH, gives_up=True, seconds=seconds)
            self._width = FIRST_WIDTH
            return
        if self._seconds:
            affordable = min(_WIDENING * seconds, self.search.seconds_left() / 2) / self._seconds
            self._width = max(1, int(self._width * min(affordable, _WIDENING)))
        # A sweep that cannot afford even the first width is far from ending the proof.
        self.hope = Sweeping.hope * min(1.0, self._width / FIRST_WIDTH)
        outcome = self.sweep(self._width, seconds=seconds)
        self._seconds = (time.monotonic() - began) / outcome.progress
        if outcome.progress == 1 and self.search.seconds_left() / 2 < self._seconds:
            # There is no time for a wider sweep, and a narrower one would show nothing new.
            self._spent_at = dict.fromkeys(self._programmes, version)

    def sweep(self, width: int, *, gives_up: bool = False, seconds: float = math.inf) -> Outcome:
        """Run the best programme that is left; see `Sweep`."""
        ground, search, chosen = self.ground, self.search, self._programmes[0]
        narrowed, version = ground.narrowed, ground.version
        programme, waits = self._with_waits(chosen, narrowed)
        self.name = programme.name
        tables = Tables(
            problem=ground.problem,
            pieces=ground.pieces,
            gaps=ground.gaps,
            waits=waits,
            lags=self._lags,
            completion=ground.completion,
            twin=self._twins,
            cutoff=ground.cutoff,
            resolution=ground.resolution,
        )
        moves = find_moves(ground.problem, narrowed, ground.gaps)
        outcome = Sweep(programme, tables, moves, search.should_stop).run(
            width, gives_up=gives_up, seconds=seconds
        )
        if outcome.plan is not None:
            search.offer(outcome.plan)
            if search.cost > outcome.cost * (1 + CLOSED_GAP / 4):
                # Timing can make room for a spacing or gap that was left out, and refine a start.
                search.offer_retimed(outcome.plan)
        ground.prove(outcome.bound, tables.cutoff)
        if outcome.is_complete and programme is not INTERVALS:
            self._programmes.remove(chosen)
        elif outcome.is_complete or outcome.is_out_of_memory:
            self._spent_at[chosen] = version
        return outcome

    def _suitable(self) -> list[Programme]:
        """Return the programmes to try, in order. The next begins when one is complete."""
        problem, gaps = self.ground.problem, self.ground.gaps
        has_room = gaps.serves.size <= _MOST_READY_TIMES
        is_plain = problem.runways == 1 and not len(problem.closures)
        # Few gaps of precedences bind, so the cheaper programme goes first even if there are some.
        if is_plain and (self._neighbours_suffice or not has_room):
            return [SEGMENTS, READY_TIMES] if has_room and len(self._lags.gap) else [SEGMENTS]
        return [READY_TIMES] if has_room else []

    def _with_waits(self, programme: Programme, narrowed: Problem) -> tuple[Programme, Waits]:
        if programme is SEGMENTS:
            return programme, no_waits(narrowed.size)
        has_chains = self._neighbours_suffice and not narrowed.has_order_rules
        waits = find_waits(self.ground, narrowed, has_chains=has_chains)
        return (programme, waits) if waits else (INTERVALS, interval_waits(narrowed))

    @cached_property
    def _neighbours_suffice(self) -> bool:
        return neighbours_suffice(self.ground.gaps)

    @cached_property
    def _twins(self) -> Ints:
        first = alike_runways(self.ground.problem).tolist()
        earlier = ([k for k in range(own) if first[k] == first[own]] for own in range(len(first)))
        return np.array([max(alike, default=NONE) for alike in earlier])
