"""Bounds one block and narrows its flights' limits, by lemmas 3 to 7."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import limits
from .certificate import Hints
from .instance import Flight, Instance
from .limits import MOST_BLOCK_FLIGHTS, MOST_BLOCK_TICKS, Pulse

# Times and indices are int64. So are costs, unless `Proof` finds that they need Python's integers.
Array = NDArray[Any]


def affordable_starts(instance: Instance, flights: list[Flight], target: int) -> list[range] | None:
    """Return each flight's starts by lemmas 3 and 4, or None if the block is too large."""
    reach = len(flights) * instance.longest_spacing(flights)
    ends = max(flight.ideal for flight in flights) + reach
    begins = min(min(flight.closes, flight.latest, ends) for flight in flights) - reach
    if len(flights) > MOST_BLOCK_FLIGHTS or ends - begins > MOST_BLOCK_TICKS:
        return None
    spare = target - sum(flight.cost(flight.ideal) for flight in flights)

    def affordable(flight: Flight) -> range:
        ideal, too_dear = max(flight.ideal, begins), flight.cost(flight.ideal) + spare
        before = range(ideal, max(flight.release, begins) - 1, -1)
        after = range(ideal, min(flight.latest, ends) + 1)
        early, late = (bisect_left(side, too_dear, key=flight.cost) for side in (before, after))
        return range(ideal - early + 1, ideal + late)

    return [affordable(flight) for flight in flights]


def straight_pieces(flight: Flight, first: int, last: int) -> Iterator[tuple[int, int, int]]:
    """Cut the ticks from `first` to `last` into runs of straight cost: (begin, end, slope)."""
    corners = {flight.closes + begins for begins, _, _ in flight.late} | {last}
    for begins, _, _ in flight.early:
        # Where the cost jumps, the boundary itself belongs to the cheaper run, which is the later.
        corner = flight.opens - begins
        costs = [flight.cost(corner - back) for back in range(3)]
        corners |= {corner} if costs[0] + costs[2] == 2 * costs[1] else {corner - 1, corner}
    for end in sorted(corner for corner in corners if first <= corner <= last):
        yield first, end, flight.cost(end) - flight.cost(max(first, end - 1))
        first = end + 1


def find_kinds(gap: Array, pulse: Pulse) -> tuple[Array, Array]:
    """Group the flights that can trade places. Return each one's kind, and the kinds' spacings."""
    kind = np.full(len(gap), -1)
    for founder in range(len(gap)):
        if kind[founder] < 0:
            pulse()
            rest = np.flatnonzero(kind < 0)
            differs = (gap[rest] != gap[founder]) | (gap.T[rest] != gap.T[founder])
            differs[:, founder] = differs[np.arange(len(rest)), rest] = False
            is_alike = ~differs.any(axis=1) & (gap[founder, rest] == gap[rest, founder])
            kind[rest[is_alike]] = kind.max() + 1
    members = [np.flatnonzero(kind == number) for number in range(kind.max() + 1)]
    # The first and last of a kind are the same flight only where their spacing is never used.
    np.fill_diagonal(gap, 0)
    np.fill_diagonal(gap, gap.max(axis=1))
    table = gap[np.ix_([group[0] for group in members], [group[-1] for group in members])]
    # Lemma 5: flights that start together may lead each other in a circle, which no list shows.
    must_lead = (table == 0) & (table.T > 0)
    reaches = must_lead.copy()
    for middle in np.flatnonzero(must_lead.any(axis=1)):
        pulse()
        reaches |= reaches[:, middle, None] & reaches[middle]
    table[must_lead.T & reaches] = 0
    return kind, table


