"""Verifies a runway-mip certificate: that a schedule is sound, and how little any other can cost.

    python verifier.py INSTANCE CERTIFICATE [--runways N] [--time-limit SECONDS] [--json]

This file stands alone, and needs only numpy. It exits 0 if it has shown the certificate's claims,
1 if it has not, and 2 on bad input. Times are whole ticks and costs whole units, so nothing is
rounded by accident. Beyond its claims a certificate holds only hints, and what is shown is true
whatever they are. The lemmas are numbered as in docs/certificates.md, which proves them.
"""

import argparse
import json
import math
import sys
import time
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Exact = int | Fraction
# Times and indices are int64. So are costs, unless `Proof` finds that they need Python's integers.
Array = NDArray[Any]
# A flight's id, its runway, and its start in ticks.
Slot = tuple[str, int, Exact]
# Called often, to show progress and to raise TimeoutError.
Pulse = Callable[[], None]

FORMAT = 1
MOST_INSTANCE_BYTES, MOST_CERTIFICATE_BYTES = 2**27, 2**25
# A block past these limits counts only for what its flights cost alone.
MOST_BLOCK_FLIGHTS, MOST_BLOCK_TICKS = 2000, 2**50
# The numbers in one table, which limits memory whatever the hints ask for.
MOST_ENTRIES = 2**23
DEFAULT_WIDTH = 10_000
NEVER = 10**60
THESIS_CURVE = [[60 * band, Fraction(200 + 50 * band, 3)] for band in range(5)]


class BadInputError(Exception):
    """A file is damaged, or asks for what is not covered."""


class RejectedError(Exception):
    """A claim of the certificate is false."""


# Reading ------------------------------------------------------------------------------------------


def read_text(path: str | Path, most_bytes: int) -> str:
    """Return a file's text, without reading past the limit."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(most_bytes + 1)
        require(len(data) <= most_bytes, f"it is larger than the limit of {most_bytes >> 20} MB")
        return data.decode("utf-8-sig")
    except (OSError, ValueError) as error:
        raise BadInputError(f"cannot be read: {getattr(error, 'strerror', error)}") from None


def parse_json(text: str) -> dict[str, Any]:
    """Return a JSON object, with its decimals as written and its nulls left out."""

    def as_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(dict(pairs)) == len(pairs), "an object has the same key twice")
        return {key: value for key, value in pairs if value is not None}

    try:
        document = json.loads(text, parse_float=Decimal, object_pairs_hook=as_object)
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise BadInputError(f"not valid JSON: {error}") from None
    return dict(typed(document, dict, "the file"))


def require(condition: object, complaint: str) -> None:
    """Refuse the input unless the condition holds."""
    if not condition:
        raise BadInputError(complaint)


def typed(value: Any, kind: type, what: str) -> Any:
    """Return the value if it is of that kind."""
    names = {dict: "an object", list: "a list", int: "a whole number", str: "text"}
    require(type(value) is kind, f"{what} must be {names[kind]}, not {value!r:.40}")
    return value


def name_of(value: Any) -> str:
    """Return an id or a class, which may be written as a whole number."""
    return str(value if type(value) is int else typed(value, str, "an id or a class"))


def exact(value: Any, what: str, least: Exact = -NEVER) -> Exact:
    """Return a number exactly as it is written."""
    if type(value) is Decimal and value.is_finite() and len(str(value)) < 400:
        value = Fraction(value) if abs(value.adjusted()) < 400 else value
    if type(value) not in (int, Fraction) or abs(value) > 10**31:
        raise BadInputError(f"{what} must be a number of ordinary size, not {value!r:.40}")
    require(value >= least, f"{what} must be at least {least}")
    return int(value) if value.denominator == 1 else Fraction(value)


def meant(value: Any, what: str, least: Exact = -NEVER) -> Exact:
    """Return a number exactly, but read 66.66666666666667 as the 200/3 that it was printed from."""
    number = exact(value, what, least)
    if 10**9 % number.denominator == 0:
        return number
    simple = Fraction(number).limit_denominator(10**6)
    return simple if abs(simple - number) * 10**13 <= abs(Fraction(number)) else number


class Flight(NamedTuple):
    """Times are starts, in ticks. Past a band's `begins`, the cost is `base + rate * deviation`."""

    release: int
    latest: int
    opens: int
    closes: int
    duration: int
    row: int
    early: list[tuple[int, int, int]]
    late: list[tuple[int, int, int]]

    def cost(self, start: Any) -> Any:
        """Return the cost of a start, in units. A deviation on a boundary is in the lower band."""
        deviation = max(self.opens - start, start - self.closes)
        for begins, base, rate in reversed(self.early if start < self.opens else self.late):
            if deviation > begins:
                return base + rate * deviation
        return 0

    @property
    def ideal(self) -> int:
        """A start within its limits, before which its cost never rises and after never falls."""
        return max(self.release, min(self.opens, self.latest))


