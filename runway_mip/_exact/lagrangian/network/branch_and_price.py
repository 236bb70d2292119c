"""Closes the gap by branch and price (Pessoa, Uchoa, Poggi and Rodrigues, 2010).

A branch has one flight start by some tick, or after it. The node with the least bound goes first.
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
from runway_mip._work import rates


class _Node(NamedTuple):
    """The limits on each start, in ticks, and where its parent's column generation ended."""

    bound: float
    number: int
    first: Ints
    last: Ints
    multipliers: Floats
    columns: list[Column]


def branch_and_price(proof: Proof, root: OnePath, multipliers: Floats, costs: Floats) -> Steps:
    """Search until the gap is closed, or the least bound is that of a node with no branches."""
    numbers, size = itertools.count(1), len(multipliers)
    heap, floor = [_Node(proof.bound, 0, *root.limits(size), multipliers, [])], math.inf
    while heap and heap[0].bound <= min(proof.dearest(), floor):
        node = heapq.heappop(heap)
        others = min(floor, heap[0].bound if heap else math.inf)
        relaxation = root.within(node.first, node.last) if node.number else root
        gap = proof.block.cutoff - node.bound
        master = ColumnGeneration(node.multipliers, node.columns, node.bound, gap)
        proof.block.search.budget.charge(500 * rates.CALL + 5 * rates.ENTRY * len(root.network.flight))
        while (is_open := proof.step(relaxation, master)) and not master.has_stalled:
            proof.prove(min(others, max(node.bound, master.bound)))
            yield
        if is_open:
            first, last = relaxation.limits(size)
            node = _Node(max(node.bound, master.bound), 0, first, last, master.multipliers, [])
            is_schedule = not relaxation.evaluate(master.multipliers)[1].any()
            if is_schedule or np.all(first >= last):
                floor = min(floor, node.bound)
            else:
                for child in _branches(node, master, costs):
                    heapq.heappush(heap, child._replace(number=next(numbers)))
        proof.prove(min(floor, heap[0].bound if heap else math.inf))
        yield
    if not heap or heap[0].bound > proof.dearest():
        proof.prove(floor if floor <= proof.dearest() else math.inf)
    return False


def _branches(node: _Node, master: ColumnGeneration, costs: Floats) -> list[_Node]:
    """Split the starts of the flight on whose cost the master's columns differ most."""
    used = np.flatnonzero(master.weights > 1e-9)
    columns, size = [master.columns[index] for index in used] or master.columns[-1:], len(node.first)
    flights, times, paid, _ = (np.concatenate(part) for part in zip(*columns, strict=True))
    weights = np.repeat(master.weights[used] if len(used) else 1.0, [len(one.flights) for one in columns])

    def mean_and_spread(values: Floats | Ints) -> tuple[Floats, Floats]:
        mean = np.bincount(flights, weights * values, size) / np.bincount(flights, weights, size).clip(1e-9)
        spread = np.bincount(flights, weights * np.abs(values - mean[flights]), size)
        return mean, spread.astype(np.float64)

    (cost, by_cost), (time, by_time) = mean_and_spread(paid), mean_and_spread(times)
    by_cost[by_cost < 1e-9 * cost.sum()] = 0.0
    flight = np.lexsort((by_time, by_cost, node.first < node.last))[-1]
    tick = np.searchsorted(costs[:, flight], cost[flight], side="right") - 1 if by_cost[flight] else time[flight]
    tick = int(np.clip(tick, node.first[flight], node.last[flight] - 1))
    early, late = node.last.copy(), node.first.copy()
    early[flight], late[flight] = tick, tick + 1
    return [
        node._replace(first=first, last=last, columns=[one for one in columns if _fits(one, first, last)])
        for first, last in ((node.first, early), (late, node.last))
    ]


def _fits(column: Column, first: Ints, last: Ints) -> bool:
    times = column.times
    return bool(np.all((first[column.flights] <= times) & (times <= last[column.flights])))
