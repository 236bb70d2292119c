"""Capacity duals: prices of runway time, from a transportation problem.

Each flight's share of runway time is poured into buckets of time, at its cost there. Any duals give
valid multipliers and bounds, so nothing here needs to be exact.
"""

import numpy as np

from runway_mip._arrays.highs import new_highs, run_highs
from runway_mip._arrays.problem import Floats, Ints, Problem, cost_at, restrict
from runway_mip._compiling.decorators import kernel
from runway_mip._exact.block.streams import Stream
from runway_mip._exact.lagrangian.capacity_duals import CapacityDuals
from runway_mip._work import rates
from runway_mip._work.budget import Budget

# A longer day is solved a stretch at a time, last first. The flights that overlap on either side
# keep a stretch's ends from distorting its duals.
_STRETCH, _OVERLAP = 500, 120
_MOST_BUCKETS_PER_STRETCH = 1000
# In each round a flight is offered this many buckets on either side of its best one.
_NEIGHBOURS = 4
_MOST_ROUNDS = 30
_CLOSE_ENOUGH = 1e-3
# Only days of tens of thousands of flights need so much.
_MOST_WORK = 12.0


def find_capacity_duals(
    problem: Problem, entry: Ints, streams: list[Stream], around: Floats, budget: Budget
) -> CapacityDuals:
    """Return each stream's duals, less exact on a very long day.

    `around` has the starts near which the flights are expected.
    """
    budget, size = budget.share(), problem.size
    length = np.array([_usual_spacings(stream, entry) for stream in streams])
    usual = float(length[np.isfinite(length)].mean()) or 1.0
    begins = problem.release.min()
    ends = min(problem.latest.max() + usual, around.max() + 50 * usual)
    stretches = max(1, round(size / _STRETCH))
    most_buckets = stretches * _MOST_BUCKETS_PER_STRETCH / len(streams)
    # In usual spacings. A stretch takes about half a unit of work divided by this.
    coarseness = 0.5 if stretches == 1 else np.clip(stretches / 2 / _MOST_WORK, 1.5, 8)
    width = max(usual * coarseness, (ends - begins) / most_buckets)
    centres = np.arange(begins + width / 2, ends + width, width)
    capacity = np.array([stream.copies * _open_share(stream, centres, width) for stream in streams])
    price = np.zeros_like(capacity)

    by_time = np.argsort(around, kind="stable")
    bucket = np.minimum(np.searchsorted(centres, around[by_time] + usual / 2), len(centres) - 1)
    edges = np.linspace(0, size, stretches + 1).astype(int)
    for index in reversed(range(stretches)):
        if budget.is_spent():
            break
        first, end = max(0, edges[index] - _OVERLAP), min(size, edges[index + 1] + _OVERLAP)
        since = bucket[first] if first else 0
        known = bucket[edges[index + 1]] if end > edges[index + 1] else len(centres)
        own = slice(since, bucket[end + _OVERLAP] + 1 if end + _OVERLAP < size else len(centres))
        flights = by_time[first:end]
        part, lengths = restrict(problem, flights), length[:, flights]
        costs = np.hstack([_bucket_costs(part, row.copy(), centres[own], width) for row in lengths])
        sizes = np.repeat(np.nan_to_num(lengths.T, posinf=0) / width, len(centres[own]), axis=1)
        # The buckets of later stretches keep their duals, at which they take any load.
        price[:, since:known], room = 0.0, capacity[:, own].copy()
        room[:, known - since :] = len(flights) * sizes.max()
        transport = _Transport(costs + sizes * price[:, own].ravel(), sizes, room.ravel())
        near = bucket[first:end, None] - since + room.shape[1] * np.arange(len(streams))
        budget.charge(200 * rates.CALL + 3 * rates.ENTRY * costs.size)
        found = transport.solve(near, budget.share((_MOST_WORK - budget.spent) / (index + 1)))
        price[:, own] += found.reshape(room.shape)
    return CapacityDuals(
        length, np.pad(np.maximum(0.0, price) / width, ((0, 0), (1, 1))), centres[0] - width, width
    )


def precompile_transportation(problem: Problem) -> None:
    """Compile the kernel, or load it, without waiting for HiGHS to load."""
    _bucket_costs(problem, problem.duration, np.zeros(1), 1.0)


