"""The cheapest starts for a fixed order."""

import math
import time
from collections.abc import Iterator

import numpy as np

from runway_mip._arrays.pieces import Pieces, cost_pieces, wanted_starts
from runway_mip._arrays.problem import Floats, Ints, Plan, Problem
from runway_mip._problem.tolerances import TOLERANCE
from runway_mip_heuristics.arcs import (
    Arcs,
    Chains,
    order_arcs,
    push_earlier,
    push_later,
    runway_chains,
)
from runway_mip_heuristics.chain_timing import Chain, time_chain

# Arcs broken by less than this are rounding, which a push mends at no cost that counts.
_BROKEN = TOLERANCE / 100


def time_order(
    problem: Problem, order: Ints, runway: Ints, seconds: float = math.inf
) -> Plan | None:
    """Return the cheapest plan that keeps the order on each runway, or None if there is none.

    Parameters
    ----------
    order
        Every flight once. Under a shift limit, starts never fall along it, whatever the runway;
        that the order itself keeps the limit is the caller's concern.
    runway
        Each flight's runway.
    seconds
        Limits the time in HiGHS. Past it, the starts are feasible but may not be the cheapest.
    """
    until = time.monotonic() + seconds
    if problem.size == 0:
        return Plan(runway.copy(), np.zeros(0))
    chains = runway_chains(problem, order, runway)
    arcs = order_arcs(problem, order, chains)
    limits = _useful_limits(problem, arcs)
    if limits is None:
        return None
    start = _time_chains(problem, chains, limits)
    _time_tangles(problem, arcs, limits, start, until)
    # The latest starts keep every arc, so this push cannot pass them.
    pushed = push_later(arcs, start)
    return None if pushed is None else Plan(runway.copy(), pushed)


def _useful_limits(problem: Problem, arcs: Arcs) -> tuple[Floats, Floats] | None:
    """Return starts that an optimum lies between, both feasible, or None if nothing is.

    Pushing from the wanted starts gives two plans that keep the arcs. Clipping any plan between
    them keeps the arcs too, and moves each flight only towards its wanted start.
    """
    earliest = push_later(arcs, problem.release)
    if earliest is None or np.any(earliest > problem.latest + TOLERANCE):
        return None
    wanted = wanted_starts(problem)
    if np.all(wanted <= earliest):
        return earliest, earliest
    latest = np.maximum(earliest, push_earlier(arcs, np.maximum(problem.latest, earliest)))
    wanted = np.clip(wanted, earliest, latest)
    delayed = push_later(arcs, wanted)
    if delayed is None:
        return None
    return np.maximum(earliest, push_earlier(arcs, wanted)), np.minimum(latest, delayed)


def _time_chains(problem: Problem, chains: Chains, limits: tuple[Floats, Floats]) -> Floats:
    """Return the optimum of the arcs between neighbours, which often keeps the other arcs too."""
    earliest, latest = limits
    start = earliest.copy()
    for runway in np.unique(chains.runway[(earliest < latest)[chains.flights]]):
        places = slice(*np.searchsorted(chains.runway, [runway, runway + 1]))
        flights = chains.flights[places]
        chain = Chain(flights, chains.offset[places], earliest[flights], latest[flights])
        start[flights] = time_chain(problem, chain)
    return start


def _time_tangles(
    problem: Problem, arcs: Arcs, limits: tuple[Floats, Floats], start: Floats, until: float
) -> None:
    """Replace the starts of each independent stretch of flights in which they break an arc."""
    broken = arcs.after[start[arcs.before] + arcs.gap > start[arcs.after] + _BROKEN]
    if len(broken) == 0:
        return
    # Most orders have no tangle, and HiGHS is slow to import.
    from runway_mip_heuristics.network_timing import time_network

    earliest, latest = limits
    pieces = cost_pieces(problem)
    binding = arcs.select(latest[arcs.before] + arcs.gap > earliest[arcs.after] + _BROKEN)
    for flights, inner_arcs in _stretches(binding, np.argsort(earliest, kind="stable"), broken):
        seconds = until - time.monotonic()
        if seconds <= 0:
            return
        own_pieces = Pieces._make(values[flights] for values in pieces)
        own_limits = earliest[flights], latest[flights]
        timed = time_network(own_pieces, inner_arcs, own_limits, problem.banded, seconds)
        if timed is not None:
            start[flights] = timed


def _stretches(arcs: Arcs, order: Ints, members: Ints) -> Iterator[tuple[Ints, Arcs]]:
    """Cut the order wherever no arc crosses, and yield the stretches that hold the members.

    Each comes with its own arcs, whose flights are numbered within the stretch.
    """
    place = np.argsort(order)
    arcs = Arcs(place[arcs.before], place[arcs.after], arcs.gap)
    arcs = arcs.select(np.argsort(arcs.after))
    furthest = np.arange(len(order))
    np.maximum.at(furthest, arcs.before, arcs.after)
    np.maximum.at(furthest, arcs.after, arcs.before)
    cuts = np.append(0, 1 + np.flatnonzero(np.maximum.accumulate(furthest) == place[order]))
    for stretch in np.unique(np.searchsorted(cuts, place[members], side="right")):
        first, end = cuts[stretch - 1], cuts[stretch]
        before, after, gap = arcs.select(np.arange(*np.searchsorted(arcs.after, [first, end])))
        yield order[first:end], Arcs(before - first, after - first, gap)
