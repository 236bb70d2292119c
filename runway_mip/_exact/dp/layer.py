"""One layer of a programme: the states with so many flights served, and their labels.

A state is a set of flights and a tag. A label is one way to reach it. The labels of a state form
a linked list, from which those that another label beats are dropped.
"""

from typing import NamedTuple

import numpy as np

from runway_mip._arrays.problem import Floats, Ints
from runway_mip._compiling.decorators import inlined, step

# Columns of `Layer.states`. HEAD begins its list, and OLDEST is the first label that it had. NODE
# is that of the `Completion`, and the set follows as bits.
TAG, HEAD, OLDEST, NODE, BITS = range(5)
# Columns of `Layer.links`. A dropped label has the state NONE.
STATE, PARENT, FLIGHT, RUNWAY = range(4)
# Columns of `Layer.lists`, which is kept small since most of the time goes into walking it.
NEXT, SKETCH = range(2)
# Columns of `Layer.values`, to which a programme may add its OWN. The label's cost falls at SLOPE
# from COST at TIME until LAST. SCORE guesses the cost of the best schedule through the label, and
# FLOOR is a lower bound on that.
TIME, LAST, COST, SLOPE, SCORE, FLOOR, OWN = range(7)
NONE = -1
# The entry of `Layer.sizes` that counts the work.
STEPS = 3


class Layer(NamedTuple):
    """The states and labels with so many flights served.

    Attributes
    ----------
    unpaid
        For each state, the sum of the waiting flights' multipliers.
    sizes
        The states in use, the labels in use, how many labels call for the next `sift`, and STEPS.
    width, cutoff, first_cutoff
        How many labels will be kept; one number, the FLOOR from which none is made; and what that
        was at first.
    """

    states: Ints
    unpaid: Floats
    buckets: Ints
    links: Ints
    lists: Ints
    values: Floats
    sizes: Ints
    width: int
    cutoff: Floats
    first_cutoff: float
    bins: Ints


def new_layer(capacity: int, flights: int, columns: int, *, width: int, cutoff: float) -> Layer:
    """Return an empty layer with room for so many labels."""
    return Layer(
        states=np.empty((capacity, BITS + (flights + 63) // 64), dtype=np.int64),
        unpaid=np.empty(capacity),
        buckets=np.full(1 << capacity.bit_length(), NONE),
        links=np.empty((capacity, 4), dtype=np.int64),
        lists=np.empty((capacity, 2), dtype=np.int64),
        values=np.empty((capacity, columns)),
        sizes=np.array([0, 0, 2 * width, 0]),
        width=width,
        cutoff=np.array([cutoff]),
        first_cutoff=cutoff,
        bins=np.empty(128, dtype=np.int64),
    )


def bytes_per_label(flights: int, columns: int) -> int:
    """Return the most memory that a layer takes for each label it has room for."""
    return 8 * (BITS + (flights + 63) // 64 + 1 + 2 + 6 + columns)


@inlined
def is_served(state: Ints, flight: int) -> bool:
    """Return whether a row of `Layer.states` holds the flight."""
    served: bool = (state[BITS + (flight >> 6)] >> (flight & 63)) & 1 == 1
    return served


@inlined
def find_state(
    layer: Layer, parent: Ints, flight: int, tag: int, waiting: tuple[float, int]
) -> int:
    """Return the state that serving the flight leads to from `parent`, adding it if it is new."""
    fresh = layer.sizes[0]
    layer.sizes[STEPS] += 8
    row = layer.states[fresh]
    for word in range(BITS, len(row)):
        row[word] = parent[word]
    row[BITS + (flight >> 6)] |= 1 << (flight & 63)
    unpaid, row[NODE] = waiting
    row[TAG], row[HEAD], row[OLDEST] = tag, NONE, layer.sizes[1]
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


@inlined
def keep_label(layer: Layer, state: int, origin: tuple[int, int, int]) -> None:
    """Link the label drafted in the first free row; `origin` is its parent, flight and runway."""
    label = layer.sizes[1]
    links = layer.links[label]
    links[STATE], layer.lists[label, NEXT] = state, layer.states[state, HEAD]
    links[PARENT], links[FLIGHT], links[RUNWAY] = origin
    layer.states[state, HEAD] = label
    layer.sizes[1] += 1


@inlined
def unlink(layer: Layer, state: int, label: int, previous: int) -> None:
    """Take a label out of its state's list, given the one before it."""
    if previous == NONE:
        layer.states[state, HEAD] = layer.lists[label, NEXT]
    else:
        layer.lists[previous, NEXT] = layer.lists[label, NEXT]


@step
def sift(layer: Layer) -> None:
    """Lower the cutoff, now and then, so as not to make labels that the width will not keep."""
    count, bins = layer.sizes[1], layer.bins
    if count < layer.sizes[2]:
        return
    layer.sizes[2] = count + max(layer.width // 2, count // 4)
    least = cutoff = layer.cutoff[0]
    for label in range(count):
        least = min(least, layer.values[label, SCORE])
    span = (cutoff - least) / len(bins)
    for index in range(len(bins)):
        bins[index] = 0
    for label in range(count if span > 0 else 0):
        if layer.links[label, STATE] != NONE and layer.values[label, SCORE] < cutoff:
            bins[min(int((layer.values[label, SCORE] - least) / span), len(bins) - 1)] += 1
    # Some of those counted may yet be beaten, so there is a quarter to spare.
    spare = layer.width + layer.width // 4
    for index in range(len(bins) - 1):
        spare -= bins[index]
        if spare < 0:
            layer.cutoff[0] = min(
                cutoff, max(least + (index + 1) * span, np.nextafter(least, np.inf))
            )
            return


@inlined
def is_full(layer: Layer) -> bool:
    """Return whether there is no room to draft another label."""
    full: bool = max(layer.sizes[0], layer.sizes[1]) >= len(layer.values) - 1
    return full