def cheapest_paths(price: Array, steps: Array, pulse: Pulse) -> tuple[Array, Array]:
    """Return two tables `[kind, cell]` of lemma 7's paths, where the empty path costs 0.

    One has the cheapest path whose first start is of that kind, in that cell or later. The other
    has the cheapest that can follow a start of that kind in that cell.
    """
    kinds, cells = price.shape
    ahead, after = np.zeros((kinds, cells + 1), price.dtype), np.zeros_like(price)
    # Cells less than a step apart do not depend on each other, and are filled together.
    stride = min(int(steps.min()), limits.MOST_ENTRIES // kinds**2)
    for end in range(cells, 0, -stride):
        pulse()
        now = slice(max(0, end - stride), end)
        then = np.minimum(steps[:, :, None] + np.arange(now.start, end), cells)
        after[:, now] = ahead[np.arange(kinds)[:, None], then].min(axis=1)
        through = np.minimum(price[:, now] + after[:, now], ahead[:, end, None])
        ahead[:, now] = np.minimum.accumulate(through[:, ::-1], axis=1)[:, ::-1]
    return ahead, after


class Proof:
    """What is known of one block's schedules that cost less than `cutoff`.

    Ticks count from `origin`, and costs are in `fine` parts of a unit, to suit the multipliers.
    Flight j starts from `first[j]` to `last[j]`, and no such schedule costs less than `floor`.
    """

    def __init__(self, instance: Instance, hints: Hints, target: int, pulse: Pulse):
        # Lemma 6 holds in any order. In this one, ties go to the flight that is due first.
        own = [instance.flights[name] for name in hints.flights]
        self.order = sorted(range(len(own)), key=lambda j: (own[j].closes, own[j].opens))
        self.flights = flights = [own[j] for j in self.order]
        self.runways, self.pulse = min(instance.runways, len(flights)), pulse
        self.target, self.fine = target, 1 + 2**20 // (target + 1)
        self.cutoff = (target - 1) * self.fine + 1  # Costs are whole units.
        alone = [flight.cost(flight.ideal) * self.fine for flight in flights]
        self.floor, self.lacked_width = sum(alone), False
        starts = None if self.is_closed else affordable_starts(instance, flights, target)
        # A flight has no start at all if only the tolerance lets it meet its deadline.
        if starts is None or not all(starts):
            self.cutoff = min(self.cutoff, self.floor)
            return
        self.origin = min(own[0] for own in starts)
        self.first = np.array([own[0] - self.origin for own in starts])
        self.last = np.array([own[-1] - self.origin for own in starts])
        self.span = int(self.last.max()) + 1
        gap = [[min(instance.spacing(i, j), self.span) for j in flights] for i in flights]
        self.kind, self.table = find_kinds(np.array(gap), pulse)
        # Kinds that wait equally long behind every leader share an entry, and so a ready time.
        self.to_entry, self.entry_of_kind = np.unique(self.table, axis=1, return_inverse=True)

        # No sum below has more than `terms` terms, and none of those is larger than `term`.
        steepest = max(max(flight.early[-1][2], flight.late[-1][2]) for flight in flights)
        largest = max((abs(value) for _, values in hints.rounds for value in values), default=0)
        term = (target + math.ceil(largest) + steepest * self.span) * self.fine
        terms = len(flights) + self.runways * (2 + self.span // max(1, int(self.table.min())))
        self.infinity = 4 * terms * term
        self.dtype = np.int64 if self.infinity < 2**61 else object
        self.multipliers = np.array(alone, self.dtype)
        self.cell, self.ahead = self.span, np.zeros((self.to_entry.shape[1], 1), self.dtype)

    @property
    def is_closed(self) -> bool:
        """Whether no schedule is left below the cutoff."""
        return bool(self.floor >= self.cutoff)

    @property
    def shown(self) -> int:
        """A cost in whole units that no schedule of the block is below."""
        return min(self.target, -(-self.floor // self.fine))

    def pieces(self, j: int) -> Iterator[tuple[int, int, int, int]]:
        """Yield (begin, end, base, slope): flight j costs `base + slope * start` in that run."""
        flight, origin = self.flights[j], self.origin
        ends = origin + int(self.first[j]), origin + int(self.last[j])
        for begin, end, slope in straight_pieces(flight, *ends):
            base = flight.cost(begin) - slope * (begin - origin)
            yield begin - origin, end - origin, base * self.fine, slope * self.fine

    def cell_prices(self, j: int) -> Iterator[tuple[slice, Array]]:
        """Yield runs of cells, with the least that flight j costs in each, less its multiplier."""
        self.pulse()
        for begin, end, base, slope in self.pieces(j):
            cells = slice(begin // self.cell, end // self.cell + 1)
            cheap_end = self.cell - 1 if slope < 0 else 0
            starts = np.arange(cells.start, cells.stop) * self.cell + cheap_end
            starts = starts.clip(begin, end).astype(self.dtype, copy=False)
            yield cells, base - self.multipliers[j] + slope * starts

    def narrow(self, cell: int, multipliers: list[Fraction]) -> None:
        """Raise the floor and narrow the limits by lemma 7, unless the grid is of no use."""
        steps, shape = self.table // cell, (len(self.table), self.span // cell + 1)
        if steps.min() == 0 or math.prod(shape) > limits.MOST_ENTRIES:
            return
        whole = [int(multipliers[j] * self.fine) for j in self.order]
        self.cell, self.multipliers = cell, np.array(whole, self.dtype)
        price = np.full(shape, self.infinity, self.dtype)
        for j, kind in enumerate(self.kind):
            for cells, prices in self.cell_prices(j):
                np.minimum(price[kind, cells], prices, out=price[kind, cells])
        ahead, after = cheapest_paths(price, steps, self.pulse)
        entries = range(self.to_entry.shape[1])
        self.ahead = np.array([ahead[self.entry_of_kind == e].min(axis=0) for e in entries])
        cheapest = int(ahead[:, 0].min())
        others = int(self.multipliers.sum()) + (self.runways - 1) * cheapest
        self.floor = max(self.floor, others + cheapest)
        dearest = self.cutoff - others
        around = after + cheapest_paths(price[:, ::-1], steps.T, self.pulse)[1][:, ::-1]
        for j, kind in enumerate(self.kind):
            runs = [(at.start, prices + around[kind, at]) for at, prices in self.cell_prices(j)]
            usable = np.concatenate([at + np.flatnonzero(path < dearest) for at, path in runs])
            if not len(usable):
                self.floor = self.cutoff
                return
            self.first[j] = max(self.first[j], usable[0] * cell)
            self.last[j] = min(self.last[j], usable[-1] * cell + cell - 1)

    def local(self, moments: Iterable[int]) -> Array:
        """Return times from the origin. Those outside the block's span are moved just outside."""
        return np.array([max(-1, min(moment - self.origin, self.span)) for moment in moments])

    def latest_before(self) -> Array:
        """Return `[j, i]`: the last tick at which j may start while i waits, by lemma 6."""
        size, rises = len(self.flights), []
        for j, flight in enumerate(self.flights):
            for begin, end, slope in straight_pieces(flight, self.origin, self.origin + self.span):
                step = flight.cost(end + 1) - flight.cost(end)
                rises += [(j, begin, end - 1, slope), (j, end, end, step)]
        # From each tick of a run to the next, its owner's cost rises alike. Only ranks matter.
        rank = {rise: place for place, rise in enumerate(sorted({run[3] for run in rises}))}
        runs = [(j, a - self.origin, b - self.origin, rank[up]) for j, a, b, up in rises]
        owner, begins, ends, rise = np.array(runs).T
        latest = self.local(flight.latest for flight in self.flights)
        release = self.local(flight.release for flight in self.flights)
        behind = self.table[np.ix_(self.kind, self.kind)] * (self.runways == 1)
        table: Array = self.last - behind
        for i in range(size):
            self.pulse()
            may_swap = (self.kind == self.kind[i]) & (latest >= self.last[i])
            mine = np.flatnonzero((owner == i) & (begins <= self.last[i]))[:, None]
            theirs = np.flatnonzero(may_swap[owner])
            shared_end = np.minimum(np.minimum(ends[mine], self.last[i]), ends[theirs])
            overlap = np.maximum(begins[mine], begins[theirs]) <= shared_end
            is_flatter = rise[mine] < rise[theirs] + (owner[theirs] < i)
            until = np.where(may_swap, release[i] - 1, self.span)
            flatter_until = np.where(overlap & is_flatter, shared_end, -1).max(axis=0)
            np.maximum.at(until, owner[theirs], flatter_until)
            table[:, i] = np.minimum(table[:, i], until)
        np.fill_diagonal(table, self.last)
        return table
