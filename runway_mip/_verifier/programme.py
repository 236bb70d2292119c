"""The dynamic programme of lemma 8, which closes what the bound leaves open."""

import math
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from . import limits
from .certificate import Hints
from .instance import Instance
from .limits import Pulse
from .proof import Array, Proof


class Labels(NamedTuple):
    """Ways to have served a set of flights, the `state`, one in each row.

    `ready[runway, entry]` is when the next flight may start. A runway's flights can be put off by
    up to `slack` ticks, and each tick lowers the `cost` by `saving`. Whatever follows, the total is
    at least `bound`.
    """

    state: Array
    cost: Array
    ready: Array
    slack: Array
    saving: Array
    bound: Array

    def rows(self, chosen: Array) -> "Labels":
        """Return a copy of the rows with these numbers."""
        return Labels(*(column.take(chosen, axis=0) for column in self))

    def least_cost(self) -> Array:
        """Return each label's cost with every saving made."""
        return np.asarray(self.cost - (self.slack * self.saving).sum(axis=1))


def dominates(one: Labels, other: Labels) -> Array:
    """Say, row by row, whether one label is as soon ready and as cheap under any delays."""
    lead = (other.ready - one.ready).min(axis=2)
    at_once = -one.saving * lead.clip(0, one.slack)
    put_off = other.saving * other.slack - one.saving * (lead + other.slack).clip(0, one.slack)
    is_cheaper = one.cost + np.maximum(at_once, put_off).sum(axis=1) <= other.cost
    return np.asarray((one.state == other.state) & (lead >= 0).all(axis=1) & is_cheaper)


def undominated(labels: Labels, pulse: Pulse) -> Labels:
    """Drop labels that a kept one dominates. Missing some costs only time."""
    order, lateness = np.arange(len(labels.state)), labels.ready.sum((1, 2), dtype=float)
    for key in (lateness, labels.least_cost(), labels.state):
        order = order[np.argsort(key[order], kind="stable")]
    kept = []
    while len(order):
        pulse()
        # The cheapest label left in each state is kept, and set against the others there.
        is_head = np.diff(labels.state[order], prepend=-1) != 0
        kept.append(order[is_head])
        head, order = kept[-1][np.cumsum(is_head)[~is_head] - 1], order[~is_head]
        near = np.flatnonzero(lateness[head] <= lateness[order])  # A quick first sieve.
        order = np.delete(order, near[dominates(labels.rows(head[near]), labels.rows(order[near]))])
    return labels.rows(np.concatenate([order, *kept]))


class Moves(NamedTuple):
    """From a state, a flight may start next, by `latest`, which leads to the state `child`."""

    state: Array
    flight: Array
    latest: Array
    child: Array


