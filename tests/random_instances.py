"""Seeded small instances that hold every feature known to break a solver."""

import random
from dataclasses import replace
from itertools import combinations

from runway_mip import Between, Fairness, Flight, Instance, Layout, Precedence, Rules, Runway
from runway_mip._problem.layout import may_use

RULES = ("fair", "max_shift", "precedences", "window_order")


def random_instance(
    seed,
    *,
    flights=None,
    runways=None,
    shape=None,
    rules=(),
    earliness=None,
    table=None,
    layout=False,
    whole_times=False,
):
    """Draw an instance. What is left as None is drawn too.

    `table` is "none", "triangle", "any" (which breaks the triangle inequality) or "zeros"
    (where one class may follow another at once). Early and late rates differ. Times are whole,
    in quarters, or on no grid at all. Some instances are infeasible.
    """
    rng = random.Random(seed)
    count = rng.randint(2, 5) if flights is None else flights
    runways = runways or rng.choice([1, 1, 2, 3])
    shape = shape or rng.choice(["convex", "convex", "banded"])
    earliness = rng.random() < 0.7 if earliness is None else earliness
    table = table or rng.choice(["none", "triangle", "triangle", "any", "any", "zeros"])
    tick = rng.choice([1, 1, 0.25, None])
    tick = 1 if whole_times else tick

    def time(least, most):
        value = rng.uniform(least, most)
        return round(value / tick) * tick if tick else value

    def curve():
        bands, begins, rate = [], 0, 0
        for _ in range(rng.randint(1, 3)):
            rate += rng.choice([0, 0.5, 1, 1, 2, 3.7])
            bands.append((begins, rate))
            begins += time(1, 4)
        return bands

    classes = "abc"[: rng.randint(1, 3)]
    draw_separation = {
        "triangle": lambda: time(2, 4),
        "any": lambda: time(1, 2) if rng.random() < 0.6 else time(5, 8),
        "zeros": lambda: rng.choice([0, time(1, 5)]),
    }.get(table)
    separation = draw_separation and {a: {b: draw_separation() for b in classes} for a in classes}
    occupies = table == "none" or (table != "zeros" and rng.random() < 0.3)
    durations = [time(1, 4) if occupies else 0 for _ in range(2)]
    # Flights often share a curve and a duration, so that dominance has pairs to act on.
    curves = [curve() for _ in range(3)]
    span = count * rng.choice([0.7, 1.5, 3.5]) / runways
    deadline_share = rng.choice([0, 0.3, 1])

    drawn = []
    for number in range(count):
        release, duration = time(0, span), rng.choice(durations)
        opens = release + duration + (time(-2, 6) if earliness else -time(0, 2))
        slack = time(1, 6 + 2.5 * count / runways)
        drawn.append(
            Flight(
                f"f{number}",
                (opens, opens + rng.choice([0, 0, time(0, 3)])),
                release=release,
                duration=duration,
                deadline=release + duration + slack if rng.random() < deadline_share else None,
                early=rng.choice(curves),
                late=rng.choice(curves),
                queued=rng.choice([None, None, release + time(0, 3)]),
                flight_class=rng.choice(classes),
                airline=rng.choice(["X", "Y", None]),
            )
        )
    # Pairs in order of their windows cannot form a cycle with the window order.
    pairs = list(combinations(sorted(drawn, key=lambda flight: flight.window), 2))
    if "window_order" not in rules:
        pairs = list(combinations(drawn, 2))
    precedences = [
        Precedence(before.id, after.id, rng.choice([0, time(0, 7)]))
        for before, after in rng.sample(pairs, min(len(pairs), rng.randint(1, 3)))
    ]
    instance = Instance(
        drawn,
        runways=runways,
        cost_shape=shape,
        separation=separation or {},
        rules=Rules(
            fair=Fairness(max_delay=20) if "fair" in rules else None,
            max_shift=rng.randint(0, 2) if "max_shift" in rules else None,
            precedences=precedences if "precedences" in rules else (),
            window_order="window_order" in rules,
        ),
    )
    return _with_layout(instance, rng, time, span) if layout else instance


