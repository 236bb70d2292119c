"""Lays out the network of a block in which no flight gains by waiting.

The network solves a problem of its own: starts on the ticks, within limits that hold an optimum,
with only neighbours on a runway spaced. Of that problem's optima, take one with the fewest pairs
out of priority on a runway, and start each flight as soon as it can. No two neighbours in it can
be swapped at a gain, or into priority at no loss, without delaying another flight. So such arcs
are left out (Tanaka, Fujikuma and Araki, 2009; Pessoa, Uchoa, Poggi and Rodrigues, 2010).

That optimum need not be the one that the other engines keep, so only the bound is shared.
"""

from typing import NamedTuple

import numpy as np

from runway_mip._arrays.problem import Floats, Ints, Problem, cost_at, spacings
from runway_mip._compiling.decorators import inlined, kernel
from runway_mip._exact.lagrangian.network.paths import (
    UNREACHED,
    Indices,
    Network,
    new_network,
    trimmed,
)
from runway_mip._problem.tolerances import SAME_COST, TOLERANCE


class Ticked(NamedTuple):
    """A problem in whole ticks, from 0 at the time `origin`.

    Attributes
    ----------
    first, last
        The limits on each start.
    steps
        `[leader, follower]`: their spacing.
    """

    origin: float
    tick: float
    first: Ints
    last: Ints
    steps: Ints

    @property
    def hold(self) -> Ints:
        """Each flight's least spacing to a follower."""
        return np.asarray(_off_diagonal(self.steps, self.steps.max()).min(axis=1))

    @property
    def longest(self) -> Ints:
        """And its greatest."""
        return np.asarray(_off_diagonal(self.steps, 0).max(axis=1))

    @property
    def cells(self) -> int:
        """The size of a table by tick and flight."""
        return (int(self.last.max()) + 1) * len(self.last)

    @property
    def most_arcs(self) -> int:
        """About how many arcs there would be if none were left out."""
        shared = np.minimum(self.last[:, None] + self.steps, self.last) - self.first[:, None]
        return int(np.maximum(0, shared + 1).sum())


class _Swaps(NamedTuple):
    """`[leader, follower]`: what it takes for the follower to go first and delay no other.

    It can start `sooner` ticks after the leader did, whichever flight is in front of them. The
    leader must then start by `later` ticks after the follower did.
    """

    sooner: Ints
    later: Ints
    priority: Ints


