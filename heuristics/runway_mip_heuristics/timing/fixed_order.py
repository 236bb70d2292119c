"""The cheapest starts for a fixed order."""

from collections.abc import Iterator

import numpy as np

from runway_mip._arrays.pieces import Pieces, corners, cost_pieces, wanted_starts
from runway_mip._arrays.problem import Floats, Ints, Plan, Problem
from runway_mip._problem.tolerances import ROUNDING, TOLERANCE
from runway_mip._work import rates
from runway_mip._work.budget import Budget
from runway_mip_heuristics.timing.arcs import (
    Arcs,
    Chains,
    order_arcs,
    push_earlier,
    push_later,
    runway_chains,
)
from runway_mip_heuristics.timing.chain import Chain, time_chain
from runway_mip_heuristics.timing.closures import edges, open_pieces

# For one order, and for one that is timed as its search ends.
_MOST_WORK, _GRACE = 2.0, 0.25


def time_order(
    problem: Problem, order: Ints, runway: Ints, budget: Budget | None = None
) -> Plan | None:
    """Return the cheapest plan that keeps the order on each runway, or None if there is none.

    The order also says which flight leads across dependent runways.

    Parameters
    ----------
    order
        Every flight once. Under a shift limit, starts never fall along it, whatever the runway;
        that the order itself keeps the limit is the caller's concern.
    runway
        Each flight's runway.
    budget
        Is charged with the work. Where HiGHS would need long, the starts are feasible but may not
        be the cheapest.
    """
    budget = (budget or Budget()).share()
    budget.charge(150 * rates.CALL + 150 * rates.ENTRY * problem.size)
    if problem.size == 0:
        return Plan(runway.copy(), np.zeros(0))
    if not problem.allowed[np.arange(problem.size), runway].all():
        return None
    chains = runway_chains(problem, order, runway)
    arcs = order_arcs(problem, order, runway, chains)
    limits = _useful_limits(problem, arcs, runway)
    if limits is None:
        return None
    plan = Plan(runway.copy(), limits[0].copy())
    _time_chains(problem, chains, limits, plan)
    _time_tangles(problem, arcs, limits, plan, budget)
    # The latest starts keep every arc, so this push cannot pass them.
    pushed = push_later(problem, arcs, plan)
    return None if pushed is None else Plan(plan.runway, pushed)


def _useful_limits(problem: Problem, arcs: Arcs, runway: Ints) -> tuple[Floats, Floats] | None:
    """Return starts that an optimum lies between, both feasible, or None if nothing is.

    Pushing from the wanted starts gives two plans that keep the arcs and the closures. Clipping
    any plan between them keeps those too, and moves each flight only towards its wanted start.
    """
    earliest = push_later(problem, arcs, Plan(runway, problem.release))
    if earliest is None or np.any(earliest > problem.latest + TOLERANCE):
        return None
    wanted = wanted_starts(problem)
    if np.all(wanted <= earliest):
        return earliest, earliest
    latest = push_earlier(problem, arcs, Plan(runway, np.maximum(problem.latest, earliest)))
    latest = np.maximum(earliest, latest)
    ideal = Plan(runway, np.clip(wanted, earliest, latest))
    delayed = push_later(problem, arcs, ideal)
    if delayed is None:
        return None
    return np.maximum(earliest, push_earlier(problem, arcs, ideal)), np.minimum(latest, delayed)


def _time_chains(
    problem: Problem, chains: Chains, limits: tuple[Floats, Floats], plan: Plan
) -> None:
    """Set the optimum of the arcs between neighbours, which often keeps the other arcs too."""
    earliest, latest = limits
    bends = np.hstack([corners(problem), *edges(problem, plan.runway, limits)])
    for runway in np.unique(chains.runway[(earliest < latest)[chains.flights]]).tolist():
        places = slice(*np.searchsorted(chains.runway, [runway, runway + 1]))
        flights = chains.flights[places]
        own = earliest[flights], latest[flights], bends[flights]
        chain = Chain(runway, flights, chains.offset[places], *own)
        plan.start[flights] = time_chain(problem, chain)


def _time_tangles(
    problem: Problem, arcs: Arcs, limits: tuple[Floats, Floats], plan: Plan, budget: Budget
) -> None:
    """Replace the starts of each independent stretch of flights in which they break an arc."""
    start = plan.start
    broken = arcs.after[start[arcs.before] + arcs.gap > start[arcs.after] + ROUNDING]
    if len(broken) == 0:
        return
    # Most orders have no tangle, and HiGHS is slow to import.
    from runway_mip_heuristics.timing.network import time_network

    earliest, latest = limits
    closes, opens = edges(problem, plan.runway, limits)
    pieces = open_pieces(cost_pieces(problem), closes, opens)
    binding = arcs.select(latest[arcs.before] + arcs.gap > earliest[arcs.after] + ROUNDING)
    for flights, inner_arcs in _stretches(binding, np.argsort(earliest, kind="stable"), broken):
        if budget.spent > _MOST_WORK or (budget.spent > _GRACE and budget.is_interrupted()):
            return
        own_pieces = Pieces._make(values[flights] for values in pieces)
        own_limits = earliest[flights], latest[flights]
        jumps = problem.banded or bool(np.isfinite(closes[flights]).any())
        timed = time_network(own_pieces, inner_arcs, own_limits, jumps, budget)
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
