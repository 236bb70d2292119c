"""Shortest paths in a network of starts, and its successive sublimation.

The method is that of Ibaraki and Nakamura (1994), as Tanaka, Fujikuma and Araki (2009) apply it to
one machine. A path may repeat flights or leave them out, and multipliers price that. Arcs that lie
on no cheap path are removed. Then a few flights at a time join the nodes' state, so that every
path holds each of those once, until the shortest path is a schedule or none is cheap enough.

No path returns to a flight after just one other. So each node keeps its two cheapest ways on,
through different flights, and a flight in front takes whichever does not name it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from runway_mip._arrays.problem import Floats, Ints
from runway_mip._compiling.decorators import inlined, kernel

Indices = NDArray[np.int32]

# The columns of a table of paths. VIA is the flight next to the node on the BEST path.
BEST, RUNNER_UP, VIA = range(3)
UNREACHED = -1
# The multipliers of the three kinds of node that are no flight.
_UNPAID = (0.0, 0.0, 0.0)


class Network(NamedTuple):
    """Nodes are starts of flights, in order of time, between a source and a sink.

    The arcs from node v lead to `head[first_arc[v]:first_arc[v + 1]]`, each to another flight.
    Nodes that are no flight have the numbers after the last flight's. Times are in ticks.
    """

    flight: Indices
    time: Indices
    cost: Floats
    first_arc: Indices
    head: Indices


def paths_to_sink(network: Network, multipliers: Floats) -> Floats:
    """Return the table of the cheapest paths from each node on, the node included."""
    onward = np.empty((len(network.flight), 3))
    _fill_onward(network, np.append(multipliers, _UNPAID), onward)
    return onward


def shortest_path(network: Network, onward: Floats, node: int = 0) -> Ints:
    """Return the nodes of the cheapest path from that one on, without its two ends."""
    nodes = np.empty(len(network.flight), dtype=np.int64)
    return nodes[: _trace(network, onward, node, nodes)].copy()


def sublimate(
    network: Network,
    multipliers: Floats,
    onward: Floats,
    *,
    dearest: float,
    tracked: Ints,
    most_arcs: int,
) -> Network | None:
    """Return a network with all paths up to that cost that hold each tracked flight once.

    Some must cost so little. Returns None if it would have too many arcs.
    """
    bit = np.zeros(len(multipliers) + len(_UNPAID), dtype=np.int64)
    bit[tracked] = 1 << np.arange(len(tracked))
    states = len(network.flight) << len(tracked)
    new = new_network(states, min(most_arcs, len(network.head) << len(tracked)))
    number = np.full(states, UNREACHED, dtype=np.int32)
    paid, behind = np.append(multipliers, _UNPAID), np.empty((states, 3))
    nodes = _split_nodes(network, paid, onward, dearest, bit, behind, number, new)
    return trimmed(new, nodes, number) if nodes else None


def new_network(nodes: int, arcs: int) -> Network:
    """Return room for a network. Memory is taken only as it is filled."""
    sizes = nodes, nodes, nodes + 1, arcs
    flight, time, first_arc, head = (np.empty(size, np.int32) for size in sizes)
    return Network(flight, time, np.empty(nodes), first_arc, head)


def trimmed(network: Network, nodes: int, number: Indices) -> Network:
    """Return the part that is filled, with each head changed to its `number`."""
    head = network.head[: network.first_arc[nodes]]
    _renumber(head, number)
    flight, time, cost = network.flight[:nodes], network.time[:nodes], network.cost[:nodes]
    return Network(flight, time, cost, network.first_arc[: nodes + 1], head)


@inlined
def _avoiding(paths: Floats, node: np.uint64, flight: int) -> float:
    best: float = paths[node, BEST]
    runner_up: float = paths[node, RUNNER_UP]
    return runner_up if paths[node, VIA] == flight else best


@kernel
def _fill_onward(network: Network, multipliers: Floats, onward: Floats) -> None:
    sink = len(network.flight) - 1
    onward[sink, BEST], onward[sink, RUNNER_UP], onward[sink, VIA] = 0.0, 0.0, UNREACHED
    for node in range(sink - 1, -1, -1):
        flight, best, runner_up, chosen = network.flight[node], np.inf, np.inf, np.uint64(sink)
        for arc in range(network.first_arc[node], network.first_arc[node + 1]):
            head = np.uint64(network.head[np.uint64(arc)])
            cost = _avoiding(onward, head, flight)
            chosen = head if cost < best else chosen
            beaten = best if cost < best else cost
            best = cost if cost < best else best
            runner_up = beaten if beaten < runner_up else runner_up
        price = network.cost[node] - multipliers[flight]
        onward[node, BEST], onward[node, RUNNER_UP] = price + best, price + runner_up
        onward[node, VIA] = network.flight[chosen]


@kernel
def _trace(network: Network, onward: Floats, node: int, nodes: Ints) -> int:
    before, count = UNREACHED, 0
    while True:
        flight, least, chosen = network.flight[node], np.inf, len(network.flight) - 1
        for arc in range(network.first_arc[node], network.first_arc[node + 1]):
            head = network.head[arc]
            cost = _avoiding(onward, np.uint64(head), flight)
            if cost < least and network.flight[head] != before:
                least, chosen = cost, head
        if chosen == len(network.flight) - 1:
            return count
        node, before, nodes[count] = chosen, flight, chosen
        count += 1


@kernel
def _split_nodes(
    network: Network,
    multipliers: Floats,
    onward: Floats,
    dearest: float,
    bit: Ints,
    behind: Floats,
    number: Indices,
    new: Network,
) -> int:
    """Go forward through the states: a node, and the set of tracked flights up to it.

    A path through an arc costs at least the cheapest way to its tail's state plus the cheapest way
    on from its head, whatever that holds. Returns the number of new nodes, or 0 if out of room.
    """
    sink = len(network.flight) - 1
    sets = len(number) // (sink + 1)
    number[0], behind[0, BEST], behind[0, RUNNER_UP], behind[0, VIA] = 0, 0.0, 0.0, UNREACHED
    number[-1] = 0
    nodes = arcs = 0
    for node in range(sink + 1):
        flight = network.flight[node]
        for held in range(sets):
            state = np.uint64(node * sets + held)
            if number[state] == UNREACHED:
                continue
            number[state], new.first_arc[nodes] = nodes, arcs
            new.flight[nodes], new.cost[nodes] = flight, network.cost[node]
            new.time[nodes] = network.time[node]
            nodes += 1
            for arc in range(network.first_arc[node], network.first_arc[node + 1]):
                head = np.uint64(network.head[np.uint64(arc)])
                follower = network.flight[head]
                cost = _avoiding(behind, state, follower)
                if cost + _avoiding(onward, head, flight) > dearest or held & bit[follower]:
                    continue
                if head == sink and held != sets - 1:
                    continue
                if arcs == len(new.head):
                    return 0
                new.head[arcs] = reached = np.int64(head) * sets + (held | bit[follower])
                arcs += 1
                if number[reached] == UNREACHED:
                    number[reached] = 0
                    behind[reached, BEST] = behind[reached, RUNNER_UP] = np.inf
                    behind[reached, VIA] = UNREACHED
                cost += network.cost[head] - multipliers[follower]
                _enter(behind, np.uint64(reached), cost, flight)
    new.first_arc[nodes] = arcs
    return nodes


@inlined
def _enter(paths: Floats, node: np.uint64, cost: float, via: int) -> None:
    if paths[node, VIA] != via:
        paths[node, RUNNER_UP] = min(paths[node, RUNNER_UP], max(paths[node, BEST], cost))
    if cost < paths[node, BEST]:
        paths[node, BEST], paths[node, VIA] = cost, via


@kernel
def _renumber(head: Indices, number: Indices) -> None:
    for arc in range(len(head)):
        head[arc] = number[np.uint64(head[arc])]
