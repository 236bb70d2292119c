"""The instance in whole ticks and whole units of cost, from JSON or an OR-Library file."""

import math
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from .limits import MOST_AIRCRAFT, MOST_RUNWAYS
from .values import (
    NEVER,
    BadInputError,
    Exact,
    exact,
    meant,
    name_of,
    parse_json,
    refuse_too_many,
    require,
    typed,
)

MOST_INSTANCE_BYTES = 2**27
THESIS_CURVE = [[60 * band, Fraction(200 + 50 * band, 3)] for band in range(5)]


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


class Written(NamedTuple):
    """A flight as the doubles that its file holds. A band is `(from, rate)`."""

    release: float
    duration: float
    deadline: float
    opens: float
    closes: float
    early: list[tuple[float, float]]
    late: list[tuple[float, float]]


class Instance(NamedTuple):
    """Flights by id, and `separation[leader.row][follower.row]`, in ticks and as written."""

    flights: dict[str, Flight]
    separation: list[list[int]]
    runways: int
    tick: Fraction
    unit: Fraction
    is_banded: bool
    written: dict[str, Written]
    written_separation: list[list[float]]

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
    known = "format name time_unit clock row_ids freeze runways cost_shape early late separation"
    rules = typed(document.pop("rules", {}), dict, "rules")
    unknown = [key for key in document if key not in [*known.split(), "flights"]]
    unknown += [rule for rule, value in rules.items() if value is not False and value != []]
    require(not unknown, f"certificates do not cover {', '.join(map(repr, unknown))}")
    require(document.get("format", 1) in (1, 2), "the instance's format is not 1 or 2")
    shape = document.get("cost_shape", "convex")
    require(shape in ("convex", "banded"), "cost_shape must be convex or banded")
    count = exact(document.get("runways", 1) if runways is None else runways, "runways", least=1)
    runways = int(typed(count, int, "runways"))
    refuse_too_many(runways, MOST_RUNWAYS, "runways")
    entries = typed(document.get("flights"), list, "flights")
    refuse_too_many(len(entries))
    ids = [name_of(typed(entry, dict, "a flight").get("id")) for entry in entries]
    require(len(set(ids)) == len(ids), "two flights have the same id")
    times = [_times(entry) for entry in entries]
    usual = {side: _curve(document.get(side, THESIS_CURVE)) for side in ("early", "late")}
    curves = [[_curve(e[side]) if side in e else usual[side] for side in usual] for e in entries]
    rows, written_table = _separation(document.get("separation", {}), entries)
    table = [[t if type(t) is int else meant(t, "a time") for t in row] for row in written_table]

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
    written = {name: _written(entry, document) for name, entry in zip(ids, entries, strict=True)}
    doubles = [list(map(float, row)) for row in written_table]
    unit, is_banded = tick / per_rate, shape == "banded"
    return Instance(flights, separation, runways, tick, unit, is_banded, written, doubles)


def _written(entry: dict[str, Any], document: dict[str, Any]) -> Written:
    limits = entry.get("release", 0), entry.get("duration", 0), entry.get("deadline", math.inf)
    release, duration, deadline, opens, closes = map(float, (*limits, *entry["window"]))
    curves = (entry.get(side, document.get(side, THESIS_CURVE)) for side in ("early", "late"))
    early, late = ([(float(since), float(rate)) for since, rate in curve] for curve in curves)
    return Written(release, duration, deadline, opens, closes, early, late)


def _from_or_library(text: str) -> dict[str, Any]:
    @cache
    def number_in(word: str) -> Exact:
        try:
            return exact(Decimal(word), "a field")
        except ArithmeticError:
            raise BadInputError("it is neither a JSON object nor an OR-Library file") from None

    first = next(map(number_in, text.split(maxsplit=1)), None)
    count = typed(first, int, "the number of aircraft")
    refuse_too_many(count, MOST_AIRCRAFT, "aircraft")
    numbers = list(map(number_in, text.split()))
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
    """Return each flight's row, and the table of the classes in use, exactly as written."""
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
        table.append([t if type(t) is int and 0 <= t < 2**99 else exact(t, what, 0) for t in times])
    row_of = {name: row for row, name in enumerate(members)}
    return [row_of[name] for name in classes], table
