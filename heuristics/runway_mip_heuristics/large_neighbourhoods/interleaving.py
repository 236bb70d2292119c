"""The cheapest way to interleave a few queues, each of which keeps its order.

A dynamic programme serves one flight a layer. Its state is the count served from each queue, kept
within a band around the present order's. A label says what a state has cost, and when each group
can next use each runway. So one merge can rebuild every run of like flights in a long queue, which
no sequence of small gainful moves does.

Of the labels that serve one flight on one runway, only a few are kept, spread from the soonest to
the cheapest: a deadline far ahead can make time worth much more than it seems.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from runway_mip._arrays.problem import NO_SHIFT_LIMIT, Floats, Ints, Problem, first_open
from runway_mip._compiling.decorators import inlined, kernel, step
from runway_mip._problem.tolerances import ROUNDING
from runway_mip_heuristics.construction.fifo import occupy
from runway_mip_heuristics.large_neighbourhoods.queues import Queues
from runway_mip_heuristics.timing.delta_evaluation import penalised_cost
from runway_mip_heuristics.timing.timetable import Records, Timetable

_MOST_LABELS = 8_000_000
# The price of time is only an estimate, but the truth is seldom below this share of it.
_SURE_PRICE = 0.25

_TRAIL = np.dtype([("parent", np.int32), ("queue", np.int16), ("runway", np.int16)])
# `load` is the weighted sum of the ready times. `sibling` is the state's next label, or -1.
_LABEL = np.dtype([("cost", np.float64), ("load", np.float64), ("sibling", np.int64)])
_OFFER = np.dtype([("cost", float), ("load", float), ("start", float), ("parent", np.int64)])


class Labels(NamedTuple):
    """Labels are numbered within their layer. Two layers take turns, by their parity.

    Attributes
    ----------
    label, ready
        By parity and label. `ready` goes on by runway and group.
    head, states, reached
        By parity: each state's first label or -1, the states that have one, and their number.
    trail, trail_from, made
        How every label arose, where each layer's are in the trail, and how many each has.
    offers, winners, counts
        Scratch space: the ways to extend a state, the best of each span of load, and its counts.
    """

    label: Records
    ready: Floats
    head: Ints
    states: Ints
    reached: Ints
    trail: NDArray[np.void]
    trail_from: Ints
    made: Ints
    offers: Records
    winners: Ints
    counts: Ints


class _Turn(NamedTuple):
    """In this layer, the queue's next member takes the runway, from `state` to `target`."""

    layer: int
    queue: int
    member: int
    runway: int
    state: int
    target: int
    floor: float


