"""The cheapest starts of a node under convex costs, and the bound that their dual values prove.

A dual value acts as a force between two flights. A flight rests where the forces on it add up to
a slope of its cost. One that is pushed harder passes the excess on to flights that it touches; if
none can bear it, they all slide.
"""

from typing import NamedTuple

import numpy as np

from runway_mip._arrays.problem import Floats, Ints
from runway_mip._compiling.decorators import inlined, step
from runway_mip._exact.branch_and_bound.hulls import Hulls, hull_at
from runway_mip._exact.branch_and_bound.node import Node, require
from runway_mip._problem.tolerances import SAME_COST

_UNSEEN = -1
# Only rounding could use so many, and the bound holds wherever the timing stops.
_MOST_STEPS = 200


class Balance(NamedTuple):
    """The sum of the forces that push each flight later, and room for a search among them."""

    push: Floats
    reached: Ints
    via: Ints
    resolution: float


def empty_balance(flights: int, resolution: float) -> Balance:
    """Return room for so many flights."""
    reached, via = np.zeros((2, flights), dtype=np.int64)
    return Balance(np.zeros(flights), reached, via, resolution)


@step
def time_node(node: Node, hulls: Hulls, balance: Balance) -> None:
    """Move the node's starts and forces from its parent's optimum to its own."""
    _make_room(node, balance)
    for flight in range(len(balance.push)):
        for way in (1.0, -1.0):
            for _ in range(_MOST_STEPS):
                excess = -_strength(node, hulls, balance, flight, way)[0]
                if excess <= SAME_COST * abs(balance.push[flight]):
                    break
                _relieve(node, hulls, balance, flight, way, excess)


@step
def _make_room(node: Node, balance: Balance) -> None:
    """Bring the starts within `least`, and drop the forces between flights that then part."""
    least, start, flights = node.least, node.start, len(balance.push)
    for flight in range(flights):
        start[flight] = min(start[flight], -least[flight, flights])
        balance.push[flight] = 0.0
    for before in range(flights + 1):
        for after in range(flights):
            start[after] = max(start[after], start[before] + least[before, after])
    for before in range(flights):
        for after in range(flights):
            if node.dual[before, after] > 0:
                if start[after] - start[before] > least[before, after] + balance.resolution:
                    node.dual[before, after] = 0.0
                balance.push[after] += node.dual[before, after]
                balance.push[before] -= node.dual[before, after]


@inlined
def _strength(
    node: Node, hulls: Hulls, balance: Balance, flight: int, way: float
) -> tuple[float, float]:
    """Return how much more force the flight bears that way, and how far its next corner is."""
    start, corner = node.start[flight], 0
    past = start + way * balance.resolution
    while corner < hulls.corners[flight] and hulls.time[flight, corner] < past:
        corner += 1
    ahead = corner if way > 0 else max(0, corner - 1)
    strength = way * (hulls.slope[flight, corner] - balance.push[flight])
    return strength, way * (hulls.time[flight, ahead] - start)


@inlined
def _relieve(
    node: Node, hulls: Hulls, balance: Balance, pushed: int, way: float, excess: float
) -> None:
    """Pass some of the excess to a flight that can bear it, or slide all that are reached."""
    reached, via, flights = balance.reached, balance.via, len(balance.push)
    for flight in range(flights):
        via[flight] = _UNSEEN
    reached[0], via[pushed], count, index, room = pushed, pushed, 1, 0, np.inf
    while index < count:
        flight = reached[index]
        index += 1
        strength, distance = _strength(node, hulls, balance, flight, way)
        if strength > SAME_COST * abs(balance.push[flight]):
            _pass_on(node.dual, balance, flight, way, min(excess, strength))
            return
        room = min(room, distance)
        for other in range(flights):
            before, after = (flight, other) if way > 0 else (other, flight)
            slack = node.start[after] - node.start[before] - node.least[before, after]
            is_joined = slack <= balance.resolution or node.dual[after, before] > 0
            if is_joined and via[other] == _UNSEEN:
                reached[count], via[other] = other, flight
                count += 1
    for index in range(count):
        for other in range(flights):
            if via[other] == _UNSEEN:
                before, after = (reached[index], other) if way > 0 else (other, reached[index])
                room = min(room, node.start[after] - node.start[before] - node.least[before, after])
    for index in range(count):
        node.start[reached[index]] += way * room


@step
def _pass_on(dual: Floats, balance: Balance, bearer: int, way: float, amount: float) -> None:
    """Send force along the search's path, by easing a force against it wherever there is one."""
    flight, via = bearer, balance.via
    while via[flight] != flight:
        before, after = (via[flight], flight) if way > 0 else (flight, via[flight])
        if dual[after, before] > 0:
            amount = min(amount, dual[after, before])
        flight = via[flight]
    balance.push[flight] -= way * amount
    balance.push[bearer] += way * amount
    flight = bearer
    while via[flight] != flight:
        before, after = (via[flight], flight) if way > 0 else (flight, via[flight])
        if dual[after, before] > 0:
            dual[after, before] -= amount
        else:
            dual[before, after] += amount
        flight = via[flight]


@step
def dual_bound(node: Node, hulls: Hulls, balance: Balance) -> float:
    """Return the Lagrangian bound of the forces, which holds even if the timing is wrong."""
    bound, flights = 0.0, len(balance.push)
    for flight in range(flights):
        push = 0.0
        for other in range(flights):
            push += node.dual[other, flight] - node.dual[flight, other]
            apart = node.start[other] - node.start[flight]
            bound += node.dual[flight, other] * (node.least[flight, other] - apart)
        balance.push[flight] = push
        bound += _lowest(hulls, flight, node.start[flight], push)
    return bound


@inlined
def _lowest(hulls: Hulls, flight: int, start: float, push: float) -> float:
    lowest = np.inf
    for corner in range(hulls.corners[flight]):
        moved = hulls.time[flight, corner] - start
        lowest = min(lowest, hulls.cost[flight, corner] - push * moved)
    return lowest


@step
def narrow_node(node: Node, hulls: Hulls, balance: Balance, spare: float) -> None:
    """Drop the starts at which a flight's own term would raise `dual_bound` by more than this."""
    zero = len(balance.push)
    for flight in range(zero):
        start, push = node.start[flight], balance.push[flight]
        most = _lowest(hulls, flight, start, push) + spare
        if hull_at(hulls, flight, start) > most:
            continue
        for corner in range(hulls.corners[flight]):
            time = hulls.time[flight, corner]
            over = hulls.cost[flight, corner] - push * (time - start) - most
            # The term is convex, so it lies above each of its straight pieces.
            rise = hulls.slope[flight, corner if time > start else corner + 1] - push
            if over > 0 and time > start and rise > 0:
                require(node.least, flight, zero, -(time - over / rise + balance.resolution))
            elif over > 0 and time < start and rise < 0:
                require(node.least, zero, flight, time - over / rise - balance.resolution)