class Instance(NamedTuple):
    """Flights by id, and `separation[leader.row][follower.row]`, in ticks."""

    flights: dict[str, Flight]
    separation: list[list[int]]
    runways: int
    tick: Fraction
    unit: Fraction

    def spacing(self, leader: Flight, follower: Flight) -> int:
        """Return the least time from one start to another on the same runway."""
        return max(leader.duration, self.separation[leader.row][follower.row])

    def longest_spacing(self, flights: Sequence[Flight]) -> int:
        """Return a time that no spacing behind these flights exceeds."""
        rows = [max(self.separation[row]) for row in {flight.row for flight in flights}]
        return max([0, *rows, *(flight.duration for flight in flights)])


def read_instance(text: str, runways: int | None = None) -> Instance:
    """Return the instance in a JSON or OR-Library text, or name what is not covered."""
    document = parse_json(text) if text.lstrip().startswith("{") else _from_or_library(text)
    known = "format name time_unit clock freeze runways cost_shape early late separation flights"
    rules = typed(document.pop("rules", {}), dict, "rules")
    unknown = [key for key in document if key not in known.split()]
    unknown += [rule for rule, value in rules.items() if value is not False and value != []]
    require(not unknown, f"certificates do not cover {', '.join(map(repr, unknown))}")
    require(document.get("format", 1) in (1, 2), "the instance's format is not 1 or 2")
    shape = document.get("cost_shape", "convex")
    require(shape in ("convex", "banded"), "cost_shape must be convex or banded")
    count = exact(document.get("runways", 1) if runways is None else runways, "runways", least=1)
    runways = int(typed(count, int, "runways"))
    entries = typed(document.get("flights"), list, "flights")
    ids = [name_of(typed(entry, dict, "a flight").get("id")) for entry in entries]
    require(len(set(ids)) == len(ids), "two flights have the same id")
    times = [_times(entry) for entry in entries]
    usual = {side: _curve(document.get(side, THESIS_CURVE)) for side in ("early", "late")}
    curves = [[_curve(e[side]) if side in e else usual[side] for side in usual] for e in entries]
    rows, table = _separation(document.get("separation", {}), entries)

    bands = {band for pair in curves for curve in pair for band in curve}
    lengths = {begins for begins, _ in bands}.union(*times, *table) - {NEVER}
    per_unit = 1
    for length in lengths:
        per_unit = math.lcm(per_unit, length.denominator)
        require(per_unit <= 10**9, "certificates do not cover times that share no tick")
    tick = Fraction(math.gcd(*(int(length * per_unit) for length in lengths)) or 1, per_unit)
    ticks = {length: int(length / tick) for length in lengths} | {NEVER: NEVER}
    per_rate = math.lcm(*(rate.denominator for _, rate in bands))

    def in_units(curve: list[tuple[Exact, Exact]]) -> list[tuple[int, int, int]]:
        result = [(0, 0, int(curve[0][1] * per_rate))]
        for since, price in curve[1:]:
            begins, rate, (_, base, before) = ticks[since], int(price * per_rate), result[-1]
            if shape == "banded":  # The lower band reaches a millionth past its boundary.
                result.append((begins + Fraction(1, 10**6) // tick, 0, rate))
            else:
                result.append((begins, base - (rate - before) * begins, rate))
        return result

    flights = {}
    for name, own, row, (early, late) in zip(ids, times, rows, curves, strict=True):
        release, duration, *finishes = (ticks[length] for length in own)
        latest, opens, closes = (finish - duration for finish in finishes)
        bent = in_units(early), in_units(late)
        flights[name] = Flight(release, latest, opens, closes, duration, row, *bent)
    separation = [[ticks[length] for length in row] for row in table]
    return Instance(flights, separation, runways, tick, tick / per_rate)


def _from_or_library(text: str) -> dict[str, Any]:
    try:
        numbers = list(map(cache(lambda word: meant(Decimal(word), "a field")), text.split()))
    except ArithmeticError:
        raise BadInputError("it is neither a JSON object nor an OR-Library file") from None
    count = typed(numbers[0] if numbers else None, int, "the number of aircraft")
    require(count >= 0 and len(numbers) == 2 + count * (6 + count), "it is cut off, or too long")
    names, flights, table = [str(number + 1) for number in range(count)], [], {}
    for name, at in zip(names, range(2, len(numbers), 6 + count), strict=True):
        _, earliest, target, latest, early, late = numbers[at : at + 6]
        limits = {"release": earliest, "window": [target, target], "deadline": latest}
        costs = {"early": [[0, early]], "late": [[0, late]]}
        flights.append({"id": name, "class": name, **limits, **costs})
        table[name] = dict(zip(names, numbers[at + 6 : at + 6 + count], strict=True))
    return {"flights": flights, "separation": table}


def _times(entry: dict[str, Any]) -> list[Exact]:
    """Return a flight's release, duration, deadline, and the two ends of its window."""
    known = "id class operation airline queued appears release duration deadline window early late"
    for key in entry.keys() - known.split():
        raise BadInputError(f"certificates do not cover a flight's {key!r}")
    window = [meant(end, "a window") for end in typed(entry.get("window"), list, "a window")]
    require(len(window) == 2 and window[0] <= window[1], "a window must be [opens, closes]")
    deadline = meant(entry["deadline"], "a deadline") if "deadline" in entry else NEVER
    duration = meant(entry.get("duration", 0), "a duration", least=0)
    return [meant(entry.get("release", 0), "a release"), duration, deadline, *window]


def _curve(value: Any) -> list[tuple[Exact, Exact]]:
    curve: list[tuple[Exact, Exact]] = []
    for band in typed(value, list, "a curve"):
        require(len(typed(band, list, "a band")) == 2, "a band must be [from, rate]")
        begins = meant(band[0], "from")
        rate = meant(band[1], "a rate", least=curve[-1][1] if curve else 0)
        require(begins > curve[-1][0] if curve else begins == 0, "from must rise, starting at 0")
        curve.append((begins, rate))
    require(1 <= len(curve) <= 64, "a curve must have 1 to 64 bands")
    return curve


def _separation(value: Any, entries: list[dict[str, Any]]) -> tuple[list[int], list[list[Exact]]]:
    """Return each flight's row, and the table of the classes in use."""
    require(value != "faa", "write the FAA table into the file first, with runway-mip convert")
    if not typed(value, dict, "separation"):
        return [0] * len(entries), [[0]]
    classes = [name_of(entry.get("class")) for entry in entries]
    members, table = Counter(classes), []
    for leader in members:
        row = dict(typed(value.get(leader), dict, f"the separations behind {leader!r}"))
        if members[leader] == 1:
            row[leader] = 0  # A flight never follows itself.
        # Nearly every entry of a large table is a whole number, which needs no reading.
        times = (row.get(follower) for follower in members)
        what = f"each separation behind {leader!r}"
        table.append([t if type(t) is int and 0 <= t < 2**99 else meant(t, what, 0) for t in times])
    row_of = {name: row for row, name in enumerate(members)}
    return [row_of[name] for name in classes], table


class Hints(NamedTuple):
    """How to prove one block. Any values are safe.

    `rounds` holds a cell's length in ticks and each flight's multiplier in units. `width` is the
    most labels in a layer. With a `fineness` of 0 the programme spaces only neighbours. Otherwise
    it spaces all pairs, and a label's starts span 1/fineness of their distance from the schedule's.
    """

    flights: list[str]
    rounds: list[tuple[int, list[Fraction]]]
    width: int
    fineness: int


def read_hints(instance: Instance, entry: Any) -> Hints:
    """Return the hints in one of a certificate's blocks."""
    names = typed(typed(entry, dict, "a block").get("flights"), list, "a block's flights")
    rounds = []
    for one in typed(entry.get("rounds", []), list, "rounds"):
        values = typed(typed(one, dict, "a round").get("multipliers"), list, "multipliers")
        require(len(values) == len(names), "a round must have one multiplier for each flight")
        multipliers = [exact(value, "a multiplier") / instance.unit for value in values]
        cell = math.floor(exact(one.get("cell"), "a cell") / instance.tick + Fraction(1, 100))
        rounds.append((max(1, min(cell, MOST_BLOCK_TICKS)), multipliers))
    width = int(exact(entry.get("width", DEFAULT_WIDTH), "a width", least=0))
    fineness = int(min(exact(entry.get("fineness", 0), "a fineness", least=0), MOST_BLOCK_TICKS))
    return Hints([name_of(name) for name in names], rounds, width, fineness)


class Certificate(NamedTuple):
    """The claims, and the hints for each block."""

    cost: Exact
    bound: Exact
    slots: list[Slot]
    blocks: list[Hints]


def read_certificate(instance: Instance, text: str) -> Certificate:
    """Return the certificate in a JSON text. One without blocks is taken as a single block."""
    document = parse_json(text)
    number = typed(document.get("format"), int, "format")
    require(number == FORMAT, f"this verifier reads format {FORMAT}, not {number}")
    slots: list[Slot] = []
    for slot in typed(document.get("schedule"), list, "schedule"):
        start = exact(typed(slot, dict, "a slot").get("start"), "a start") / instance.tick
        if abs(start - round(start)) * 2**51 <= abs(start):  # A tick, as a double prints it.
            start = Fraction(round(start))
        slots.append((name_of(slot.get("id")), typed(slot.get("runway"), int, "a runway"), start))
    blocks = typed(document.get("blocks", [{"flights": list(instance.flights)}]), list, "blocks")
    cost, bound = (exact(document.get(claim), claim) for claim in ("cost", "bound"))
    return Certificate(cost, bound, slots, [read_hints(instance, block) for block in blocks])


# The schedule -------------------------------------------------------------------------------------


def schedule_costs(instance: Instance, slots: list[Slot], pulse: Pulse) -> dict[str, Exact]:
    """Return each flight's cost in units, if the schedule keeps every rule exactly."""
    flights, listed = instance.flights, Counter(name for name, _, _ in slots)
    for name in [*flights, *listed]:
        if name not in flights:
            raise RejectedError(f"the instance has no flight {name!r}")
        if listed[name] != 1:
            raise RejectedError(f"the schedule lists flight {name!r} {listed[name]} times")
    slots = sorted(slots, key=lambda slot: slot[1:])
    longest = instance.longest_spacing(list(flights.values()))
    for place, (name, runway, start) in enumerate(slots):
        pulse()
        if not 1 <= runway <= instance.runways:
            raise RejectedError(f"there is no runway {runway} for flight {name!r} (see --runways)")
        if not flights[name].release <= start <= flights[name].latest:
            raise RejectedError(f"flight {name!r} breaks its release or its deadline")
        for other, its_runway, its_start in map(slots.__getitem__, range(place + 1, len(slots))):
            if its_runway != runway or its_start - start >= longest:
                break
            leads = its_start - start >= instance.spacing(flights[name], flights[other])
            if not leads and start - its_start < instance.spacing(flights[other], flights[name]):
                raise RejectedError(f"flights {name!r} and {other!r} are too close together")
    return {name: flights[name].cost(start) for name, _, start in slots}


# One block: its limits ----------------------------------------------------------------------------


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
    stride = min(int(steps.min()), MOST_ENTRIES // kinds**2)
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
        if starts is None:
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
        limits = origin + int(self.first[j]), origin + int(self.last[j])
        for begin, end, slope in straight_pieces(flight, *limits):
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
        if steps.min() == 0 or math.prod(shape) > MOST_ENTRIES:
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


# One block: the programme of lemma 8 --------------------------------------------------------------


class Labels(NamedTuple):
    """Ways to have served a set of flights, the `state`, one in each row.

    `ready[runway, entry]` is when the next flight may start. A runway's flights can be put off by
    up to `slack` ticks, and each tick lowers the `cost` by `saving`. Whatever follows, the total is
    at least `bound`.
    """

    state: Array
    cost: Array
    ready: Array
    slack: Array
    saving: Array
    bound: Array

    def rows(self, chosen: Array) -> "Labels":
        """Return a copy of the rows with these numbers."""
        return Labels(*(column.take(chosen, axis=0) for column in self))

    def least_cost(self) -> Array:
        """Return each label's cost with every saving made."""
        return np.asarray(self.cost - (self.slack * self.saving).sum(axis=1))


def dominates(one: Labels, other: Labels) -> Array:
    """Say, row by row, whether one label is as soon ready and as cheap under any delays."""
    lead = (other.ready - one.ready).min(axis=2)
    at_once = -one.saving * lead.clip(0, one.slack)
    put_off = other.saving * other.slack - one.saving * (lead + other.slack).clip(0, one.slack)
    is_cheaper = one.cost + np.maximum(at_once, put_off).sum(axis=1) <= other.cost
    return np.asarray((one.state == other.state) & (lead >= 0).all(axis=1) & is_cheaper)


def undominated(labels: Labels, pulse: Pulse) -> Labels:
    """Drop labels that a kept one dominates. Missing some costs only time."""
    order, lateness = np.arange(len(labels.state)), labels.ready.sum((1, 2), dtype=float)
    for key in (lateness, labels.least_cost(), labels.state):
        order = order[np.argsort(key[order], kind="stable")]
    kept = []
    while len(order):
        pulse()
        # The cheapest label left in each state is kept, and set against the others there.
        is_head = np.diff(labels.state[order], prepend=-1) != 0
        kept.append(order[is_head])
        head, order = kept[-1][np.cumsum(is_head)[~is_head] - 1], order[~is_head]
        near = np.flatnonzero(lateness[head] <= lateness[order])  # A quick first sieve.
        order = np.delete(order, near[dominates(labels.rows(head[near]), labels.rows(order[near]))])
    return labels.rows(np.concatenate([order, *kept]))


class Moves(NamedTuple):
    """From a state, a flight may start next, by `latest`, which leads to the state `child`."""

    state: Array
    flight: Array
    latest: Array
    child: Array


class Programme:
    """Adds the flights one by one in order of start, in every way that might beat the cutoff."""

    def __init__(self, proof: Proof, hints: Hints, starts: dict[str, int]) -> None:
        self.proof, self.fineness, size = proof, hints.fineness, len(proof.flights)
        self.scheduled = proof.local(starts[hints.flights[j]] for j in proof.order)
        self.shape = proof.runways, proof.to_entry.shape[1]
        self.room = max(1, MOST_ENTRIES // (4 * math.prod(self.shape) + size // 8 + 16))
        self.width = min(hints.width, self.room)
        self.entry, self.to_entry = proof.entry_of_kind[proof.kind], proof.to_entry[proof.kind]
        self.ideal = proof.local(flight.ideal for flight in proof.flights)
        # Whether a flight can hold back others than the next, so that its exact start matters.
        via = (np.min(row[:, None] + proof.to_entry, axis=0) for row in proof.table)
        is_felt = [np.any(own > way) for own, way in zip(proof.to_entry, via, strict=True)]
        self.is_felt = np.array(is_felt)[proof.kind] & (self.fineness > 0)
        self.latest_before = proof.latest_before()
        pieces = [(j, *piece) for j in range(size) for piece in proof.pieces(j)]
        self.piece_key = np.array([j * proof.span + end for j, _, end, _, _ in pieces])
        self.base, self.slope = np.array([piece[3:] for piece in pieces], proof.dtype).T

    def run(self) -> None:
        """Close the proof, lowering its cutoff to whatever could not be ruled out."""
        proof, runways = self.proof, self.shape[0]
        no_cost, no_time = np.zeros((1, runways), proof.dtype), np.zeros((1, runways), np.int64)
        ready = np.zeros((1, *self.shape), np.int64)
        labels = Labels(no_time[:, 0], no_cost[:, 0], ready, no_time, no_cost, no_cost[:, 0])
        waiting = np.ones((1, len(proof.flights)), bool)
        owed = proof.multipliers.sum(keepdims=True)
        for _ in proof.flights:
            moves, example = self.moves(waiting, int(labels.ready.min()))
            parent, flight = moves.state[example], moves.flight[example]
            owed = owed[parent] - proof.multipliers[flight]
            batches, count = [labels.rows(np.arange(0))], 0
            for batch in self.children(labels, moves, owed):
                batches.append(batch)
                if (count := count + len(batch.state)) > self.room:
                    batches, count = [self.best(batches)], 0
            labels = self.best(batches)
            if proof.is_closed or not len(labels.state):
                break
            used, state = np.unique(labels.state, return_inverse=True)
            labels, waiting, owed = labels._replace(state=state), waiting[parent[used]], owed[used]
            waiting[np.arange(len(used)), flight[used]] = False
        else:
            proof.cutoff = min(proof.cutoff, int(labels.least_cost().min()))
        proof.floor = max(proof.floor, proof.cutoff)

    def moves(self, waiting: Array, earliest: int) -> tuple[Moves, Array]:
        """Return the moves in order of state, and for each child state one move that makes it."""
        somewhere, everywhere = waiting.any(axis=0), waiting.all(axis=0)
        soonest = np.maximum(self.proof.first, earliest)
        limit = np.minimum(self.proof.last, self.latest_before[:, everywhere].min(1, initial=2**62))
        flights = np.flatnonzero(somewhere & (soonest <= limit))
        if len(waiting) * len(flights) * (len(flights) // 8 + 64) > 2**7 * MOST_ENTRIES:
            self.proof.cutoff, flights = self.proof.floor, flights[:0]  # Too many: give up.
        latest = np.where(waiting[:, flights], limit[flights], -1).T.copy()
        for other in np.flatnonzero(somewhere & ~everywhere):
            self.proof.pulse()
            before = self.latest_before[flights, other]
            held = np.flatnonzero(before < limit[flights])
            caps = np.where(waiting[:, other], before[held, None], self.proof.span)
            latest[held] = np.minimum(latest[held], caps)
        state, column = np.nonzero(soonest[flights] <= latest.T)
        # A child is known by its waiting flights, of which only these can differ.
        varying = np.union1d(flights, np.flatnonzero(somewhere & ~everywhere))
        bits = np.packbits(waiting[:, varying], axis=1)[state]
        place = np.searchsorted(varying, flights[column])
        bits[np.arange(len(state)), place // 8] ^= (128 >> place % 8).astype(np.uint8)
        keys = np.ascontiguousarray(bits).view(f"V{max(1, bits.shape[1])}").ravel()
        _, example, child = np.unique(keys, return_index=True, return_inverse=True)
        return Moves(state, flights[column], latest[column, state], child), example

    def children(self, labels: Labels, moves: Moves, owed: Array) -> Iterator[Labels]:
        """Yield what each label becomes by each move of its state, on each runway."""
        first = np.searchsorted(moves.state, labels.state)
        count = np.searchsorted(moves.state, labels.state, side="right") - first
        upto, total = np.cumsum(count), int(count.sum())
        for runway, begin in product(range(self.shape[0]), range(0, total, self.room)):
            pair = np.arange(begin, min(begin + self.room, total))
            label = np.searchsorted(upto, pair, side="right")
            move = first[label] + upto[label] - 1 - pair
            flight = moves.flight[move]
            ready = labels.ready[label, runway, self.entry[flight]]
            start = np.maximum(ready, self.proof.first[flight])
            # Once the flight is due and the runway's savings are spent, waiting gains nothing.
            enough = np.maximum(self.ideal[flight], ready + labels.slack[label, runway])
            stop = np.minimum(moves.latest[move], np.maximum(start, enough))
            while len(left := np.flatnonzero(start <= stop)):
                self.proof.pulse()
                label, move, start, stop = label[left], move[left], start[left], stop[left]
                child = moves.child[move]
                parents = labels.rows(label)._replace(state=child, bound=owed[child])
                batch, start = self.serve(parents, runway, moves.flight[move], start, stop)
                yield batch

    def serve(
        self, labels: Labels, runway: int, flight: Array, start: Array, stop: Array
    ) -> tuple[Labels, Array]:
        """Add each flight, over as many starts as one label can hold. Return the next starts too.

        The labels come with the waiting flights' multipliers as their bound, and are overwritten.
        """
        proof, (_, cost, ready, slack, saving, bound) = self.proof, labels
        waited = start - ready[np.arange(len(start)), runway, self.entry[flight]]
        unspent = np.maximum(0, slack[:, runway] - waited)
        piece = np.searchsorted(self.piece_key, flight * proof.span + start)
        end = np.minimum(stop, self.piece_key[piece] - flight * proof.span)
        end = np.where(unspent > 0, np.minimum(end, start + unspent), end)
        cost += self.base[piece] + self.slope[piece] * start
        cost -= saving[:, runway] * (slack[:, runway] - unspent)
        fall = np.maximum(0, saving[:, runway] * (unspent > 0) - self.slope[piece])
        behind = start[:, None] + self.to_entry[flight]
        ready[:, runway] = np.maximum(ready[:, runway], behind) if self.fineness else behind
        slack[:, runway] = 0

        # No later flight starts before this one, on any runway.
        now = start[:, None, None]
        cells = np.minimum(np.maximum(ready, now) // proof.cell, proof.ahead.shape[1] - 1)
        bound += labels.least_cost() + proof.ahead[np.arange(self.shape[1]), cells].min(2).sum(1)
        # The bound falls by at most `fall` a tick, so this many starts are ruled out.
        excess, length = bound - proof.cutoff, end - start + 1
        most = excess // np.maximum(fall, 1) + 1
        # Ready times that an earlier flight sets do not move with this one. Such a label takes
        # its first start and its last cost, which is at least as good as any start that it holds.
        is_rigid = (ready[:, runway] != behind).any(axis=1)
        short = 1 + abs(start - self.scheduled[flight]) // max(1, self.fineness)
        most = np.where(excess < 0, np.where(is_rigid | self.is_felt[flight], short, length), most)
        length = np.where(fall > 0, np.minimum(length, most), length).astype(np.int64)
        bound -= fall * (length - 1)
        cost -= fall * (length - 1) * is_rigid
        slack[:, runway], saving[:, runway] = (length - 1) * ((fall > 0) & ~is_rigid), fall
        kept = np.flatnonzero(excess < 0)
        return self.settled(labels.rows(kept), start[kept, None]), start + length

    def settled(self, labels: Labels, now: Array) -> Labels:
        """Forget what no later flight can feel, and sort the runways, so that labels compare."""
        if self.shape[0] == 1:
            return labels
        state, cost, ready, slack, saving, bound = labels
        free = (now - ready.max(axis=2)).clip(0, slack)
        cost, ready, slack = cost - (saving * free).sum(1), ready + free[:, :, None], slack - free
        ready = np.maximum(ready, (now * (slack == 0))[:, :, None])
        order = np.arange(len(state))[:, None], np.argsort(ready.sum(axis=2), axis=1)
        return Labels(state, cost, ready[order], slack[order], saving[order], bound)

    def best(self, batches: list[Labels]) -> Labels:
        """Keep no more labels than the width, by lowering the cutoff to the first one left out."""
        proof = self.proof
        labels = undominated(Labels(*map(np.concatenate, zip(*batches, strict=True))), proof.pulse)
        if len(labels.bound) > self.width:
            proof.cutoff = min(proof.cutoff, int(np.sort(labels.bound)[self.width]))
            proof.lacked_width = self.width < self.room
        return labels.rows(np.flatnonzero(labels.bound < proof.cutoff))


def prove_block(
    instance: Instance, hints: Hints, target: int, starts: dict[str, int], pulse: Pulse
) -> Proof:
    """Try to show that the block's flights cannot cost fewer units than the target."""
    proof = Proof(instance, hints, target, pulse)
    # The last round is repeated, for the paths within the limits that it has narrowed.
    for cell, multipliers in hints.rounds + hints.rounds[-1:]:
        if not proof.is_closed:
            proof.narrow(cell, multipliers)
    if not proof.is_closed and hints.width:
        Programme(proof, hints, starts).run()
    return proof


# The verdict --------------------------------------------------------------------------------------


class Verdict(NamedTuple):
    """Whether the claims hold; and the schedule's cost and the bound shown, if it is sound."""

    verified: bool
    message: str
    cost: Fraction | None = None
    bound: Fraction | None = None


def verify(instance: Instance, certificate: Certificate, time_limit: float = math.inf) -> Verdict:
    """Check the schedule, and add up what can be shown for each block (lemma 1)."""
    began, next_report, done, blocks = time.monotonic(), 2.0, 0, certificate.blocks

    def pulse() -> None:
        nonlocal next_report
        if (seconds := time.monotonic() - began) > time_limit:
            raise TimeoutError
        if seconds > next_report:
            next_report = seconds + 5
            print(f"{seconds:.0f} s: {done} of {len(blocks)} blocks done", file=sys.stderr)

    try:
        costs = schedule_costs(instance, certificate.slots, pulse)
        cost = sum(costs.values()) * instance.unit
        if abs(cost - certificate.cost) * 10**9 > cost:
            raise RejectedError(f"the schedule costs {float(cost)}, not {float(certificate.cost)}")
        blocked = Counter(name for block in blocks for name in block.flights)
        for name, count in blocked.items():
            if count > 1 or name not in costs:
                raise RejectedError(f"flight {name!r} is in the blocks twice, or does not exist")
    except (RejectedError, TimeoutError) as error:
        return Verdict(False, f"NOT VERIFIED: {str(error) or 'the time ran out'}.")
    alone = {name: flight.cost(flight.ideal) for name, flight in instance.flights.items()}
    starts = {name: round(start) for name, _, start in certificate.slots}
    shown, why = sum(alone.values()), ""
    try:
        for hints in blocks:
            target = math.ceil(sum(costs[name] for name in hints.flights))
            shown += prove_block(instance, hints, target, starts, pulse).shown
            shown, done = shown - sum(alone[name] for name in hints.flights), done + 1
    except TimeoutError:
        why = " when the time ran out"
    bound = shown * instance.unit
    facts = f"the schedule keeps every rule and costs {float(cost):.15g}"
    if bound < certificate.bound:
        short = f"only {float(bound)} of the bound {float(certificate.bound)} was shown{why}"
        return Verdict(False, f"NOT VERIFIED: {facts}, but {short}.", cost, bound)
    if bound == cost:
        return Verdict(True, f"Verified optimal: {facts}, and no schedule costs less.", cost, bound)
    gap = f"{float(bound):.15g}: a gap of {float(100 * (cost - bound) / cost):.3g}%"
    return Verdict(True, f"Verified: {facts}, and no schedule costs less than {gap}.", cost, bound)


def float_below(number: Fraction) -> float:
    """Return the nearest double that, as printed, is no more than the number."""
    value = float(number)
    return value if Fraction(repr(value)) <= number else math.nextafter(value, -math.inf)


def report(instance: Instance, path: str, time_limit: float, as_json: bool) -> int:
    """Verify the certificate in a file, print the verdict, and return the exit code."""
    require(time_limit >= 0, "the time limit must be at least 0")
    try:
        certificate = read_certificate(instance, read_text(path, MOST_CERTIFICATE_BYTES))
    except BadInputError as error:
        raise BadInputError(f"{path}: {error}") from None
    verified, message, cost, bound = verify(instance, certificate, time_limit)
    document = {"verified": verified, "message": message, "cost": None, "bound": None, "gap": None}
    if cost is not None and bound is not None:
        gap = float((cost - bound) / (cost or 1))
        document |= {"cost": float(cost), "bound": float_below(bound), "gap": gap}
    print(json.dumps(document) if as_json else message)
    return 0 if verified else 1


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit code."""
    parser = argparse.ArgumentParser(description="Verify a runway-mip certificate.")
    add = parser.add_argument
    add("instance", metavar="INSTANCE", help="a JSON or OR-Library file")
    add("certificate", metavar="CERTIFICATE", help="what runway-mip solve --certificate wrote")
    add("--runways", type=int, metavar="N", help="default: the instance's own")
    add("--time-limit", type=float, default=math.inf, metavar="SECONDS", help="default: none")
    add("--json", action="store_true", help="print one JSON object and nothing else")
    args = parser.parse_args(arguments)
    place = f"{args.instance}: "
    try:
        instance = read_instance(read_text(args.instance, MOST_INSTANCE_BYTES), args.runways)
        place = ""
        return report(instance, args.certificate, args.time_limit, args.json)
    except BadInputError as error:
        print(f"{parser.prog}: {place}{error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