def new_labels(queues: Queues, spread: int) -> Labels:
    """Return the space for a merge that keeps up to `spread` labels for each last turn."""
    layers, states = len(queues.places), int(queues.width.prod())
    in_a_state = len(queues.size) * len(queues.runways) * spread
    in_a_layer = min(states * in_a_state, _MOST_LABELS // queues.share.size)
    return Labels(
        label=np.empty((2, in_a_layer), dtype=_LABEL),
        ready=np.empty((2, in_a_layer, *queues.share.shape)),
        head=np.full((2, states), -1),
        states=np.zeros((2, states), dtype=np.int64),
        reached=np.zeros(2, dtype=np.int64),
        trail=np.empty(min((layers + 1) * in_a_layer, _MOST_LABELS), dtype=_TRAIL),
        trail_from=np.zeros(layers + 1, dtype=np.int64),
        made=np.zeros(layers + 1, dtype=np.int64),
        offers=np.empty(3 * in_a_state, dtype=_OFFER),
        winners=np.empty(spread, dtype=np.int64),
        counts=np.empty(len(queues.size), dtype=np.int64),
    )


@kernel
def interleave(
    problem: Problem, table: Timetable, queues: Queues, labels: Labels, first: int, most: int
) -> int:
    """Fill layers from the first until about `most` labels are made, and return the next layer.

    After the last, the trial holds the best order found, if any, yet to be timed.
    """
    if first == 0:
        _begin(problem, table, queues, labels)
    for layer in range(first, len(queues.places)):
        labels.trail_from[layer + 1] = labels.trail_from[layer] + labels.made[layer]
        if labels.trail_from[layer] - labels.trail_from[first] > most:
            return layer
        side = layer % 2
        for index in range(labels.reached[side]):
            _extend(problem, table, queues, labels, layer, labels.states[side, index])
            labels.head[side, labels.states[side, index]] = -1
        labels.reached[side] = 0
    _walk_back(table, queues, labels)
    return len(queues.places)


@step
def _begin(problem: Problem, table: Timetable, queues: Queues, labels: Labels) -> None:
    """Make the one label of the first layer, from the flights ahead."""
    first, ready = queues.places[0], labels.ready[0, 0]
    for runway in range(ready.shape[0]):
        for group in range(ready.shape[1]):
            ready[runway, group] = -np.inf
    for place in range(first - 1, -1, -1):
        slot = table.current[place]
        if slot["start"] + table.longest < table.current[first - 1]["start"]:
            break
        occupy(problem, ready, slot["flight"], slot["runway"], slot["start"])
    labels.label[0, 0]["cost"], labels.label[0, 0]["sibling"] = 0.0, -1
    labels.head[0, 0], labels.reached[0], labels.made[0] = 0, 1, 1


@inlined
def _extend(
    problem: Problem, table: Timetable, queues: Queues, labels: Labels, layer: int, state: int
) -> None:
    counts, rest = labels.counts, state
    counts[0] = layer
    for queue in range(len(counts) - 1, 0, -1):
        counts[queue] = queues.low[layer, queue] + rest % queues.width[queue]
        counts[0] -= counts[queue]
        rest //= queues.width[queue]
    for queue in range(len(counts)):
        member = queues.members[queue, counts[queue]]
        if member < 0 or not _may_go(problem, queues, counts, layer, member):
            continue
        counts[queue] += 1
        target, floor = _state_of(queues, counts, layer + 1)
        counts[queue] -= 1
        for runway in queues.runways:
            if target >= 0 and problem.allowed[queues.flights[member], runway]:
                turn = _Turn(layer, queue, member, runway, state, target, floor)
                offers = _list_offers(problem, table, queues, labels, turn)
                _choose_winners(labels, offers, queues.price[layer])
                _keep_best(queues, labels, turn, offers)
                table.steps[0] += 4 + offers * (4 + queues.share.size) // 3


@inlined
def _may_go(problem: Problem, queues: Queues, counts: Ints, layer: int, member: int) -> bool:
    """Return whether the rules of order let a flight be the next."""
    for queue in range(len(counts)):
        if counts[queue] < queues.needs[member, queue]:
            return False
    shift: int = abs(problem.rank[queues.flights[member]] - queues.places[layer])
    return problem.max_shift == NO_SHIFT_LIMIT or shift <= problem.max_shift


@inlined
def _state_of(queues: Queues, counts: Ints, layer: int) -> tuple[int, float]:
    """Return the state, or -1 outside the band, and the first release that is still to come."""
    state, floor = 0, queues.floor[0, counts[0]]
    for queue in range(1, len(counts)):
        inside = counts[queue] - queues.low[layer, queue]
        if inside < 0 or inside >= queues.width[queue]:
            return -1, floor
        state = state * queues.width[queue] + inside
        floor = min(floor, queues.floor[queue, counts[queue]])
    return state, floor


@inlined
def _list_offers(
    problem: Problem, table: Timetable, queues: Queues, labels: Labels, turn: _Turn
) -> int:
    """Start the flight after each label: at once or, if that is early, as now or as it wants."""
    flight, side, count = queues.flights[turn.member], turn.layer % 2, 0
    soonest, wanted = queues.soonest[turn.member], table.wanted[flight]
    usual = table.current[queues.places[turn.layer]]["start"]
    present = min(table.current[queues.places[turn.member]]["start"], wanted)
    parent = labels.head[side, turn.state]
    while parent >= 0:
        clear = labels.ready[side, parent, turn.runway, problem.group[flight]]
        start = max(clear, soonest)
        # Some other flight could be served in a longer wait.
        while soonest <= max(clear, usual) + table.longest:
            start = first_open(problem.closures, turn.runway, start, problem.duration[flight])
            offer = labels.offers[count]
            offer["parent"], offer["start"] = parent, start
            offer["cost"] = penalised_cost(problem, table, flight, start, np.inf)
            offer["cost"] += labels.label[side, parent]["cost"]
            offer["load"] = _load(queues, labels.ready[side, parent], turn, start)
            count += 1
            if start >= wanted:
                break
            start = present if start < present else wanted
        parent = labels.label[side, parent]["sibling"]
    return count


@inlined
def _load(queues: Queues, ready: Floats, turn: _Turn, start: float) -> float:
    load = 0.0
    for runway in range(ready.shape[0]):
        for group in range(ready.shape[1]):
            clear = start + queues.waits[turn.member, turn.runway, runway, group]
            load += queues.share[runway, group] * max(ready[runway, group], turn.floor, clear)
    return load


@inlined
def _choose_winners(labels: Labels, offers: int, price: float) -> None:
    """Cut the loads from the least to that of the cheapest offer into spans, and pick from each.

    The first winner is the offer of least load itself.
    """
    winners, offer = labels.winners, labels.offers
    soonest = cheapest = 0
    for index in range(len(winners)):
        winners[index] = -1
    for index in range(offers):
        if offer[index]["load"] < offer[soonest]["load"]:
            soonest = index
        if _worth(labels, index, _SURE_PRICE * price) < _worth(
            labels, cheapest, _SURE_PRICE * price
        ):
            cheapest = index
    least, most = offer[soonest]["load"], offer[cheapest]["load"]
    for index in range(offers):
        load = offer[index]["load"]
        if load <= most:
            span = (
                0
                if load <= least
                else 1 + int((load - least) / (most - least) * (len(winners) - 1.01))
            )
            if winners[span] < 0 or _worth(labels, index, price) < _worth(
                labels, winners[span], price
            ):
                winners[span] = index


@inlined
def _worth(labels: Labels, index: int, price: float) -> float:
    worth: float = labels.offers[index]["cost"] + price * labels.offers[index]["load"]
    return worth


@inlined
def _keep_best(queues: Queues, labels: Labels, turn: _Turn, offers: int) -> None:
    """Keep the winners, and then the best of the rest, unless another label is plainly better.

    One load cannot say which runway or group is free first, so the rest may still be needed.
    """
    spread, price, kept = len(labels.winners), queues.price[turn.layer], 0
    for attempt in range(3 * spread if offers > 0 else 0):
        index = labels.winners[attempt] if attempt < spread else _best_left(labels, offers, price)
        if index >= 0:
            kept += _keep(queues, labels, turn, index)
            labels.offers[index]["cost"] = np.inf
        if kept == spread or (index < 0 and attempt >= spread):
            break


@inlined
def _best_left(labels: Labels, offers: int, price: float) -> int:
    best, least = -1, np.inf
    for index in range(offers):
        if _worth(labels, index, price) < least:
            best, least = index, _worth(labels, index, price)
    return best


@inlined
def _keep(queues: Queues, labels: Labels, turn: _Turn, index: int) -> bool:
    """Make a label of an offer, if there is room and its state has none as cheap and as soon."""
    side, made = (turn.layer + 1) % 2, labels.made[turn.layer + 1]
    step_back, offer = labels.trail_from[turn.layer + 1] + made, labels.offers[index]
    if made == labels.label.shape[1] or step_back >= len(labels.trail):
        return False
    for runway in range(labels.ready.shape[2]):
        for group in range(labels.ready.shape[3]):
            clear = offer["start"] + queues.waits[turn.member, turn.runway, runway, group]
            before = labels.ready[1 - side, offer["parent"], runway, group]
            labels.ready[side, made, runway, group] = max(before, clear, turn.floor)
    label = labels.label[side, made]
    label["cost"], label["load"] = offer["cost"], offer["load"]
    label["sibling"] = labels.head[side, turn.target]
    if _is_outdone(queues, labels, side, made):
        return False
    labels.head[side, turn.target] = made
    if label["sibling"] < 0:
        labels.states[side, labels.reached[side]] = turn.target
        labels.reached[side] += 1
    trail = labels.trail[step_back]
    trail["parent"], trail["queue"], trail["runway"] = offer["parent"], turn.queue, turn.runway
    labels.made[turn.layer + 1] += 1
    return True


@inlined
def _is_outdone(queues: Queues, labels: Labels, side: int, new: int) -> bool:
    label, ready = labels.label[side, new], labels.ready[side]
    other = label["sibling"]
    while other >= 0:
        rival = labels.label[side, other]
        if rival["cost"] <= label["cost"] and rival["load"] <= label["load"] + ROUNDING:
            # Labels that tie are most likely the same but for the numbers of their runways.
            is_tie, is_sooner = rival["load"] >= label["load"] - ROUNDING, True
            for runway in range(ready.shape[1]):
                for group in range(ready.shape[2]):
                    is_later = ready[other, runway, group] > ready[new, runway, group] + ROUNDING
                    is_sooner &= not is_later or queues.share[runway, group] == 0
            if is_sooner or (is_tie and rival["cost"] == label["cost"]):
                return True
        other = rival["sibling"]
    return False


@step
def _walk_back(table: Timetable, queues: Queues, labels: Labels) -> None:
    """Write the order of the last layer's best label, if it has one, to the trial."""
    layers, best, least = len(queues.places), -1, np.inf
    for index in range(labels.made[layers]):
        label = labels.label[layers % 2, index]
        if label["cost"] + queues.price[-1] * label["load"] < least:
            best, least = index, label["cost"] + queues.price[-1] * label["load"]
    for queue in range(len(labels.counts)):
        labels.counts[queue] = queues.size[queue]
    for layer in range(layers if best >= 0 else 0, 0, -1):
        trail, place = labels.trail[labels.trail_from[layer] + best], queues.places[layer - 1]
        labels.counts[trail["queue"]] -= 1
        member = queues.members[trail["queue"], labels.counts[trail["queue"]]]
        table.trial[place] = table.current[queues.places[member]]
        table.trial[place]["runway"] = trail["runway"]
        table.place[queues.flights[member]] = place
        best = trail["parent"]
