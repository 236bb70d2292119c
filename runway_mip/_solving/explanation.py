"""Says in words which limits of an infeasible instance clash."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import permutations, product

from runway_mip._problem.errors import shown
from runway_mip._problem.flight import Flight
from runway_mip._problem.instance import Instance, spacing
from runway_mip._problem.layout import Runway, may_use, separation_between
from runway_mip._problem.precedences import precedence_arcs

_MOST_LISTED = 8
# Separations are quoted from the pairs among so many flights.
_SAMPLE = 200


def explain_conflict(instance: Instance, flights: Sequence[Flight], needs_shift_limit: bool) -> str:
    """Return one line on flights that are proven to have no schedule together."""
    if len(flights) == 1:
        causes = [f"flight {_limits(instance, flights[0])} cannot finish by its deadline"]
        return "; ".join([*causes, *_closures(instance, flights)])
    if len(flights) <= _MOST_LISTED:
        causes = [_limits(instance, flight) for flight in flights]
    else:
        first = _moment(instance, min(flight.release for flight in flights))
        deadlines = [flight.deadline for flight in flights if flight.deadline is not None]
        last = _moment(instance, max(deadlines, default=0))
        causes = [f"none is released before {first}"]
        causes.append(f"{len(deadlines)} must finish by {last} or sooner")
        rights = Counter(_rights(instance, flight) for flight in flights)
        causes += [f"{count} may use {which}" for which, count in rights.most_common(3) if which]
    causes += _closures(instance, flights)
    causes += _rules_between(instance, flights)
    causes += _dependences(instance, flights)
    if needs_shift_limit:
        causes.append(f"the max shift is {instance.rules.max_shift}")
    if instance.layout is None:
        runways = "1 runway" if instance.runways == 1 else f"{instance.runways} runways"
    else:
        runways = _names(_usable(instance, flights))
    return f"{len(flights)} flights cannot all be served on {runways}: {'; '.join(causes)}"


def _limits(instance: Instance, flight: Flight) -> str:
    limits = [
        f"release {_moment(instance, flight.release)}",
        f"duration {flight.duration:.12g}" if flight.duration else "",
        "" if flight.deadline is None else f"deadline {_moment(instance, flight.deadline)}",
        _rights(instance, flight),
    ]
    return f"{shown(flight.id)} ({', '.join(filter(None, limits))})"


def _moment(instance: Instance, time: float) -> str:
    clock = instance.clock
    return f"{time:.12g}" if clock is None else clock.show(time, instance.time_unit)


def _usable(instance: Instance, flights: Sequence[Flight]) -> list[Runway]:
    runways = instance.layout.runways if instance.layout else ()
    return [runway for runway in runways if any(may_use(flight, runway) for flight in flights)]


def _names(runways: Sequence[Runway]) -> str:
    *others, last = (shown(runway.name) for runway in runways)
    return f"runways {', '.join(others)} and {last}" if others else f"runway {last}"


def _rights(instance: Instance, flight: Flight) -> str:
    usable = _usable(instance, [flight])
    return f"only {_names(usable)}" if 0 < len(usable) < instance.runways else ""


def _closures(instance: Instance, flights: Sequence[Flight]) -> list[str]:
    """Name the closures that fall between the limits of a flight that may use the runway."""
    return [
        f"{_names([runway])} is closed from {_moment(instance, begins)} "
        f"to {_moment(instance, ends)}"
        for runway in _usable(instance, flights)
        for begins, ends in runway.closed
        if any(
            may_use(f, runway) and f.release < ends and (f.deadline is None or f.deadline > begins)
            for f in flights
        )
    ][:_MOST_LISTED]


def _dependences(instance: Instance, flights: Sequence[Flight]) -> Iterator[str]:
    users = {
        runway.name: [flight for flight in flights[:_SAMPLE] if may_use(flight, runway)]
        for runway in _usable(instance, flights)
    }
    for rule in instance.layout.between if instance.layout else ():
        needed = [
            separation_between(rule, *order)
            for pair in product(*(users.get(name, []) for name in rule.runways))
            if pair[0] is not pair[1]
            for order in (pair, pair[::-1])
        ]
        if any(needed):
            one, other = map(shown, rule.runways)
            yield f"starts on {one} and on {other} must be {_span(needed)} apart"


def _span(times: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys(f"{time:g}" for time in (min(times), max(times))))


def _rules_between(instance: Instance, flights: Sequence[Flight]) -> Iterator[str]:
    if instance.separation:
        needed = [spacing(instance, *pair) for pair in permutations(flights[:_SAMPLE], 2)]
        yield f"starts on a runway must be {_span(needed)} apart"
    among = {flight.id for flight in flights}
    listed = 0
    for (before, after), gap in precedence_arcs(instance.flights, instance.rules).items():
        first, second = instance.flights[before].id, instance.flights[after].id
        if first in among and second in among and (listed := listed + 1) <= _MOST_LISTED:
            lead = f"at least {gap:g} after" if gap else "no earlier than"
            yield f"{shown(second)} must start {lead} {shown(first)}"
