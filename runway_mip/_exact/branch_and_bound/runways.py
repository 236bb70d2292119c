"""Gives runways to flights whose starts are set, or finds the violation that prevents it.

The tree never branches on a runway, so it does not repeat itself for each way to number them.
"""

from typing import NamedTuple

import numpy as np

from runway_mip._arrays.problem import INDEPENDENT, Floats, Ints, Problem, spacings
from runway_mip._compiling.decorators import inlined, step
from runway_mip._exact.branch_and_bound.disjunctions import (
    PRICE,
    Branch,
    Rules,
    branch,
    cheaper,
    closure_violation,
)
from runway_mip._exact.branch_and_bound.node import Node

# A set of flights is the bits of one integer.
MOST_FLIGHTS = 62
_NONE = -1
# A violation must be so much worse than the last for the search to be repeated.
_WORSE = 1.2
_MOST_STEPS = 100_000


class Seating(NamedTuple):
    """The spacings, and room for the search.

    Attributes
    ----------
    spacing, table
        On runways r and s, j follows i by `spacing[table[r, s], i, j]`, if they have a table.
    prices, flat
        Of the cheaper way to space each pair, by table. In the last, `[flight, runway]` is that
        of getting the flight onto the runway at all.
    blamed, cheapest
        By place in `order`: the earlier places that ruled out runways there, and the index in
        `flat` of the cheapest branch that this relied on.
    steps
        One number, which counts the work.
    """

    spacing: Floats
    table: Ints
    are_alike: bool
    prices: Floats
    flat: Floats
    order: Ints
    runway: Ints
    blamed: Ints
    cheapest: Ints
    steps: Ints


def empty_seating(problem: Problem) -> Seating:
    """Return the problem's tables."""
    flights, side = np.arange(problem.size), max(problem.size, problem.runways)
    between = problem.between[:, problem.group[:, None], problem.group]
    spacing = np.concatenate([spacings(problem, flights[:, None], flights)[None], between])
    table = np.where(problem.link == INDEPENDENT, _NONE, problem.link + 1)
    np.fill_diagonal(table, 0)
    prices = np.zeros((len(spacing) + 1, side, side))
    runway, blamed, cheapest = np.zeros((3, problem.size), dtype=np.int64)
    spacing, table = np.ascontiguousarray(spacing), np.ascontiguousarray(table)
    return Seating(
        spacing,
        table,
        not problem.has_layout,
        prices,
        prices.ravel(),
        flights,
        runway,
        blamed,
        cheapest,
        np.zeros(1, dtype=np.int64),
    )


@step
def runway_violation(rules: Rules, node: Node, seating: Seating, worst: Branch) -> Branch:
    """Return a worse violation than this, if there is one. With none, `runway` is filled in."""
    _fill_prices(rules, node, seating)
    side = seating.prices.shape[1]
    while worst[PRICE] < np.inf:
        index = _refute(seating, worst[PRICE] * _WORSE)
        if index == _NONE:
            break
        table, one, other = index // side // side, index // side % side, index % side
        if table == len(seating.spacing):
            worst = closure_violation(rules, node, one, other)
        else:
            worst = _spacing_branch(node, seating.spacing, table, one, other)
    return worst


@inlined
def _spacing_branch(node: Node, spacing: Floats, table: int, one: int, other: int) -> Branch:
    ahead = branch(node, one, other, spacing[table, one, other])
    return cheaper(ahead, branch(node, other, one, spacing[table, other, one]))


@step
def _fill_prices(rules: Rules, node: Node, seating: Seating) -> None:
    order, prices, tables = seating.order, seating.prices, len(seating.spacing)
    for flight in range(len(order)):
        for runway in range(0 if seating.are_alike else len(seating.table)):
            prices[tables, flight, runway] = closure_violation(rules, node, flight, runway)[PRICE]
        for table in range(tables):
            for other in range(flight):
                price = _spacing_branch(node, seating.spacing, table, flight, other)[PRICE]
                prices[table, flight, other] = prices[table, other, flight] = price
        place = flight
        while place and node.start[order[place]] < node.start[order[place - 1]]:
            order[place], order[place - 1] = order[place - 1], order[place]
            place -= 1


@step
def _refute(seating: Seating, ignored: float) -> int:
    """Try all runways, jumping back to the last flight to blame, with cheap clashes ignored.

    Returns the cheapest branch of the clashes that together leave no way, or none if there is one.
    """
    order, runway, blamed = seating.order, seating.runway, seating.blamed
    place = 0
    runway[order[0]], blamed[0], seating.cheapest[0] = _NONE, 0, _NONE
    for _ in range(_MOST_STEPS):
        runway[order[place]] += 1
        seating.steps[0] += 1 + place // 8
        if runway[order[place]] < _runways_to_try(seating, place):
            if _fits(seating, place, ignored):
                place += 1
                if place == len(order):
                    break
                runway[order[place]], blamed[place], seating.cheapest[place] = _NONE, 0, _NONE
            continue
        if blamed[place] == 0:
            return int(seating.cheapest[place])
        stuck = place
        while not blamed[stuck] >> place & 1:
            place -= 1
        _blame(seating, place, blamed[stuck] ^ 1 << place, seating.cheapest[stuck])
    return _NONE


@inlined
def _runways_to_try(seating: Seating, place: int) -> int:
    """Of alike runways that are still empty, one stands for all."""
    if not seating.are_alike:
        return len(seating.table)
    used = 0
    for earlier in range(place):
        used = max(used, seating.runway[seating.order[earlier]] + 1)
    return min(used + 1, len(seating.table))


@inlined
def _fits(seating: Seating, place: int, ignored: float) -> bool:
    """Return whether the flight may take its runway; if not, blame its dearest clash."""
    flight, prices = seating.order[place], seating.prices
    runway, side = seating.runway[flight], prices.shape[1]
    table, column, blamed = len(seating.spacing), runway, 0
    for earlier in range(place):
        other = seating.order[earlier]
        shared = seating.table[runway, seating.runway[other]]
        if shared != _NONE and prices[shared, flight, other] > prices[table, flight, column]:
            table, column, blamed = shared, other, 1 << earlier
    if prices[table, flight, column] <= ignored:
        return True
    _blame(seating, place, blamed, (table * side + flight) * side + column)
    return False


@inlined
def _blame(seating: Seating, place: int, blamed: int, index: int) -> None:
    seating.blamed[place] |= blamed
    known = seating.cheapest[place]
    if known == _NONE or seating.flat[index] < seating.flat[known]:
        seating.cheapest[place] = index
