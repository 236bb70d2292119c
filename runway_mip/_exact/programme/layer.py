"""One layer of a programme: the states with so many flights served, and their labels.

A state is a set of flights and a tag. A label is one way to reach it. The labels of a state form
a linked list, from which those that another label beats are dropped.
"""

from typing import NamedTuple

import numpy as np

from runway_mip._arrays.compiled import step
from runway_mip._arrays.problem import Floats, Ints

# Columns of `Layer.states`. The set follows, as bits.
TAG, HEAD, BITS = 0, 1, 2
# Columns of `Layer.links`. A dropped label has the state NONE.
STATE, NEXT, PARENT, FLIGHT, RUNWAY = range(5)
# Columns of `Layer.values`, to which a programme may add its OWN. The label's cost falls at SLOPE
# from COST at TIME until LAST. SCORE guesses the cost of the best schedule through the label, and
# FLOOR is a lower bound on that.
TIME, LAST, COST, SLOPE, SCORE, FLOOR, OWN = range(7)
NONE = -1
# Sums of the same times in another order differ in their last digits.
SAME_TIME = 1e-9
SAME_COST = 1e-12


class Layer(NamedTuple):
    """`sizes` counts the states and labels in use; `unpaid` sums waiting flights' multipliers."""

    states: Ints
    unpaid: Floats
    buckets: Ints
    links: Ints
    values: Floats
    sizes: Ints


def new_layer(capacity: int, flights: int, columns: int) -> Layer:
    """Return an empty layer with room for so many labels."""
    return Layer(
        states=np.empty((capacity, BITS + (flights + 63) // 64), dtype=np.int64),
        unpaid=np.empty(capacity),
        buckets=np.full(1 << capacity.bit_length(), NONE),
        links=np.empty((capacity, 5), dtype=np.int64),
        values=np.empty((capacity, columns)),
        sizes=np.zeros(2, dtype=np.int64),
    )


def bytes_per_label(flights: int, columns: int) -> int:
    """Return the most memory that a layer takes for each label it has room for."""
    return 8 * (BITS + (flights + 63) // 64 + 1 + 2 + 5 + columns)


@step
def is_served(state: Ints, flight: int) -> bool:
    """Return whether a row of `Layer.states` holds the flight."""
    served: bool = (state[BITS + (flight >> 6)] >> (flight & 63)) & 1 == 1
    return served


@step
def find_state(layer: Layer, parent: Ints, flight: int, tag: int, unpaid: float) -> int:
    """Return the state that serving the flight leads to from `parent`, adding it if it is new."""
    fresh = layer.sizes[0]
    row = layer.states[fresh]
    for word in range(BITS, len(row)):
        row[word] = parent[word]
    row[BITS + (flight >> 6)] |= 1 << (flight & 63)
    row[TAG], row[HEAD] = tag, NONE
    bucket = tag
    for word in range(BITS, len(row)):
        bucket = (bucket ^ row[word] ^ (row[word] >> 31)) * 0x2545F4914F6CDD1D
        bucket ^= bucket >> 32
    while True:
        bucket &= len(layer.buckets) - 1
        state: int = layer.buckets[bucket]
        if state == NONE:
            layer.buckets[bucket], layer.unpaid[fresh] = fresh, unpaid
            layer.sizes[0] += 1
            return int(fresh)
        is_same = layer.states[state, TAG] == tag
        for word in range(BITS, len(row)):
            is_same &= layer.states[state, word] == row[word]
        if is_same:
            return state
        bucket += 1


@step
def keep_label(layer: Layer, state: int, origin: tuple[int, int, int]) -> None:
    """Link the label drafted in the first free row; `origin` is its parent, flight and runway."""
    label = layer.sizes[1]
    links = layer.links[label]
    links[STATE], links[NEXT] = state, layer.states[state, HEAD]
    links[PARENT], links[FLIGHT], links[RUNWAY] = origin
    layer.states[state, HEAD] = label
    layer.sizes[1] += 1


@step
def drop_label(layer: Layer, label: int, previous: int) -> None:
    """Unlink a label, given the one before it in its list."""
    if previous == NONE:
        layer.states[layer.links[label, STATE], HEAD] = layer.links[label, NEXT]
    else:
        layer.links[previous, NEXT] = layer.links[label, NEXT]
    layer.links[label, STATE] = NONE


@step
def is_full(layer: Layer) -> bool:
    """Return whether there is no room to draft another label."""
    full: bool = max(layer.sizes[0], layer.sizes[1]) >= len(layer.values) - 1
    return full
