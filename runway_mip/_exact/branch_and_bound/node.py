"""A node of the tree: what is known of the difference between each two starts.

The last row and column stand for time 0, so a flight's limits are differences too.
"""

from typing import NamedTuple

import numpy as np

from runway_mip._arrays.problem import Floats
from runway_mip._compiling.decorators import step


class Node(NamedTuple):
    """Its schedules have `least[i, j] <= start[j] - start[i] < barred[i, j]`.

    Attributes
    ----------
    least
        Holds all that follows from its entries along any chain.
    start, dual
        The cheapest starts within `least`, and the dual value of each entry. Before the node is
        timed, they are its parent's.
    """

    least: Floats
    barred: Floats
    dual: Floats
    start: Floats


def empty_nodes(count: int, flights: int) -> Node:
    """Return a stack of nodes, of which the first knows nothing."""
    side = flights + 1
    least, barred, dual = np.empty((3, count, side, side))
    least[0], barred[0], dual[0] = -np.inf, np.inf, 0.0
    np.fill_diagonal(least[0], 0.0)
    return Node(least, barred, dual, np.zeros((count, side)))


@step
def node_at(stack: Node, depth: int) -> Node:
    """Return a view of one node. Only a step may call this, as the view is not counted."""
    return Node(stack.least[depth], stack.barred[depth], stack.dual[depth], stack.start[depth])


@step
def copy_node(node: Node, copy: Node) -> None:
    """Overwrite the copy."""
    for row in range(len(node.start)):
        copy.start[row] = node.start[row]
        for column in range(len(node.start)):
            copy.least[row, column] = node.least[row, column]
            copy.barred[row, column] = node.barred[row, column]
            copy.dual[row, column] = node.dual[row, column]


@step
def require(least: Floats, before: int, after: int, gap: float) -> None:
    """Hold one start so far behind another, or as far as there is room, which is a relaxation."""
    gap = min(gap, -least[after, before])
    for row in range(len(least)):
        reach = least[row, before] + gap
        if reach > least[row, after] and row != after:
            for column in range(len(least)):
                least[row, column] = max(least[row, column], reach + least[after, column])
            # Rounding must not build up around a ring.
            least[row, row] = 0.0
