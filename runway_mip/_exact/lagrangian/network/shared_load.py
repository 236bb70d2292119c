"""The relaxation of several runways: a path on each, with loads that add up to the whole.

Free paths would each take the length that suits the multipliers. That weakens the bound most where
few flights are late: it is then the last flights' exact fit that decides the cost.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from runway_mip._arrays.problem import Floats, Ints
from runway_mip._exact.lagrangian.network.building import Ticked
from runway_mip._exact.lagrangian.network.paths import (
    BEST,
    RUNNER_UP,
    Indices,
    Network,
    shortest_path,
)
from runway_mip._exact.lagrangian.network.relaxation import OnePath
from runway_mip._work import rates

# Sharing out the load takes the square of this, in each step.
_MOST_LOADS = 1000


class SharedLoad(OnePath):
    """A path here first passes a node that stands for its load, and then goes back in time.

    Where a runway may stand idle, or spacing depends on the follower, every load counts as 0.
    """

    def __init__(self, network: Network, ticked: Ticked, runways: int) -> None:
        tail = np.arange(len(network.flight), dtype=np.int32).repeat(np.diff(network.first_arc))
        last = tail[network.head == len(network.flight) - 1]
        load = network.time[last] + np.append(ticked.hold, 0)[network.flight[last]]
        is_tight = not ticked.first.any() and np.array_equal(ticked.hold, ticked.longest)
        is_tight = is_tight and len(load) > 0 and bool(np.ptp(load) * runways < 4 * _MOST_LOADS)
        super().__init__(_turned_round(network, tail, load * is_tight))
        self._runways, self._whole = runways, int(ticked.hold.sum()) * is_tight

    def _shortest(self) -> tuple[float, list[Ints]]:
        """Also enters each load's price: the cheapest way for the others to take the rest."""
        network, onward = self.network, self._onward
        ends = network.head[: network.first_arc[1]]
        network.cost[ends], own = 0.0, onward[ends, BEST] - network.cost[ends]
        if not np.isfinite(own).any():
            return np.inf, []
        loads = network.time[ends].astype(np.int64)
        rest, loads = self._whole - self._runways * loads.min(), loads - loads.min()
        cheapest = np.full(loads.max() + 1, np.inf)
        cheapest[loads] = own
        # By their load: what no runway costs, what one does, and so on.
        others = [np.zeros(1), cheapest]
        while len(others) < self._runways:
            others.append(_least_sums(others[-1], cheapest))
        self.work += self._runways * (
            15 * rates.CALL + rates.ARC * len(others[-1]) * len(loads) / 2
        )
        price = _at(others[-1], rest - loads)
        paths, length = [], float((own + price).min())
        for table in reversed(others if length < np.inf else []):
            chosen = (own + _at(table, rest - loads)).argmin()
            paths.append(shortest_path(network, onward, int(ends[chosen])))
            rest -= loads[chosen]
        # A load that has no price is on no path in `reduce`, and so its cost there is never read.
        network.cost[ends] = np.where(price < np.inf, price, 0.0)
        onward[ends, BEST] = onward[ends, RUNNER_UP] = own + price
        return length, [path[::-1] for path in paths]


def _turned_round(network: Network, tail: Indices, load: Ints) -> Network:
    """Put a node for each load ahead of the sink, and reverse every arc."""
    from scipy.sparse import csr_array

    sink, label = len(network.flight) - 1, network.flight[-1]
    loads, end = np.unique(load, return_inverse=True)
    head, source = network.head.copy(), sink + len(loads)
    head[head == sink] += end.astype(np.int32)
    tail = source - np.append(tail, np.arange(sink, source, dtype=np.int32))
    head = source - np.append(head, np.full(len(loads), source, dtype=np.int32))
    arcs = csr_array((np.ones(len(head), dtype=bool), (head, tail)), shape=(source + 1, source + 1))
    flight = np.concatenate([network.flight[:sink], np.full(len(loads), label), [label + 1]])
    return Network(
        flight=flight[::-1].astype(np.int32),
        time=np.concatenate([network.time[:sink], loads, [0]])[::-1].astype(np.int32),
        cost=np.append(network.cost, np.zeros(len(loads)))[::-1].copy(),
        first_arc=arcs.indptr.astype(np.int32),
        head=arcs.indices.astype(np.int32, copy=False),
    )


def _least_sums(first: Floats, second: Floats) -> Floats:
    """Return their min-plus convolution."""
    margin = np.full(len(second) - 1, np.inf)
    windows = sliding_window_view(np.concatenate([margin, first, margin]), len(second))
    sums: Floats = (windows + second[::-1]).min(axis=1)
    return sums


def _at(table: Floats, index: Ints) -> Floats:
    return np.where((index >= 0) & (index < len(table)), table.take(index, mode="clip"), np.inf)