def _usual_spacings(stream: Stream, entry: Ints) -> Floats:
    """Return how much of the stream's time each flight takes; infinite if it may not use it.

    A path picks its neighbours, so this is the mean of the way to the best of them and back.
    """
    present, hold = np.unique(entry[stream.members]), stream.to_entries.min(axis=1)
    extra = stream.to_entries - hold[:, None]
    usual = np.zeros((extra.shape[1],) * 2)
    for one in present:
        usual[one] = extra[stream.members & (entry == one)].mean(axis=0)
    there_and_back = (extra + usual.T[entry])[:, present].min(axis=1)
    return np.where(stream.members, hold + there_and_back / 2, np.inf)


def _open_share(stream: Stream, centres: Floats, width: float) -> Floats:
    closed = np.clip(stream.closures[:, :, None], centres - width / 2, centres + width / 2)
    share: Floats = np.maximum(0.0, 1 - np.diff(closed, axis=1).sum(axis=(0, 1)) / width)
    return share


def _bucket_costs(problem: Problem, length: Floats, centres: Floats, width: float) -> Floats:
    costs = np.full((problem.size, len(centres)), np.inf)
    _fill_bucket_costs(problem, length, centres, width, costs)
    return costs


@kernel
def _fill_bucket_costs(
    problem: Problem, length: Floats, centres: Floats, width: float, costs: Floats
) -> None:
    for flight in range(len(length)):
        for bucket in range(len(centres) if length[flight] < np.inf else 0):
            # A flight's time is centred half its length after its start.
            wanted = centres[bucket] - length[flight] / 2
            start = min(max(wanted, problem.release[flight]), problem.latest[flight])
            if abs(start - wanted) <= (length[flight] + width) / 2:
                costs[flight, bucket] = cost_at(problem, flight, start)


class _Transport:
    """The linear programme, with only the (flight, bucket) columns that were asked for."""

    def __init__(self, costs: Floats, sizes: Floats, capacity: Floats) -> None:
        flights, buckets = costs.shape
        # A flight's least cost is the same under any duals, and would only swamp the rest.
        least = np.nan_to_num(costs.min(axis=1, keepdims=True), posinf=0.0)
        self._costs, self._sizes, self._capacity = costs - least, sizes, capacity
        costs = self._costs
        self._is_unused = np.isfinite(costs)
        self._scale = float(costs[self._is_unused].max(initial=0.0)) or 1.0
        self._highs = highs = new_highs(presolve="off")
        lower = np.concatenate([np.ones(flights), np.full(buckets, -np.inf)])
        highs.addRows(
            flights + buckets, lower, np.concatenate([np.ones(flights), capacity]), 0, [], [], []
        )
        # Leaving a flight out, at a high price, keeps the programme feasible.
        each, ones = np.arange(flights), np.ones(flights)
        highs.addCols(flights, 4.0 * flights * ones, 0 * ones, ones, flights, each, each, ones)

    def solve(self, best: Ints, budget: Budget) -> Floats:
        """Return the buckets' duals, starting from those near each flight's row of `best`."""
        duals = np.zeros(len(self._capacity))
        highest, best_duals = -np.inf, duals
        for _ in range(_MOST_ROUNDS):
            solved = self._solve_with(best, budget)
            if solved is None:
                break
            value, duals = solved
            with_price = self._costs + self._sizes * duals
            best = with_price.argmin(axis=1)[:, None]
            bound = with_price.min(axis=1).sum() - self._capacity @ duals
            if bound > highest:
                highest, best_duals = bound, duals
            if value - bound <= _CLOSE_ENOUGH * value or budget.is_spent():
                break
        return best_duals

    def _solve_with(self, best: Ints, budget: Budget) -> tuple[float, Floats] | None:
        flights, buckets = self._costs.shape
        is_new = np.zeros_like(self._is_unused)
        for shift in range(-_NEIGHBOURS, _NEIGHBOURS + 1):
            np.put_along_axis(is_new, np.clip(best + shift, 0, buckets - 1), True, axis=1)
        flight, bucket = np.nonzero(is_new & self._is_unused)
        count, highs = len(flight), self._highs
        if count == 0:
            return None
        self._is_unused[flight, bucket] = False
        highs.addCols(
            count,
            self._costs[flight, bucket] / self._scale,
            np.zeros(count),
            np.full(count, np.inf),
            2 * count,
            2 * np.arange(count),
            np.column_stack([flight, flights + bucket]).ravel(),
            np.column_stack([np.ones(count), self._sizes[flight, bucket]]).ravel(),
        )
        budget.charge(run_highs(highs) + rates.ENTRY * self._costs.size)
        if highs.getModelStatus().name != "kOptimal":
            return None
        duals = np.array(highs.getSolution().row_dual[flights:])
        return self._scale * highs.getObjectiveValue(), -self._scale * duals
