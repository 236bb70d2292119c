"""Runs a dynamic programme over sets (Held and Karp, 1962), within limits on width and work."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from runway_mip._arrays.problem import Floats, Ints, Plan
from runway_mip._exact.block.rate_cap import highest_rate
from runway_mip._exact.dp import ready_times, segments
from runway_mip._exact.dp.layer import (
    COST,
    FLOOR,
    LAST,
    NONE,
    PARENT,
    SCORE,
    SLOPE,
    STATE,
    STEPS,
    TIME,
    Layer,
    bytes_per_label,
    new_layer,
)
from runway_mip._exact.dp.moves import Moves
from runway_mip._exact.dp.slack import slack_ranks
from runway_mip._exact.dp.tables import Tables
from runway_mip._work import rates
from runway_mip._work.budget import Budget

# Two layers and the history are in memory at once.
_LAYER_BYTES = 230e6
_HISTORY_BYTES = 230e6
_LARGEST_BATCH = 1024
_BATCH_WORK = 0.01
_OVERRUN = 5
_STEP = np.dtype([("parent", "i4"), ("flight", "i4"), ("runway", "i1"), ("last", "f8")])


class Recursion(NamedTuple):
    """What tells one programme from the other."""

    name: str
    first_label: Callable[[Tables, float], Floats]
    expand: Callable[[Tables, Moves, Layer, Ints, int, Layer], bool]
    starts_of: Callable[[Tables, Ints, Floats], Floats]


SEGMENTS = Recursion("segments", segments.first_label, segments.expand, segments.starts_of)
READY_TIMES = Recursion(
    "ready-times", ready_times.first_label, ready_times.expand, ready_times.starts_of
)
INTERVALS = READY_TIMES._replace(name="intervals")


class Outcome(NamedTuple):
    """What a pass found.

    Attributes
    ----------
    plan, cost
        The cheapest sequence below the cutoff, if one was found, and what the programme says of it.
    bound
        No schedule costs less.
    is_complete
        No label dropped for want of room could have done better, so width is of no more use.
    is_out_of_memory
        A wider pass would not fit.
    progress
        The share of the layers that it got through.
    """

    plan: Plan | None
    cost: float
    bound: float
    is_complete: bool
    is_out_of_memory: bool
    progress: float


class BeamSearch:
    """One pass, which keeps at most `width` labels in a layer: a beam search if it has more.

    An optimum either survives to the end or passes through a label that was dropped, so the least
    FLOOR among those, or else the best cost found, is a lower bound.
    """

    def __init__(self, programme: Recursion, tables: Tables, moves: Moves, budget: Budget) -> None:
        self._programme = programme
        self._tables = tables
        self._moves = moves
        self._budget = budget.share()
        self._size = len(moves.release)
        self._first_label = programme.first_label(tables, float(moves.release.min()))
        self._room = int(_LAYER_BYTES / bytes_per_label(self._size, len(self._first_label)))
        self._is_free = highest_rate(tables.problem) == 0
        self._dropped_floor = math.inf
        self._is_out_of_memory = False
        self._growth = 16
        self._batch = 64
        self._width, self._progress = 0, 0.0

    def run(self, width: int, *, gives_up: bool = False, work: float = math.inf) -> Outcome:
        """Go through all layers, unless it turns out that they would take far more than the work.

        With `gives_up`, stop as soon as one is too wide.
        """
        self._width = width
        layer, labels = self._root(), np.zeros(1, dtype=np.int64)
        history: list[NDArray[np.void]] = []
        spare = int(_HISTORY_BYTES / _STEP.itemsize)
        for place in range(self._size):
            # The history may spend a twentieth of what it has left on any one layer.
            affordable = max(1, spare // min(20, self._size - place))
            self._progress = (place + 1) / self._size
            is_slow = self._budget.spent > work * max(1, _OVERRUN * self._progress)
            if is_slow or (len(labels) > width and gives_up):
                return self._abandon(layer, labels)
            self._is_out_of_memory |= affordable < min(width, len(labels))
            labels = self._best(layer, labels, min(width, affordable))
            history.append(_steps(layer, labels))
            spare -= len(labels)
            children = self._next_layer(layer, labels, place)
            if children is None:
                return self._abandon(layer, labels)
            layer = children
            self._budget.charge(
                25 * rates.CALL + rates.ENTRY * (5 * layer.sizes[1] + 15 * len(labels))
            )
            labels = np.flatnonzero(layer.links[: layer.sizes[1], STATE] != NONE)
            if not len(labels):
                self._progress = 1.0
                return self._outcome(None, self._tables.cutoff)
        values = layer.values[labels]
        costs = values[:, COST] + values[:, SLOPE] * (values[:, LAST] - values[:, TIME])
        best = (values[:, TIME] if self._is_free else costs).argmin()
        history.append(_steps(layer, labels[[best]]))
        return self._outcome(self._trace_back(history), min(costs.min(), self._tables.cutoff))

    def _new_layer(self, capacity: int) -> Layer:
        shape = (capacity, self._size, len(self._first_label))
        return new_layer(*shape, width=self._width, cutoff=self._tables.cutoff)

    def _root(self) -> Layer:
        layer = self._new_layer(1)
        layer.states[0], layer.links[0], layer.values[0] = 0, 0, self._first_label
        layer.unpaid[0] = self._tables.completion.multipliers.sum()
        layer.sizes[:2] = 1
        return layer

    def _best(self, layer: Layer, labels: Ints, width: int) -> Ints:
        """Return the most promising labels, state by state, the best state first."""
        if len(labels) > width:
            if self._is_free:
                layer.values[labels, SCORE] = self._slack_ranks(layer, labels)
            ranked = labels[np.argpartition(layer.values[labels, SCORE], width)]
            self._drop(layer, ranked[width:])
            labels = ranked[:width]
        state = layer.links[labels, STATE]
        if 4 * len(labels) < width:
            # Too few for their children to be sifted, for which the order matters.
            return np.asarray(labels[state.argsort(kind="stable")])
        promise = np.full(layer.sizes[0], np.inf)
        np.minimum.at(promise, state, layer.values[labels, SCORE])
        return np.asarray(labels[np.lexsort((state, promise[state]))])

    def _slack_ranks(self, layer: Layer, labels: Ints) -> Floats:
        entries = 15 * len(labels) + self._size * layer.sizes[0] / 4
        self._budget.charge(20 * rates.CALL + rates.ENTRY * entries)
        return slack_ranks(self._tables.classes, layer, labels)

    def _drop(self, layer: Layer, labels: Ints) -> None:
        self._dropped_floor = min(self._dropped_floor, layer.values[labels, FLOOR].min())

    def _next_layer(self, parents: Layer, labels: Ints, place: int) -> Layer | None:
        """Return the next layer, whose PARENTs are places in `labels`, or None to stop."""
        places = np.empty(parents.sizes[1], dtype=np.int64)
        places[labels] = np.arange(len(labels))
        capacity = self._growth * len(labels) + 512
        while True:
            children = self._new_layer(min(capacity, self._room))
            has_room = self._fill(children, parents, labels, place)
            if self._budget.is_spent():
                return None
            if has_room:
                self._dropped_floor = min(self._dropped_floor, children.cutoff.item())
                made = children.links[: children.sizes[1]]
                made[:, PARENT] = places[made[:, PARENT]]
                self._growth = 4 + 2 * len(made) // len(labels)
                return children
            if capacity >= self._room:
                self._is_out_of_memory = True
                if len(labels) == 1:
                    return None
                labels = self._best(parents, labels, len(labels) // 2)
            capacity *= 4

    def _fill(self, children: Layer, parents: Layer, labels: Ints, place: int) -> bool:
        """Expand the labels in batches short enough to watch the budget; say if there was room."""
        while len(labels) and not self._budget.is_spent():
            end = _end_of_state(parents, labels, self._batch)
            batch, labels = labels[:end], labels[end:]
            children.sizes[STEPS] = 0
            expand = self._programme.expand
            has_room = expand(self._tables, self._moves, parents, batch, place, children)
            work = rates.LABEL_STEP * children.sizes[STEPS]
            self._budget.charge(work + 10 * rates.CALL)
            if not has_room:
                return False
            if work > _BATCH_WORK:
                self._batch = len(batch) // 4 + 1
            else:
                self._batch = max(self._batch, min(2 * len(batch), _LARGEST_BATCH))
        return True

    def _abandon(self, layer: Layer, labels: Ints) -> Outcome:
        self._drop(layer, labels)
        return self._outcome(None, self._tables.cutoff)

    def _outcome(self, plan: Plan | None, best: float) -> Outcome:
        is_complete = self._dropped_floor >= best
        return Outcome(
            plan,
            best,
            min(best, self._dropped_floor),
            is_complete,
            self._is_out_of_memory,
            self._progress,
        )

    def _trace_back(self, history: list[NDArray[np.void]]) -> Plan:
        path, label = np.empty(self._size, dtype=_STEP), 0
        for place in range(self._size, 0, -1):
            path[place - 1] = history[place][label]
            label = path[place - 1]["parent"]
        order = path["flight"].astype(np.int64)
        plan = Plan(np.empty(self._size, dtype=np.int64), np.empty(self._size))
        plan.runway[order] = path["runway"]
        plan.start[order] = self._programme.starts_of(self._tables, order, path["last"])
        return plan


def _end_of_state(layer: Layer, labels: Ints, least: int) -> int:
    """Return where a batch ends, which is with a state: its labels share one list of moves."""
    if least >= len(labels):
        return least
    states = layer.links[labels[least - 1 : least + _LARGEST_BATCH], STATE]
    return least + int(np.count_nonzero(states[1:] == states[0]))


def _steps(layer: Layer, labels: Ints) -> NDArray[np.void]:
    """Return the little that tracing back needs of these labels."""
    steps = np.empty(len(labels), dtype=_STEP)
    steps["parent"], steps["flight"], steps["runway"] = layer.links[labels, PARENT:].T
    steps["last"] = layer.values[labels, LAST]
    return steps
