"""The depth-first search. One child takes a branch of a disjunction, and the other bars it."""

from typing import NamedTuple

import numpy as np

from runway_mip._arrays.pieces import Pieces
from runway_mip._arrays.problem import NO_SHIFT_LIMIT, Floats, Ints, Problem
from runway_mip._compiling.decorators import kernel, step
from runway_mip._exact.branch_and_bound.disjunctions import (
    PRICE,
    Branch,
    Rules,
    band_violation,
    dearer,
    shift_violation,
)
from runway_mip._exact.branch_and_bound.hulls import Hulls, empty_hulls, fill_hull
from runway_mip._exact.branch_and_bound.node import Node, copy_node, empty_nodes, node_at, require
from runway_mip._exact.branch_and_bound.node_bound import (
    Balance,
    dual_bound,
    empty_balance,
    narrow_node,
    time_node,
)
from runway_mip._exact.branch_and_bound.runways import Seating, empty_seating, runway_violation
from runway_mip._problem.tolerances import TOLERANCE
from runway_mip._reductions.dominance import fixed_orders

_NODES_PER_FLIGHT = 12


class Tree(NamedTuple):
    """The first `open[0]` nodes of the stack are still to be searched, and `bounds` has theirs."""

    rules: Rules
    pieces: Pieces
    stack: Node
    bounds: Floats
    open: Ints
    hulls: Hulls
    balance: Balance
    seating: Seating
    scratch: Floats


def plant(problem: Problem, narrowed: Problem, pieces: Pieces, resolution: float) -> Tree:
    """Return a tree of one node, or of none if the limits and orders leave no schedule."""
    size = problem.size
    stack = empty_nodes(_NODES_PER_FLIGHT * size, size)
    arcs = [(size, flight, narrowed.release[flight]) for flight in range(size)]
    arcs += [(flight, size, -narrowed.latest[flight]) for flight in range(size)]
    arcs += zip(problem.arc_before, problem.arc_after, problem.arc_gap, strict=True)
    in_order = fixed_orders(problem, narrowed)
    if problem.max_shift != NO_SHIFT_LIMIT:
        # The last place of the one is then no later than the first place of the other.
        in_order = in_order | (
            problem.rank[:, None] + max(1, 2 * problem.max_shift) <= problem.rank
        )
    arcs += [(before, after, 0.0) for before, after in np.argwhere(in_order)]
    has_room = _require_all(stack.least[0], np.array(arcs, dtype=float))
    return Tree(
        rules=Rules(*(getattr(problem, field) for field in Rules._fields)),
        pieces=pieces,
        stack=stack,
        bounds=np.zeros(len(stack.start)),
        open=np.array([int(has_room)]),
        hulls=empty_hulls(pieces),
        balance=empty_balance(size, resolution),
        seating=empty_seating(problem),
        scratch=np.zeros(size),
    )


@kernel
def _require_all(least: Floats, arcs: Floats) -> bool:
    for arc in range(len(arcs)):
        before, after, gap = int(arcs[arc, 0]), int(arcs[arc, 1]), arcs[arc, 2]
        if gap > TOLERANCE - least[after, before]:
            return False
        require(least, before, after, gap)
    return True


@kernel
def descend(tree: Tree, cutoff: float, steps: int) -> bool:
    """Take so many steps. Stop and say so if a node cannot be split; it is just off the stack.

    Its starts and `seating.runway` are a plan, unless the search has run out of room.
    """
    tree.seating.steps[0] = 0
    while tree.open[0] > 0 and tree.seating.steps[0] < steps:
        depth = tree.open[0] - 1
        tree.seating.steps[0] += len(tree.scratch) ** 2
        violation = _visit(tree, depth, cutoff)
        if violation[PRICE] == np.inf:
            tree.open[0] = depth
        elif violation[PRICE] == 0 or depth + 1 == len(tree.bounds):
            tree.open[0] = depth
            return True
        else:
            _split(tree, depth, violation)
    return False


@step
def _split(tree: Tree, depth: int, violation: Branch) -> None:
    _, before, after, gap = violation
    node, child = node_at(tree.stack, depth), node_at(tree.stack, depth + 1)
    copy_node(node, child)
    require(child.least, before, after, gap)
    require(node.least, after, before, -gap)
    node.barred[before, after] = gap
    tree.bounds[depth + 1], tree.open[0] = tree.bounds[depth], depth + 2


@step
def _visit(tree: Tree, depth: int, cutoff: float) -> Branch:
    """Bound a node and return its worst violation, whose price is infinite if the node can go."""
    node, hulls, hopeless = node_at(tree.stack, depth), tree.hulls, (np.inf, 0, 0, 0.0)
    rules = tree.rules
    for flight in range(len(hulls.corners)):
        fill_hull(tree.pieces, TOLERANCE * rules.banded, node, flight, hulls)
        if hulls.corners[flight] == 0:
            return hopeless
    time_node(node, hulls, tree.balance)
    bound = tree.bounds[depth] = dual_bound(node, hulls, tree.balance)
    if bound >= cutoff:
        return hopeless
    narrow_node(node, hulls, tree.balance, cutoff - bound)
    worst = shift_violation(rules, node, tree.scratch)
    if worst[PRICE] < np.inf:
        worst = dearer(worst, band_violation(rules, tree.pieces, hulls, node, cutoff - bound))
    return runway_violation(rules, node, tree.seating, worst)