def in_ticks(limited: Problem, tick: float) -> Ticked:
    """Return the problem in ticks. Some optimum starts on them, so its limits round inwards."""
    anchor, flights = limited.closes[0], np.arange(limited.size)
    first = np.ceil((limited.release - TOLERANCE - anchor) / tick)
    last = np.floor((limited.latest + TOLERANCE - anchor) / tick) - first.min()
    origin = float(anchor + first.min() * tick)
    steps = np.rint(spacings(limited, flights[:, None], flights) / tick).astype(np.int64)
    first = (first - first.min()).astype(np.int64)
    # Where spacing is the leader's alone, a flight may take whichever runway is free first.
    ticked = Ticked(origin, tick, first, first, steps)
    longest = ticked.longest
    if limited.runways == 1 or np.all(longest == ticked.hold):
        last = np.minimum(last, first.max() + (longest.sum() - longest) // limited.runways)
    return ticked._replace(last=last.astype(np.int64))


def cost_table(problem: Problem, ticked: Ticked) -> Floats:
    """Return `[tick, flight]`: the cost of each start."""
    costs = np.empty((ticked.last.max() + 1, problem.size))
    _fill_costs(problem, ticked.origin, ticked.tick, costs)
    return costs


def build_network(
    problem: Problem, ticked: Ticked, costs: Floats, most_arcs: int
) -> Network | None:
    """Return the network of one runway, or None if it has too many arcs."""
    steps, size = ticked.steps, problem.size
    is_other = ~np.eye(size, dtype=bool)
    hold = ticked.hold
    sooner, later = np.empty((2, size, size), dtype=np.int64)
    for leader in range(size):
        is_third = is_other & is_other[leader]
        sooner[leader] = (steps.T - steps[:, leader]).max(axis=1, where=is_third, initial=0)
        # With no flight behind them, the runway must be free no later either.
        later[leader] = np.minimum(
            (steps - steps[leader]).min(axis=1, where=is_third, initial=steps.max()),
            hold - hold[leader],
        )
    priority = np.argsort(np.lexsort((problem.release, problem.closes + hold * ticked.tick)))
    # What the other runways cannot hold, this one must.
    least_end = hold.sum() - (problem.runways - 1) * (ticked.last + hold).max()
    number = np.full(ticked.cells + 1, UNREACHED, dtype=np.int32)
    network = new_network(ticked.cells + 2, most_arcs + 2 * size)
    swaps = _Swaps(sooner, later, priority)
    nodes = _fill_network(ticked, costs, swaps, least_end - hold, least_end <= 0, number, network)
    return trimmed(network, nodes, number) if nodes else None


def _off_diagonal(table: Ints, diagonal: int) -> Ints:
    return np.where(np.eye(len(table), dtype=bool), diagonal, table)


@kernel
def _fill_costs(problem: Problem, origin: float, tick: float, costs: Floats) -> None:
    for time in range(len(costs)):
        for flight in range(costs.shape[1]):
            costs[time, flight] = cost_at(problem, flight, origin + time * tick)


@kernel
def _fill_network(
    ticked: Ticked,
    costs: Floats,
    swaps: _Swaps,
    may_end_from: Ints,
    may_be_empty: bool,
    number: Indices,
    network: Network,
) -> int:
    """Add the starts that can be reached, in order of time. Return how many; 0 if out of room."""
    size, sink = len(ticked.first), len(number) - 1
    network.flight[0], network.cost[0], network.first_arc[0] = size, 0.0, 0
    network.time[0], nodes, arcs = 0, 1, 0
    for flight in range(size):
        if ticked.first[flight] <= ticked.last[flight]:
            network.head[arcs] = ticked.first[flight] * size + flight
            number[network.head[arcs]] = 0
            arcs += 1
    network.head[arcs] = sink
    arcs += may_be_empty
    for cell in range(sink):
        if number[cell] == UNREACHED:
            continue
        if arcs + size > len(network.head):
            return 0
        time, flight = divmod(cell, size)
        number[cell], network.first_arc[nodes] = nodes, arcs
        network.flight[nodes], network.cost[nodes] = flight, costs[time, flight]
        network.time[nodes] = time
        nodes += 1
        for follower in range(size):
            start = max(time + ticked.steps[flight, follower], ticked.first[follower])
            if start > ticked.last[follower] or follower == flight:
                continue
            if not _is_better_swapped(ticked, costs, swaps, (flight, follower), (time, start)):
                network.head[arcs] = reached = start * size + follower
                number[np.uint64(reached)] = 0
                arcs += 1
        network.head[arcs] = sink
        arcs += time >= may_end_from[flight]
    number[sink], network.flight[nodes], network.cost[nodes] = nodes, size + 1, 0.0
    network.first_arc[nodes] = network.first_arc[nodes + 1] = arcs
    network.time[nodes] = len(costs)
    return nodes + 1


@inlined
def _is_better_swapped(
    ticked: Ticked, costs: Floats, swaps: _Swaps, pair: tuple[int, int], starts: tuple[int, int]
) -> bool:
    leader, follower = pair
    front = max(starts[0] + swaps.sooner[leader, follower], ticked.first[follower])
    back = front + ticked.steps[follower, leader]
    if back > min(starts[1] + swaps.later[leader, follower], ticked.last[leader]):
        return False
    if front > ticked.last[follower]:
        return False
    old: float = costs[np.uint64(starts[0]), leader] + costs[np.uint64(starts[1]), follower]
    new: float = costs[np.uint64(front), follower] + costs[np.uint64(back), leader]
    if swaps.priority[follower] < swaps.priority[leader]:
        return new <= old
    return new < old * (1 - SAME_COST)
