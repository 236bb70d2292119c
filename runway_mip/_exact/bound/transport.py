"""First multipliers, from the duals of a transportation problem.

Each flight's share of runway time is poured into buckets of time, at its cost there. The duals
price runway time, and so say what serving each flight is worth. They are only a start for the
ascent: any multipliers give a valid bound, so nothing here needs to be exact.
"""

import time

import numpy as np

from runway_mip._arrays.compiled import kernel
from runway_mip._arrays.highs import new_highs, run_highs
from runway_mip._arrays.pieces import corners, wanted_starts
from runway_mip._arrays.problem import Floats, Ints, Problem, cost_at, restrict
from runway_mip._exact.bound.lanes import Lane

# With more flights than the time allows for, each stands for several of its neighbours.
_FLIGHTS_PER_SECOND, _MOST_FLIGHTS = 1000, 6000
_MOST_BUCKETS = 1500
# In each round a flight is offered this many buckets on either side of its best one.
_NEIGHBOURS = 4
_MOST_ROUNDS = 30
_CLOSE_ENOUGH = 1e-4


def transport_multipliers(
    problem: Problem, entry: Ints, lanes: list[Lane], around: Floats, seconds: float
) -> Floats:
    """Return each flight's multiplier, as good as the time allows.

    `around` has the starts near which the flights are expected.
    """
    length = np.array([_usual_spacings(lane, entry) for lane in lanes])
    usual = float(length[np.isfinite(length)].mean()) or 1.0
    stride = -(-problem.size // int(min(_MOST_FLIGHTS, _FLIGHTS_PER_SECOND * (1 + seconds))))
    begins = problem.release.min()
    ends = min(problem.latest.max() + usual, around.max() + 50 * usual)
    streams = np.array([lane.streams for lane in lanes])
    width = max(stride * usual / 2, (ends - begins) * len(lanes) / _MOST_BUCKETS)
    centres = np.arange(begins + width / 2, ends + width, width)

    by_time = np.argsort(wanted_starts(problem), kind="stable")
    leaders = np.arange(0, problem.size, stride)
    sample = by_time[leaders]
    # Each carries the runway time of those that it stands for, so that the queue keeps its length.
    least = length.min(axis=0) + usual * 1e-3
    weight = np.add.reduceat(least[by_time], leaders) / least[sample]
    part = restrict(problem, sample)
    costs = np.hstack([_bucket_costs(part, own[sample], centres, width) for own in length])
    sizes = np.repeat(np.nan_to_num(length[:, sample].T, posinf=0) / width, len(centres), axis=1)
    capacity = np.concatenate([_open_share(lane, centres, width) for lane in lanes])
    transport = _Transport(costs, sizes, weight, capacity * np.repeat(streams, len(centres)))
    near = np.minimum(np.searchsorted(centres, around[sample] + usual / 2), len(centres) - 1)
    rents = transport.solve(near[:, None] + len(centres) * np.arange(len(lanes)), seconds)

    worth, bends = (
        np.full(problem.size, np.inf),
        np.column_stack([corners(problem), problem.release]),
    )
    for own, rent in zip(length, rents.reshape(len(lanes), -1), strict=True):
        _lower_to_worth(problem, (own, bends), (centres[0], width, rent / width), worth)
    return worth


def rehearse_transport(problem: Problem) -> None:
    """Compile the kernels, or load them, without waiting for HiGHS to load."""
    _bucket_costs(problem, problem.duration, np.zeros(1), 1.0)
    lengths = (problem.duration, corners(problem))
    _lower_to_worth(problem, lengths, (0.0, 1.0, np.zeros(1)), np.zeros(problem.size))


def _usual_spacings(lane: Lane, entry: Ints) -> Floats:
    """Return how much of the lane's time each flight takes; infinite if it may not use it.

    A path picks its neighbours, so this is the mean of the way to the best of them and back.
    """
    present, hold = np.unique(entry[lane.members]), lane.to_entries.min(axis=1)
    extra = lane.to_entries - hold[:, None]
    usual = np.zeros((extra.shape[1],) * 2)
    for one in present:
        usual[one] = extra[lane.members & (entry == one)].mean(axis=0)
    there_and_back = (extra + usual.T[entry])[:, present].min(axis=1)
    return np.where(lane.members, hold + there_and_back / 2, np.inf)


def _open_share(lane: Lane, centres: Floats, width: float) -> Floats:
    closed = np.clip(lane.closures[:, :, None], centres - width / 2, centres + width / 2)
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


@kernel
def _lower_to_worth(
    problem: Problem,
    lengths: tuple[Floats, Floats],
    buckets: tuple[float, float, Floats],
    worth: Floats,
) -> None:
    """A flight is worth the least that it costs together with the runway time that it takes.

    The sum is straight between the buckets' centres and the corners of the cost, so only those
    are tried. Missing one would overpay the flight, and paths seek out such errors.
    """
    (length, bends), (first, width, rent) = lengths, buckets
    for flight in range(len(length)):
        if length[flight] == np.inf:
            continue
        release, latest = problem.release[flight], problem.latest[flight]
        since = max(0, int((release + length[flight] / 2 - first) / width) - 1)
        for bucket in range(since - bends.shape[1], len(rent)):
            start = first + bucket * width - length[flight] / 2
            if bucket < since:
                start = bends[flight, bucket - since]
            start = min(max(start, release), latest)
            cost = cost_at(problem, flight, start)
            place = min(max((start + length[flight] / 2 - first) / width, 0.0), len(rent) - 1.0)
            left = int(place)
            paid = rent[left] + (place - left) * (rent[min(left + 1, len(rent) - 1)] - rent[left])
            worth[flight] = min(worth[flight], cost + length[flight] * paid)
            is_past = start == latest or (start > problem.closes[flight] and cost > worth[flight])
            if bucket >= since and is_past:
                break


class _Transport:
    """The linear programme, with only the (flight, bucket) columns that were asked for."""

    def __init__(self, costs: Floats, sizes: Floats, weight: Floats, capacity: Floats) -> None:
        flights, buckets = costs.shape
        self._costs, self._sizes, self._weight, self._capacity = costs, sizes, weight, capacity
        self._is_unused = np.isfinite(costs)
        self._scale = float(costs[self._is_unused].max(initial=0.0)) or 1.0
        self._highs = highs = new_highs()
        highs.setOptionValue("presolve", "off")
        lower = np.concatenate([weight, np.full(buckets, -np.inf)])
        highs.addRows(flights + buckets, lower, np.concatenate([weight, capacity]), 0, [], [], [])
        # Leaving a flight out, at a high price, keeps the programme feasible.
        each, ones = np.arange(flights), np.ones(flights)
        highs.addCols(flights, 4.0 * flights * ones, 0 * ones, weight, flights, each, each, ones)

    def solve(self, best: Ints, seconds: float) -> Floats:
        """Return the buckets' rents, starting from those near each flight's row of `best`."""
        until, rents = time.monotonic() + seconds, np.zeros(len(self._capacity))
        for _ in range(_MOST_ROUNDS):
            solved = self._solve_with(best, until - time.monotonic())
            if solved is None:
                break
            value, rents = solved
            with_rent = self._costs + self._sizes * rents
            best = with_rent.argmin(axis=1)[:, None]
            bound = with_rent.min(axis=1) @ self._weight - self._capacity @ rents
            if bound >= value * (1 - _CLOSE_ENOUGH):
                break
        return rents

    def _solve_with(self, best: Ints, seconds: float) -> tuple[float, Floats] | None:
        flights, buckets = self._costs.shape
        is_new = np.zeros_like(self._is_unused)
        for shift in range(-_NEIGHBOURS, _NEIGHBOURS + 1):
            np.put_along_axis(is_new, np.clip(best + shift, 0, buckets - 1), True, axis=1)
        flight, bucket = np.nonzero(is_new & self._is_unused)
        count, highs = len(flight), self._highs
        if count == 0 or seconds <= 0:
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
        # HiGHS counts its limit from its first run.
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        run_highs(highs)
        if highs.getModelStatus().name != "kOptimal":
            return None
        duals = np.array(highs.getSolution().row_dual[flights:])
        return self._scale * highs.getObjectiveValue(), -self._scale * duals
