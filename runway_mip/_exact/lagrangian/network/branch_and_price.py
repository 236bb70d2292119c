"""Closes the gap by branch and price (Pessoa, Uchoa, Poggi and Rodrigues, 2010).

A branch has one flight start by some tick, or after it. The node with the least bound goes first,
and of those the newest, so that the search dives for a schedule where many tie.
"""

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np

from runway_mip._arrays.problem import Floats, Ints
from runway_mip._exact.lagrangian.network.column_generation import ColumnGeneration
from runway_mip._exact.lagrangian.network.proof import Proof, Steps
from runway_mip._exact.lagrangian.network.relaxation import Column, OnePath
from runway_mip._problem.tolerances import TIE
from runway_mip._work import rates


class _Node(NamedTuple):
    """The limits on each start, in ticks, and where its parent's column generation ended."""

    bound: float
    number: int
    first: Ints
    last: Ints
    multipliers: Floats
    columns: list[Column]


class _Mix:
    """The master's solution: its columns, and each flight's mean start and cost among them."""

    def __init__(self, master: ColumnGeneration, size: int) -> None:
        used = np.flatnonzero(master.weights > TIE)
        self.columns = [master.columns[index] for index in used] or master.columns[-1:]
        flights, times, costs, _ = map(np.concatenate, zip(*self.columns, strict=True))
        lengths = [len(column.flights) for column in self.columns]
        weights = np.repeat(master.weights[used] if len(used) else 1.0, lengths)
        totals = np.bincount(flights, weights, size).clip(TIE)
        self.time = np.bincount(flights, weights * times, size) / totals
        self.cost = np.bincount(flights, weights * costs, size) / totals
        self.time_spread = np.bincount(flights, weights * np.abs(times - self.time[flights]), size)
        self.cost_spread = np.bincount(flights, weights * np.abs(costs - self.cost[flights]), size)


def branch_and_price(proof: Proof, root: OnePath, multipliers: Floats, costs: Floats) -> Steps:
    """Search until the gap is closed, or the least bound is that of a node with no branches."""
    numbers, size = itertools.count(-1, -1), len(multipliers)
    heap, floor = [_Node(proof.bound, 0, *root.limits(size), multipliers, [])], math.inf
    while heap and heap[0].bound <= proof.dearest() and heap[0].bound < floor:
        node = heapq.heappop(heap)
        others = min(floor, heap[0].bound if heap else math.inf)
        relaxation = root.within(node.first, node.last) if node.number else root
        gap = proof.block.cutoff - node.bound
        master = ColumnGeneration(node.multipliers, node.columns, node.bound, gap)
        proof.block.search.budget.charge(
            500 * rates.CALL + 5 * rates.ENTRY * len(root.network.flight)
        )
        while (is_open := proof.step(relaxation, master)) and not master.has_stalled:
            proof.prove(min(others, max(node.bound, master.bound)))
            yield
        first, last = relaxation.limits(size)
        if is_open and np.all(first <= last):
            least = max(node.bound, master.bound, costs[first, np.arange(size)].sum())
            node = _Node(proof.rounded_up(least), 0, first, last, master.multipliers, [])
            mix = _Mix(master, size)
            proof.offer_order(np.argsort(mix.time.clip(first, last), kind="stable"))
            if np.all(first == last) or not relaxation.evaluate(master.multipliers)[1].any():
                floor = min(floor, node.bound)
            else:
                for child in _branches(node, mix, costs):
                    heapq.heappush(heap, child._replace(number=next(numbers)))
        proof.prove(min(floor, heap[0].bound if heap else math.inf))
        yield
    if not heap or heap[0].bound > proof.dearest():
        proof.prove(floor if floor <= proof.dearest() else math.inf)


def _branches(node: _Node, mix: _Mix, costs: Floats) -> list[_Node]:
    """Split the starts of the flight whose cost, or else start, the columns least agree on."""
    by_cost = np.where(mix.cost_spread > TIE * mix.cost.sum(), mix.cost_spread, 0.0)
    flight = np.lexsort((mix.time_spread, by_cost, node.first < node.last))[-1]
    at_mean_cost = np.searchsorted(costs[:, flight], mix.cost[flight], side="right") - 1
    tick = at_mean_cost if by_cost[flight] else mix.time[flight]
    tick = int(np.clip(tick, node.first[flight], node.last[flight] - 1))
    early, late = node.last.copy(), node.first.copy()
    early[flight], late[flight] = tick, tick + 1
    return [
        node._replace(
            first=first, last=last, columns=[one for one in mix.columns if _fits(one, first, last)]
        )
        for first, last in ((node.first, early), (late, node.last))
    ]


def _fits(column: Column, first: Ints, last: Ints) -> bool:
    times = column.times
    return bool(np.all((first[column.flights] <= times) & (times <= last[column.flights])))