class Programme:
    """Adds the flights one by one in order of start, in every way that might beat the cutoff."""

    def __init__(self, proof: Proof, hints: Hints, starts: dict[str, int]) -> None:
        self.proof, self.fineness, size = proof, hints.fineness, len(proof.flights)
        self.scheduled = proof.local(starts[hints.flights[j]] for j in proof.order)
        self.shape = proof.runways, proof.to_entry.shape[1]
        self.room = max(1, limits.MOST_ENTRIES // (4 * math.prod(self.shape) + size // 8 + 16))
        self.width = min(hints.width, self.room)
        self.entry, self.to_entry = proof.entry_of_kind[proof.kind], proof.to_entry[proof.kind]
        self.ideal = proof.local(flight.ideal for flight in proof.flights)
        # Whether a flight can hold back others than the next, so that its exact start matters.
        via = (np.min(row[:, None] + proof.to_entry, axis=0) for row in proof.table)
        is_felt = [np.any(own > way) for own, way in zip(proof.to_entry, via, strict=True)]
        self.is_felt = np.array(is_felt)[proof.kind] & (self.fineness > 0)
        self.latest_before = proof.latest_before()
        pieces = [(j, *piece) for j in range(size) for piece in proof.pieces(j)]
        self.piece_key = np.array([j * proof.span + end for j, _, end, _, _ in pieces])
        self.base, self.slope = np.array([piece[3:] for piece in pieces], proof.dtype).T

    def run(self) -> None:
        """Close the proof, lowering its cutoff to whatever could not be ruled out."""
        proof, runways = self.proof, self.shape[0]
        no_cost, no_time = np.zeros((1, runways), proof.dtype), np.zeros((1, runways), np.int64)
        ready = np.zeros((1, *self.shape), np.int64)
        labels = Labels(no_time[:, 0], no_cost[:, 0], ready, no_time, no_cost, no_cost[:, 0])
        waiting = np.ones((1, len(proof.flights)), bool)
        owed = proof.multipliers.sum(keepdims=True)
        for _ in proof.flights:
            moves, example = self.moves(waiting, int(labels.ready.min()))
            parent, flight = moves.state[example], moves.flight[example]
            owed = owed[parent] - proof.multipliers[flight]
            batches, count = [labels.rows(np.arange(0))], 0
            for batch in self.children(labels, moves, owed):
                batches.append(batch)
                if (count := count + len(batch.state)) > self.room:
                    batches, count = [self.best(batches)], 0
            labels = self.best(batches)
            if proof.is_closed or not len(labels.state):
                break
            used, state = np.unique(labels.state, return_inverse=True)
            labels, waiting, owed = labels._replace(state=state), waiting[parent[used]], owed[used]
            waiting[np.arange(len(used)), flight[used]] = False
        else:
            proof.cutoff = min(proof.cutoff, int(labels.least_cost().min()))
        proof.floor = max(proof.floor, proof.cutoff)

    def moves(self, waiting: Array, earliest: int) -> tuple[Moves, Array]:
        """Return the moves in order of state, and for each child state one move that makes it."""
        somewhere, everywhere = waiting.any(axis=0), waiting.all(axis=0)
        soonest = np.maximum(self.proof.first, earliest)
        limit = np.minimum(self.proof.last, self.latest_before[:, everywhere].min(1, initial=2**62))
        flights = np.flatnonzero(somewhere & (soonest <= limit))
        if len(waiting) * len(flights) * (len(flights) // 8 + 64) > 2**7 * limits.MOST_ENTRIES:
            self.proof.cutoff, flights = self.proof.floor, flights[:0]  # Too many: give up.
        latest = np.where(waiting[:, flights], limit[flights], -1).T.copy()
        for other in np.flatnonzero(somewhere & ~everywhere):
            self.proof.pulse()
            before = self.latest_before[flights, other]
            held = np.flatnonzero(before < limit[flights])
            caps = np.where(waiting[:, other], before[held, None], self.proof.span)
            latest[held] = np.minimum(latest[held], caps)
        state, column = np.nonzero(soonest[flights] <= latest.T)
        # A child is known by its waiting flights, of which only these can differ.
        varying = np.union1d(flights, np.flatnonzero(somewhere & ~everywhere))
        bits = np.packbits(waiting[:, varying], axis=1)[state]
        place = np.searchsorted(varying, flights[column])
        bits[np.arange(len(state)), place // 8] ^= (128 >> place % 8).astype(np.uint8)
        keys = np.ascontiguousarray(bits).view(f"V{max(1, bits.shape[1])}").ravel()
        _, example, child = np.unique(keys, return_index=True, return_inverse=True)
        return Moves(state, flights[column], latest[column, state], child), example

    def children(self, labels: Labels, moves: Moves, owed: Array) -> Iterator[Labels]:
        """Yield what each label becomes by each move of its state, on each runway."""
        first = np.searchsorted(moves.state, labels.state)
        count = np.searchsorted(moves.state, labels.state, side="right") - first
        upto, total = np.cumsum(count), int(count.sum())
        for runway, begin in product(range(self.shape[0]), range(0, total, self.room)):
            pair = np.arange(begin, min(begin + self.room, total))
            label = np.searchsorted(upto, pair, side="right")
            move = first[label] + upto[label] - 1 - pair
            flight = moves.flight[move]
            ready = labels.ready[label, runway, self.entry[flight]]
            start = np.maximum(ready, self.proof.first[flight])
            # Once the flight is due and the runway's savings are spent, waiting gains nothing.
            enough = np.maximum(self.ideal[flight], ready + labels.slack[label, runway])
            stop = np.minimum(moves.latest[move], np.maximum(start, enough))
            while len(left := np.flatnonzero(start <= stop)):
                self.proof.pulse()
                label, move, start, stop = label[left], move[left], start[left], stop[left]
                child = moves.child[move]
                parents = labels.rows(label)._replace(state=child, bound=owed[child])
                batch, start = self.serve(parents, runway, moves.flight[move], start, stop)
                yield batch

    def serve(
        self, labels: Labels, runway: int, flight: Array, start: Array, stop: Array
    ) -> tuple[Labels, Array]:
        """Add each flight, over as many starts as one label can hold. Return the next starts too.

        The labels come with the waiting flights' multipliers as their bound, and are overwritten.
        """
        proof, (_, cost, ready, slack, saving, bound) = self.proof, labels
        waited = start - ready[np.arange(len(start)), runway, self.entry[flight]]
        unspent = np.maximum(0, slack[:, runway] - waited)
        piece = np.searchsorted(self.piece_key, flight * proof.span + start)
        end = np.minimum(stop, self.piece_key[piece] - flight * proof.span)
        end = np.where(unspent > 0, np.minimum(end, start + unspent), end)
        cost += self.base[piece] + self.slope[piece] * start
        cost -= saving[:, runway] * (slack[:, runway] - unspent)
        fall = np.maximum(0, saving[:, runway] * (unspent > 0) - self.slope[piece])
        behind = start[:, None] + self.to_entry[flight]
        ready[:, runway] = np.maximum(ready[:, runway], behind) if self.fineness else behind
        slack[:, runway] = 0

        # No later flight starts before this one, on any runway.
        now = start[:, None, None]
        cells = np.minimum(np.maximum(ready, now) // proof.cell, proof.ahead.shape[1] - 1)
        bound += labels.least_cost() + proof.ahead[np.arange(self.shape[1]), cells].min(2).sum(1)
        # The bound falls by at most `fall` a tick, so this many starts are ruled out.
        excess, length = bound - proof.cutoff, end - start + 1
        most = excess // np.maximum(fall, 1) + 1
        # Ready times that an earlier flight sets do not move with this one. Such a label takes
        # its first start and its last cost, which is at least as good as any start that it holds.
        is_rigid = (ready[:, runway] != behind).any(axis=1)
        short = 1 + abs(start - self.scheduled[flight]) // max(1, self.fineness)
        most = np.where(excess < 0, np.where(is_rigid | self.is_felt[flight], short, length), most)
        length = np.where(fall > 0, np.minimum(length, most), length).astype(np.int64)
        bound -= fall * (length - 1)
        cost -= fall * (length - 1) * is_rigid
        slack[:, runway], saving[:, runway] = (length - 1) * ((fall > 0) & ~is_rigid), fall
        kept = np.flatnonzero(excess < 0)
        return self.settled(labels.rows(kept), start[kept, None]), start + length

    def settled(self, labels: Labels, now: Array) -> Labels:
        """Forget what no later flight can feel, and sort the runways, so that labels compare."""
        if self.shape[0] == 1:
            return labels
        state, cost, ready, slack, saving, bound = labels
        free = (now - ready.max(axis=2)).clip(0, slack)
        cost, ready, slack = cost - (saving * free).sum(1), ready + free[:, :, None], slack - free
        ready = np.maximum(ready, (now * (slack == 0))[:, :, None])
        order = np.arange(len(state))[:, None], np.argsort(ready.sum(axis=2), axis=1)
        return Labels(state, cost, ready[order], slack[order], saving[order], bound)

    def best(self, batches: list[Labels]) -> Labels:
        """Keep no more labels than the width, by lowering the cutoff to the first one left out."""
        proof = self.proof
        labels = undominated(Labels(*map(np.concatenate, zip(*batches, strict=True))), proof.pulse)
        if len(labels.bound) > self.width:
            proof.cutoff = min(proof.cutoff, int(np.sort(labels.bound)[self.width]))
            proof.lacked_width = self.width < self.room
        return labels.rows(np.flatnonzero(labels.bound < proof.cutoff))


def prove_block(
    instance: Instance, hints: Hints, target: int, starts: dict[str, int], pulse: Pulse
) -> Proof:
    """Try to show that the block's flights cannot cost fewer units than the target."""
    proof = Proof(instance, hints, target, pulse)
    # The last round is repeated, for the paths within the limits that it has narrowed.
    for cell, multipliers in hints.rounds + hints.rounds[-1:]:
        if not proof.is_closed:
            proof.narrow(cell, multipliers)
    if not proof.is_closed and hints.width:
        Programme(proof, hints, starts).run()
    return proof
