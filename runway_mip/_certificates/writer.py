"""Writes a certificate, by trying hints on the verifier itself until they serve.

So a certificate claims only what the verifier has already shown once.
"""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from runway_mip import _verifier as verifier
from runway_mip._arrays.problem import Ints, restrict
from runway_mip._certificates.coverage import exact_instance
from runway_mip._certificates.hints import ascent_rounds, find_parts, needs_all_pairs
from runway_mip._certificates.ticks import slots_on_ticks
from runway_mip._files.text.json_text import json_text
from runway_mip._problem.instance import Instance
from runway_mip._problem.schedule import Schedule
from runway_mip._problem.tolerances import OPTIMAL_GAP
from runway_mip._progress.search import Part
from runway_mip._solving.arrays import to_plan, to_problem

# A programme this narrow is quicker than working out a bound for it.
_PLAIN_WIDTH = 200
_WIDENING = 3
# Where all pairs are spaced. The last tries every tick within so many of the schedule's start.
_FINENESS = (2, 8, 32, 256, 4096)
# A try this quick costs the verifier too little to be worth a better bound.
_QUICK_SECONDS = 0.5


@dataclass
class _Block:
    """Some flights, the best hints so far, and what they show in the verifier's units."""

    flights: Ints
    target: int
    alone: int
    shown: int
    hints: dict[str, Any] | None = None


class ContradictionError(Exception):
    """A certificate would say something else than the result that it is for."""


class Writer:
    """Holds a checked schedule, and the best hints found for it so far.

    Raises
    ------
    ContradictionError
        If the verifier finds that the schedule, or the bound that came with it, is wrong.
    """

    def __init__(self, instance: Instance, schedule: Schedule, bound: float | None = None) -> None:
        self.ran_out_of_time = False
        self._deadline = math.inf
        self._blocks: list[_Block] = []
        self._exact = exact = exact_instance(instance)
        self._ids = [flight.id for flight in instance.flights]
        self._problem, self._plan = to_problem(instance), to_plan(instance, schedule)
        self._slots, self._costs = _priced_slots(exact, schedule, bound or 0.0)
        self._starts = {name: round(Fraction(at) / exact.tick) for name, _, at in self._slots}
        self._alone = {name: f.cost(f.ideal) for name, f in exact.flights.items()}

    def find_hints(self, parts: Sequence[Part] = (), seconds: float = math.inf) -> None:
        """Raise the bound for at most so long, in the solver's blocks if it gave any."""
        self._deadline = time.monotonic() + seconds
        self._blocks = list(self._cut(parts))
        # Each block gets a turn before any gets another, so a hard one starves no other.
        turns = [self._improve(block) for block in self._blocks]
        try:
            while turns:
                turns = [turn for turn in turns if next(turn, False)]
        except TimeoutError:
            self.ran_out_of_time = True

    def certificate(self) -> dict[str, Any]:
        """Return the JSON object of the certificate."""
        bound = sum(self._alone.values()) + sum(block.shown - block.alone for block in self._blocks)
        exact, cost = self._exact, sum(self._costs.values())
        return {
            "format": verifier.FORMAT,
            "runways": exact.runways,
            "cost": float(cost * exact.unit),
            "bound": verifier.float_below(min(bound, cost) * exact.unit),
            "schedule": [
                {"id": name, "runway": runway, "start": start}
                for name, runway, start in self._slots
            ],
            "blocks": [block.hints for block in self._blocks if block.hints],
        }

    def _cut(self, parts: Sequence[Part]) -> Iterator[_Block]:
        """Yield the blocks that cost more than their flights do alone, small enough to verify."""
        if self._costs == self._alone:
            return
        for part in parts or find_parts(self._problem, self._plan, self._seconds_left() / 3):
            count = math.ceil(len(part.flights) / verifier.MOST_BLOCK_FLIGHTS)
            for flights in np.array_split(part.flights, count):
                target = math.ceil(sum(self._costs[self._ids[j]] for j in flights))
                alone = sum(self._alone[self._ids[j]] for j in flights)
                if target > alone:
                    yield _Block(flights, target, alone, shown=alone)

    def _improve(self, block: _Block) -> Iterator[bool]:
        """Try ever dearer hints, pausing after each, until the block is proven or none can help."""
        problem = restrict(self._problem, block.flights)
        cost = float(block.target * self._exact.unit)
        ascent = ascent_rounds(problem, self._plan.start[block.flights], cost, self._seconds_left)
        rounds: list[dict[str, Any]] = []
        finenesses = list(_FINENESS) if needs_all_pairs(problem) else [0]
        width = _PLAIN_WIDTH
        while finenesses:
            began = time.monotonic()
            proof = self._try(block, rounds, width, finenesses[0])
            if block.shown == block.target:
                return
            took = time.monotonic() - began
            yield True
            if not proof.lacked_width:
                finenesses.pop(0)
                continue
            width *= _WIDENING if rounds else 1
            began = time.monotonic()
            # A slow programme needs a better bound more than it needs width.
            for better in ascent:
                rounds = [*rounds, better]
                if took < _QUICK_SECONDS or time.monotonic() - began > took:
                    break
            width *= 1 if rounds else _WIDENING

    def _try(
        self, block: _Block, rounds: list[dict[str, Any]], width: int, fineness: int
    ) -> verifier.Proof:
        """Run the verifier on these hints, read as from a file, and keep them if they show more."""
        entry: dict[str, Any] = {"flights": [self._ids[j] for j in block.flights], "width": width}
        entry |= {"fineness": fineness} if fineness else {}
        entry |= {"rounds": rounds} if rounds else {}
        hints = verifier.read_hints(self._exact, verifier.parse_json(json_text(entry)))
        proof = verifier.prove_block(self._exact, hints, block.target, self._starts, self._pulse)
        if proof.shown > block.shown:
            block.hints, block.shown = entry, proof.shown
        return proof

    def _seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    def _pulse(self) -> None:
        if self._seconds_left() < 0:
            raise TimeoutError


def _priced_slots(
    exact: verifier.Instance, schedule: Schedule, bound: float
) -> tuple[list[verifier.Slot], dict[str, verifier.Exact]]:
    """Return the schedule on the ticks, where a proof can close, if it costs the same there."""
    own = [(slot.id, slot.runway, slot.start) for slot in schedule]
    try:
        own_costs = verifier.schedule_costs(exact, own, lambda: None)
    except verifier.RejectedError as error:
        raise ContradictionError(f"the verifier refuses the schedule: {error}") from None
    moved = slots_on_ticks(exact, schedule)
    try:
        moved_costs = verifier.schedule_costs(exact, moved, lambda: None)
    except verifier.RejectedError:
        moved, moved_costs = own, own_costs
    cost, moved_cost = (float(sum(one.values()) * exact.unit) for one in (own_costs, moved_costs))
    if (least := min(cost, moved_cost)) < bound * (1 - OPTIMAL_GAP):
        raise ContradictionError(
            f"a schedule costs {least:,.10g}, which is below the solver's bound of {bound:,.10g}"
        )
    is_alike = math.isclose(cost, moved_cost, rel_tol=OPTIMAL_GAP)
    return (moved, moved_costs) if is_alike else (own, own_costs)
