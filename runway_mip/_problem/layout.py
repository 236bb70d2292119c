"""Named runways: who may use each, when it is closed, and the separation between two of them."""

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import TypeVar

from runway_mip._problem.closures import given_closures, merged_closures, refuse_many_closures
from runway_mip._problem.errors import InputError, as_number, as_pair, as_text, shown
from runway_mip._problem.flight import OPERATIONS, Flight
from runway_mip._problem.separation import Separation, as_separation

MOST_RUNWAYS = 100
Part = TypeVar("Part")


@dataclass(frozen=True)
class Runway:
    """One runway of a layout.

    Parameters
    ----------
    name
        Text that no other runway of the layout has.
    serves
        The operations and classes that may use it; every flight by default.
    closed
        Spans ``(from, to)``. No flight on it has both ``finish > from`` and ``start < to``.
        Those that touch or overlap become one.
    """

    name: str
    _: KW_ONLY
    serves: tuple[str, ...] | None = None
    closed: tuple[tuple[float, float], ...] = ()

    def __post_init__(self) -> None:
        as_text(self.name, "a runway's name")
        try:
            if self.serves is not None:
                served = _listed(self.serves, "serves", object)
                object.__setattr__(self, "serves", tuple(as_text(s, "serves") for s in served))
            _listed(self.closed, "closed", object)
            object.__setattr__(self, "closed", merged_closures(self.closed))
        except InputError as error:
            raise InputError(f"runway {shown(self.name)}: {error}") from None


@dataclass(frozen=True)
class Between:
    """Of two flights, one on each of two runways, one leads the other by a separation.

    Parameters
    ----------
    runways
        The two names.
    separation
        One time, or ``{leader: {follower: time}}``. Row and column are each found by class, or
        else by operation. What is missing is 0.
    """

    runways: tuple[str, str]
    separation: float | Separation = field(hash=False)

    def __post_init__(self) -> None:
        pair = as_pair(self.runways, "the runways of between", "two names")
        one, other = (as_text(name, "a runway's name") for name in pair)
        if one == other:
            raise InputError(f"between needs two different runways, but has {shown(one)} twice")
        object.__setattr__(self, "runways", (one, other))
        try:
            parsed = (
                as_separation(self.separation)
                if isinstance(self.separation, Mapping)
                else as_number(self.separation, "separation", least=0)
            )
        except InputError as error:
            raise InputError(f"between {shown(one)} and {shown(other)}: {error}") from None
        object.__setattr__(self, "separation", parsed)


@dataclass(frozen=True)
class Layout:
    """The runways in order, and the pairs of them that depend on each other."""

    runways: tuple[Runway, ...]
    between: tuple[Between, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "runways", _listed(self.runways, "a layout's runways", Runway))
        object.__setattr__(self, "between", _listed(self.between, "a layout's between", Between))
        if not 1 <= len(self.runways) <= MOST_RUNWAYS:
            raise InputError(f"a layout has 1 to {MOST_RUNWAYS} runways, not {len(self.runways)}")
        refuse_many_closures(sum(len(given_closures(runway.closed)) for runway in self.runways))
        for number, runway in enumerate(self.runways):
            if runway_index(self, runway.name) != number:
                raise InputError(f"the runway name {shown(runway.name)} is repeated")
        pairs = set()
        for rule in self.between:
            pair = frozenset(runway_index(self, name) for name in rule.runways)
            if pair in pairs:
                one, other = map(shown, rule.runways)
                raise InputError(f"the pair {one} and {other} is listed twice in between")
            pairs.add(pair)


def runway_index(layout: Layout, name: str) -> int:
    """Return the place, from 0, of the runway with that name."""
    for index, runway in enumerate(layout.runways):
        if runway.name == name:
            return index
    known = ", ".join(shown(runway.name) for runway in layout.runways[:12])
    raise InputError(f"the runway {shown(name)} is unknown: the layout has {known}")


def runway_names(layout: Layout | None) -> dict[int, str]:
    """Return each runway's name by its number from 1."""
    return dict(enumerate((runway.name for runway in layout.runways), 1)) if layout else {}


def may_use(flight: Flight, runway: Runway) -> bool:
    """Return whether the runway serves the flight, and the flight's own list allows it."""
    serves = runway.serves
    is_served = serves is None or flight.operation in serves or flight.flight_class in serves
    return is_served and (flight.runways is None or runway.name in flight.runways)


def separation_between(rule: Between, leader: Flight, follower: Flight) -> float:
    """Return the least time from the leader's start to the follower's on the other runway."""
    if not isinstance(rule.separation, Mapping):
        return rule.separation
    return _entry(_entry(rule.separation, leader, {}), follower, 0.0)


def longest_between(rule: Between) -> float:
    """Return the longest separation that the rule can ask for."""
    if not isinstance(rule.separation, Mapping):
        return rule.separation
    return max((time for row in rule.separation.values() for time in row.values()), default=0.0)


def refuse_misfit(layout: Layout | None, flights: Iterable[Flight], classes: Iterable[str]) -> None:
    """Raise if the layout and the flights name what the other lacks, or leave a flight out."""
    known = {*OPERATIONS, *classes, *(flight.flight_class for flight in flights)}
    for runway in layout.runways if layout else ():
        for entry in runway.serves or ():
            if entry not in known:
                raise InputError(
                    f"runway {shown(runway.name)} serves {shown(entry)}, "
                    "which is no operation (landing, takeoff) and no known class"
                )
    for flight in flights:
        try:
            _refuse_unserved(layout, flight)
        except InputError as error:
            raise InputError(f"flight {shown(flight.id)}: {error}") from None


def _refuse_unserved(layout: Layout | None, flight: Flight) -> None:
    if layout is None:
        if flight.runways is not None:
            raise InputError("it names its runways, but there is no layout to give them names")
        return
    for name in flight.runways or ():
        runway_index(layout, name)
    if not any(may_use(flight, runway) for runway in layout.runways):
        facts = {"operation": flight.operation, "class": flight.flight_class}
        has = [f"{key} {shown(value)}" if value else f"no {key}" for key, value in facts.items()]
        if flight.runways is not None:
            has.append(f"the runways {shown(list(flight.runways))}")
        raise InputError(f"no runway serves it; it has {', '.join(has)}")


def _entry(table: Mapping[str, Part], flight: Flight, missing: Part) -> Part:
    return table.get(flight.flight_class or "", table.get(flight.operation or "", missing))


def _listed(value: object, what: str, kind: type[Part]) -> tuple[Part, ...]:
    if not isinstance(value, list | tuple) or not all(isinstance(part, kind) for part in value):
        of = "" if kind is object else f" of {kind.__name__}"
        raise InputError(f"{what} must be a list{of}, not {shown(value)}")
    return tuple(value)
