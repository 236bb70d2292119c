"""Gives each flight a class of a separation table, from its own class or its aircraft type."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from runway_mip._files.text.messages import listed, warn
from runway_mip._files.text.words import plain
from runway_mip._files.wake.aircraft import Aircraft
from runway_mip._files.wake.class_names import ICAO_LETTERS, ClassNames, as_heavy, is_super
from runway_mip._problem.errors import InputError, shown
from runway_mip._problem.flight import Flight
from runway_mip._problem.separation import Separation

_NEEDS = {
    "faa": "the FAA table needs small, large or heavy (or L, M or H), or an aircraft type, "
    "together with an operation; or a class such as arr_heavy",
    "cwt": "the CWT table needs a category from A to I, or an aircraft type, "
    "together with an operation; or a class such as arr_H",
}


@dataclass(frozen=True)
class Fleet:
    """What a flight list says of its aircraft: each flight's type, and the class of the rest."""

    codes: Mapping[str, str] = field(default_factory=dict)
    default_class: str | None = None
    has_types: bool = False


def classed(
    flights: Sequence[Flight],
    table: Separation,
    name: str,
    types: Mapping[str, Aircraft],
    fleet: Fleet,
) -> tuple[Flight, ...]:
    """Return the flights in the classes of the table, which messages call ``name``."""
    finder = _Finder(table, types, flights)
    classes, defaulted = [], {}
    unknown: dict[str, Flight] = {}
    for flight in flights:
        own, code = flight.flight_class, fleet.codes.get(flight.id)
        # A class that the table lacks may be a slip, unless its scheme is simply too coarse.
        words = (own, code) if own is None or finder.names.is_cwt else (own,)
        found = next(filter(None, (finder.find(word, flight) for word in words if word)), None)
        strange_type = code if own is None and code and plain(code) not in types else None
        if found is None and fleet.default_class and (own is None or _is_like_a_type(own)):
            found = finder.find(fleet.default_class, flight, is_default=True)
            defaulted[own or code] = flight
        if found is None and strange_type and not fleet.default_class:
            unknown.setdefault(strange_type, flight)
        elif found is None:
            raise _no_class(flight, code, fleet, name, table)
        classes.append(found)
    if unknown:
        raise InputError(
            f"unknown aircraft type {listed(list(unknown))} (first at flight "
            f"{shown(next(iter(unknown.values())).id)}): give a table of types with --types FILE, "
            "or a class for the rest with --default class=CLASS"
        )
    if covered := [code for code in defaulted if code]:
        warn(name, f"the default class was used for the aircraft types {listed(covered)}")
    if finder.supers:
        warn(
            name,
            f"the table has no super, so heavy was used for {listed(finder.supers, most=5)}, "
            "which is too little room behind it: --separation cwt has a class for it",
        )
    return tuple(replace(f, flight_class=found) for f, found in zip(flights, classes, strict=True))


class _Finder:
    """Looks words up, and remembers the flights that had to pass for heavy."""

    def __init__(
        self, table: Separation, types: Mapping[str, Aircraft], flights: Sequence[Flight]
    ) -> None:
        self.table, self.types, self.names = table, types, ClassNames(table)
        self.supers: list[str] = []
        # H is ICAO's heavy, but a small aircraft in CWT. Another letter of CWT settles it,
        # and so does a table of the user's own that has the very class.
        letters = {
            plain(f.flight_class)
            for f in flights
            if len(f.flight_class or "") == 1 and f.flight_class
        }
        self.h_is_heavy = self.names.is_cwt and "H" not in table and letters <= set(ICAO_LETTERS)

    def find(self, word: str, flight: Flight, *, is_default: bool = False) -> str | None:
        if self.h_is_heavy and plain(word) == "h" and not is_default:
            return None
        if found := word if word in self.table else self.names.of_word(word, flight.operation):
            return found
        if aircraft := self.types.get(plain(word)):
            word = self.names.word_for(aircraft)
            found = self.names.of_word(word, flight.operation)
        if not found and is_super(word):
            found = self.names.of_word(as_heavy(word), flight.operation)
            self.supers.append(flight.id)
        return found


def _is_like_a_type(word: str) -> bool:
    """Tell a designator such as ``T154`` from a misspelt class, which no default may hide."""
    return 2 <= len(word) <= 4 and word.isalnum() and word.isupper() and word[0].isalpha()


def _no_class(
    flight: Flight, code: str | None, fleet: Fleet, name: str, table: Separation
) -> InputError:
    own = flight.flight_class
    if fleet.has_types and not (own or code or fleet.default_class):
        return InputError(
            f"flight {shown(flight.id)} has no class, and its type is blank: "
            "fill it in, or give a class for such flights with --default class=CLASS"
        )
    if own is None and code:
        has = f"type {shown(code)}"
        has += f" and the default class {shown(fleet.default_class)}" if fleet.default_class else ""
    else:
        has = (
            f"class {shown(own or fleet.default_class)}"
            if own or fleet.default_class
            else "no class"
        )
    if name in _NEEDS and flight.operation is None and has != "no class":
        has += " and no operation"
    needs = _NEEDS.get(name, f"the separation table has only {listed(list(table))}")
    if has == "no class":
        needs += " (a list's types are read with --column type=HEADER, or read(separation=...))"
    elif own and _is_like_a_type(own):
        needs += "; for an unknown type give --types FILE or --default class=CLASS"
    return InputError(f"flight {shown(flight.id)} has {has}, but {needs}")
