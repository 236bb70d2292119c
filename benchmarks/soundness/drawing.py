"""Seeded instances of 6 to 14 flights, with every rule and every awkward kind of number."""

import random
from dataclasses import replace
from itertools import combinations
from typing import Literal

from runway_mip import Between, Fairness, Flight, Instance, Layout, Precedence, Rules, Runway
from runway_mip._problem.curves import Curve
from runway_mip._problem.layout import may_use

UNIX_TIME = 1_700_000_000
OPERATIONS: tuple[Literal["landing", "takeoff"], ...] = ("landing", "takeoff")
# CP-SAT's time grows steeply with the flights, and most faults show on few.
_WEIGHT_OF_SIZE = {6: 5, 7: 5, 8: 5, 9: 3, 10: 2, 11: 2, 12: 1, 13: 1, 14: 1}
_RATES = {
    "plain": (0, 1, 1, 2, 3, 5, 0.5, 3.7),
    "punctual": (0, 1, 1, 2, 3, 5, 1e9, 1e12),
    "wild": (0, 1e-6, 1e-6, 1e-3, 1, 7, 1e3, 1e6, 1e9, 1e12),
}


def draw_instance(seed: int) -> Instance:
    """Return the seed's instance. Some have no schedule."""
    draw = _Draw(seed)
    layout = draw.layout() if draw.chance(0.35) else None
    flights = draw.flights(layout)
    return Instance(
        flights,
        name=f"soundness-{seed}",
        runways=draw.runways,
        layout=layout,
        cost_shape="banded" if draw.chance(0.3) else "convex",
        separation=draw.separation,
        rules=draw.rules(flights) if draw.chance(0.5) else Rules(),
    )


class _Draw:
    """The traits that an instance's parts share. Every time is a whole number of ticks."""

    def __init__(self, seed: int) -> None:
        self._rng = rng = random.Random(seed)
        (self._size,) = rng.choices(list(_WEIGHT_OF_SIZE), list(_WEIGHT_OF_SIZE.values()))
        self.runways = rng.choice([1, 1, 2, 2, 3])
        self._per_unit = rng.choice([1, 1, 2, 3, 7, 7, 10, 10])
        self._origin = UNIX_TIME if self.chance(0.15) else 0
        self._rates = _RATES[rng.choice(["plain", "plain", "punctual", "wild"])]
        self._classes = "abcde"[: rng.randint(1, 5)]
        self._table = rng.choice(["none", "triangle", "triangle", "any", "any", "zeros"])
        self.separation = {} if self._table == "none" else self._separations()
        # Only few flights can queue heavily and still be proven in a moment.
        room = rng.choice([1, 2, 3.5] if self._size < 9 else [2.5, 4])
        self._span = room * self._size / self.runways

    def chance(self, share: float) -> bool:
        return self._rng.random() < share

    def flights(self, layout: Layout | None) -> tuple[Flight, ...]:
        rng = self._rng
        occupies = self._table == "none" or self.chance(0.25)
        durations = [self._ticks(1, 4) if occupies else 0 for _ in range(2)]
        # Flights often share a curve and a duration, so that dominance has pairs to act on.
        curves = [self._curve() for _ in range(rng.choice([1, 3, 3, 20]))]
        lead = 8 if self.chance(0.7) else 0
        deadline_share = rng.choice([0, 0, 0.3, 1])
        flights = []
        for number in range(self._size):
            release, duration = self._ticks(0, self._span), rng.choice(durations)
            opens = release + duration + self._ticks(-2, lead)
            closes = opens + rng.choice([0, 0, self._ticks(0, 4)])
            deadline = release + duration + self._ticks(2, 8 + 2 * self._size / self.runways)
            flights.append(
                Flight(
                    f"F{number}",
                    (self._moment(opens), self._moment(closes)),
                    release=self._moment(release),
                    duration=duration / self._per_unit,
                    deadline=self._moment(deadline) if self.chance(deadline_share) else None,
                    early=rng.choice(curves),
                    late=rng.choice(curves),
                    queued=self._moment(opens) if self.chance(0.3) else None,
                    # A runway may serve a class only if some flight has it.
                    flight_class=rng.choice(self._classes) if number else "a",
                    operation=rng.choice(OPERATIONS),
                    airline=rng.choice(["X", "Y", None]),
                )
            )
        return tuple(self._with_own_runways(flight, layout) for flight in flights)

    def layout(self) -> Layout:
        rng = self._rng
        rights = [*OPERATIONS, "a"]
        runways = []
        for number in range(self.runways):
            serves = tuple(rng.sample(rights, rng.randint(1, 2)))
            closed = tuple(self._closure() for _ in range(rng.choice([0, 0, 0, 1, 2])))
            is_limited = number > 0 and self.chance(0.35)
            runways.append(
                Runway(f"R{number}", serves=serves if is_limited else None, closed=closed)
            )
        rng.shuffle(runways)
        shared = self._between()
        between = tuple(
            Between((one.name, other.name), shared if self.chance(0.6) else self._between())
            for one, other in combinations(runways, 2)
            if self.chance(0.6)
        )
        return Layout(tuple(runways), between)

    def rules(self, flights: tuple[Flight, ...]) -> Rules:
        rng, window_order = self._rng, self.chance(0.25)
        # Pairs in order of their windows form no cycle with the window order.
        ordered = sorted(flights, key=lambda flight: flight.window) if window_order else flights
        pairs = rng.sample(list(combinations(ordered, 2)), rng.choice([0, 0, 1, 3]))
        return Rules(
            fair=Fairness(max_delay=20) if self.chance(0.3) else None,
            max_shift=rng.randint(0, 3) if self.chance(0.4) else None,
            precedences=tuple(
                Precedence(before.id, after.id, rng.choice([0, self._length(0, 7)]))
                for before, after in pairs
            ),
            window_order=window_order,
        )

    def _with_own_runways(self, flight: Flight, layout: Layout | None) -> Flight:
        if layout is None or not self.chance(0.08):
            return flight
        names = [runway.name for runway in layout.runways if may_use(flight, runway)]
        return replace(flight, runways=(self._rng.choice(names),))

    def _separations(self) -> dict[str, dict[str, float]]:
        def entry() -> float:
            if self._table == "triangle":
                return self._length(2, 4)
            if self._table == "zeros":
                return 0 if self.chance(0.4) else self._length(1, 5)
            return self._length(1, 2) if self.chance(0.6) else self._length(4, 8)

        return {leader: {name: entry() for name in self._classes} for leader in self._classes}

    def _between(self) -> float | dict[str, dict[str, float]]:
        if self.chance(0.3):
            return self._length(0, 3)
        keys = self._rng.choice([[*OPERATIONS], [*self._classes], [*OPERATIONS, "a"]])
        return {a: {b: self._length(0, 5) for b in keys if self.chance(0.7)} for a in keys}

    def _closure(self) -> tuple[float, float]:
        begins = self._ticks(0, self._span + 6)
        return self._moment(begins), self._moment(begins + self._ticks(0, 7))

    def _curve(self) -> Curve:
        bands, begins = [], 0
        for rate in sorted(self._rng.choices(self._rates, k=self._rng.randint(1, 3))):
            bands.append((begins / self._per_unit, rate))
            begins += self._ticks(1, 4)
        return tuple(bands)

    def _ticks(self, least: float, most: float) -> int:
        return round(self._rng.uniform(least, most) * self._per_unit)

    def _length(self, least: float, most: float) -> float:
        return self._ticks(least, most) / self._per_unit

    def _moment(self, ticks: int) -> float:
        return self._origin + ticks / self._per_unit
