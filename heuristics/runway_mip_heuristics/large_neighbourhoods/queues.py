"""Deals the flights of a subsequence into the few queues that a merge interleaves."""

import math
from typing import NamedTuple

import numpy as np

from runway_mip._arrays.problem import RATE, Floats, Ints, Problem, cost_at, spacing_on
from runway_mip._compiling.decorators import kernel
from runway_mip_heuristics.timing.timetable import Timetable

# How many places past a subsequence count towards the price of time in it.
_FORESIGHT = 1024


class Queues(NamedTuple):
    """A *member* is an index into `places`. Layer k has served k members.

    Attributes
    ----------
    places, flights, runways
        The places that are merged, their flights, and the runways that they may take.
    members, size
        Each queue's members in order, padded with -1, and their number. The first is the longest.
    soonest, floor
        The first start to try for each member, and the least of those in the rest of a queue.
    needs
        `[member, queue]`: how many of that queue must go first, to keep the precedences.
    low, width
        In a layer, a queue's count is from `low[layer, queue]` and takes `width[queue]` values.
        The first queue's follows from the others.
    waits
        `[member, its runway, runway, group]`: how long after its start such a flight may follow.
    share, price
        The weight of each runway and group in a label's load, and what a unit of load is likely
        to cost the flights after each layer.
    """

    places: Ints
    flights: Ints
    runways: Ints
    members: Ints
    size: Ints
    soonest: Floats
    floor: Floats
    needs: Ints
    low: Ints
    width: Ints
    waits: Floats
    share: Floats
    price: Floats


def deal(problem: Problem, flights: Ints, states: int, generator: np.random.Generator) -> Ints:
    """Return each flight's queue: one for each kind of flight, as far as the states allow.

    With too many kinds, those that are spaced most alike share a queue. A lone kind is split
    into its cheap and its dear flights.
    """
    group, duration = problem.group[flights], problem.duration[flights]
    waits = np.maximum(problem.separation[group], duration[:, None])
    traits = np.hstack([waits, problem.separation.T[group]])
    queue, distance = np.zeros(len(flights), dtype=np.int64), np.full(len(flights), np.inf)
    founder = int(generator.integers(len(flights)))
    # Each queue but the first needs a band of three counts at least.
    for number in range(1 + int(math.log(states + 0.5, 3))):
        apart = ((traits - traits[founder]) ** 2).sum(axis=1)
        queue[apart < distance], distance = number, np.minimum(distance, apart)
        if not distance.any():
            break
        founder = generator.choice(len(flights), p=distance / distance.sum())
    if not queue.any():
        rate = problem.late[flights, 0, RATE]
        queue[rate < generator.choice(rate)] = 1
    longest_first = np.argsort(-np.bincount(queue), kind="stable")
    return np.argsort(longest_first)[queue]


def new_queues(
    problem: Problem,
    table: Timetable,
    places: Ints,
    runways: Ints,
    queue: Ints,
    states: int,
) -> Queues:
    """Return the queues, with a band as wide as so many states allow."""
    flights = table.current["flight"][places]
    size = np.bincount(queue)
    served = np.zeros((len(places) + 1, len(size)), dtype=np.int64)
    np.cumsum(queue[:, None] == np.arange(len(size)), axis=0, out=served[1:])
    turn = served[np.arange(len(places)), queue]
    members = np.full((len(size), size[0] + 1), -1)
    members[queue, turn] = np.arange(len(places))
    # Earliness grows a little in each merge, which keeps the labels close together.
    wish = np.minimum(table.wanted[flights], table.current["start"][places])
    soonest = np.maximum(problem.release[flights], wish - table.typical / len(runways) ** 2)
    floor = np.where(members < 0, soonest.max(), soonest[members])
    floor = np.minimum.accumulate(floor[:, ::-1], axis=1)[:, ::-1]
    width = _widths(size, states)
    return Queues(
        places=places,
        flights=flights,
        runways=runways,
        members=members,
        size=size,
        soonest=soonest,
        floor=np.ascontiguousarray(floor),
        needs=_needs(problem, flights, queue, turn),
        low=np.clip(served - width // 2, 0, size + 1 - width),
        width=width,
        waits=_waits(problem, flights),
        share=_shares(problem, flights, runways),
        price=_prices(problem, table, places, runways),
    )


def _widths(size: Ints, states: int) -> Ints:
    """Share the states out evenly, from the shortest queue, which may not need its share."""
    width = np.ones_like(size)
    for queue in range(len(size) - 1, 0, -1):
        width[queue] = min(size[queue] + 1, max(3, round((states / width.prod()) ** (1 / queue))))
    return width


def _needs(problem: Problem, flights: Ints, queue: Ints, turn: Ints) -> Ints:
    needs = np.zeros((len(flights), queue.max() + 1), dtype=np.int64)
    if len(problem.arc_before):
        member = np.full(problem.size, -1)
        member[flights] = np.arange(len(flights))
        arcs = np.array([member[problem.arc_before], member[problem.arc_after]])
        before, after = arcs[:, arcs.min(axis=0) >= 0]
        np.maximum.at(needs, (after, queue[before]), turn[before] + 1)
    return needs


def _waits(problem: Problem, flights: Ints) -> Floats:
    group, each = problem.group[flights], np.arange(problem.runways)
    # INDEPENDENT is the last index.
    tables = np.concatenate([problem.between, np.full((1, *problem.separation.shape), -np.inf)])
    waits: Floats = tables[problem.link, group[:, None, None]]
    own = np.maximum(problem.separation[group], problem.duration[flights, None])
    waits[:, each, each] = own[:, None]
    return waits


def _shares(problem: Problem, flights: Ints, runways: Ints) -> Floats:
    """Return the mix of groups that may use each runway."""
    groups = len(problem.separation)
    share = np.zeros((problem.runways, groups))
    for runway in runways:
        may_use = problem.allowed[flights, runway]
        share[runway] = np.bincount(problem.group[flights], may_use, groups) / max(1, may_use.sum())
    return share


def _prices(problem: Problem, table: Timetable, places: Ints, runways: Ints) -> Floats:
    price = np.zeros(min(problem.size, places[-1] + _FORESIGHT) - places[0] + 1)
    _fill_prices(problem, table, runways, places[0], np.zeros((2, problem.runways)), price)
    for_each_runway: Floats = price[places + 1 - places[0]] / len(runways)
    return for_each_runway


@kernel
def _fill_prices(
    problem: Problem, table: Timetable, runways: Ints, first: int, behind: Floats, price: Floats
) -> None:
    """Add up, from the back, the rates of the flights that a delay would be passed on to.

    `behind` holds each runway's rate so far and its next start. Idle time absorbs the delay.
    """
    for index in range(len(price) - 2, -1, -1):
        slot = table.current[first + index]
        flight, runway, start = slot["flight"], slot["runway"], slot["start"]
        nudge = table.typical / 16
        rate = (cost_at(problem, flight, start + nudge) - cost_at(problem, flight, start)) / nudge
        if behind[0, runway] > 0:
            follower = table.current[int(behind[1, runway])]
            idle = (
                follower["start"]
                - start
                - spacing_on(problem, flight, runway, follower["flight"], runway)
            )
            rate += behind[0, runway] * max(0.0, 1 - idle / (2 * table.typical))
        behind[0, runway], behind[1, runway] = max(rate, 0.0), first + index
        for other in runways:
            price[index] += behind[0, other]