def _with_layout(instance, rng, time, span):
    """Give the runways rights, closures and separations between them, each now and then."""
    classes = sorted({flight.flight_class for flight in instance.flights})
    keys = [*classes, "landing", "takeoff"]

    def closure():
        begins = time(0, span + 6)
        return begins, begins + time(0, 5)

    def separation():
        if rng.random() < 0.5:
            return time(0.5, 3)
        return {a: {b: time(0, 4) for b in rng.sample(keys, 2)} for a in rng.sample(keys, 3)}

    runways = [
        Runway(
            f"r{number}",
            serves=rng.sample(keys, 2) if number and rng.random() < 0.4 else None,
            closed=[closure() for _ in range(rng.choice([0, 0, 1, 2]))],
        )
        for number in range(instance.runways)
    ]
    pairs = combinations([runway.name for runway in runways], 2)
    between = [Between(pair, separation()) for pair in pairs if rng.random() < 0.6]
    flights = []
    for flight in instance.flights:
        flight = replace(flight, operation=rng.choice(["landing", "takeoff"]))
        own = rng.choice([runway.name for runway in runways if may_use(flight, runway)])
        flights.append(replace(flight, runways=[own] if rng.random() < 0.15 else None))
    return replace(instance, flights=flights, layout=Layout(runways, between))


def with_wild_rates(instance, seed):
    """Return the instance with each curve's rates scaled by 1e-6 to 1e11, or steep from a bend."""
    rng = random.Random(seed)

    def wild(curve):
        scale = rng.choice([1e-6, 1e-3, 1, 1, 1, 1, 1e3, 1e6, 1e9, 1e11])
        scaled = [(begins, min(1e12, rate * scale)) for begins, rate in curve]
        return [*scaled[:-1], (scaled[-1][0], 1e12)] if rng.random() < 0.1 else scaled

    flights = [replace(f, early=wild(f.early), late=wild(f.late)) for f in instance.flights]
    return replace(instance, flights=flights)


def random_rules(seed):
    """Return one of the 15 non-empty combinations of rules, each in turn."""
    return tuple(rule for bit, rule in enumerate(RULES) if (seed % 15 + 1) >> bit & 1)


def busy_instance(seed, *, rules=()):
    """Draw 10 to 14 flights that crowd the runways, some wanted before release and some after.

    Too many for brute force, but chains of early and late flights need this many to form.
    """
    rng = random.Random(seed)
    runways = rng.choice([1, 2, 2, 3])
    table = rng.choice(["none", "none", "triangle", "any"])
    base = random_instance(
        seed, flights=rng.randint(10, 14), runways=runways, table=table, rules=rules
    )
    digits = rng.choice([0, 1, 6])
    flights = []
    for flight in base.flights:
        release = round(rng.uniform(0, 28 / runways), digits)
        opens = round(release + rng.uniform(-6, 9), digits)
        window = (opens, opens + rng.choice([0, 0, 2]))
        deadline = rng.choice([None, None, release + 25])
        flights.append(
            replace(flight, release=release, window=window, deadline=deadline, queued=None)
        )
    # The windows have moved, so the precedences might now form a cycle with their order.
    precedences = () if base.rules.window_order else base.rules.precedences
    return replace(base, flights=flights, rules=replace(base.rules, precedences=precedences))


def crowded_instance(seed, flights, runways=2):
    """Draw flights of three wake classes that all want to go at about the same time."""
    rng, digits = random.Random(seed), 0 if seed % 3 else 6
    rows = {"h": (4, 7, 9), "m": (3, 3, 6), "l": (3, 3, 3)}
    drawn = [
        Flight(
            f"f{number}",
            (wanted := round(rng.uniform(9, 19), digits), wanted),
            release=wanted if seed % 2 else 0,
            flight_class=rng.choice("hml"),
            early=[(0, rng.randint(1, 3))],
            late=[(0, rng.randint(1, 3))],
        )
        for number in range(flights)
    ]
    table = {name: dict(zip(rows, row, strict=True)) for name, row in rows.items()}
    return Instance(drawn, runways=runways, separation=table)
