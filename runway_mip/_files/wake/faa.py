"""The FAA's wake separations, as tabled by Lieder and Stolletz (2016). Not for operational use."""

from dataclasses import replace

from runway_mip._files.text.words import plain
from runway_mip._problem.clock import SECONDS_IN
from runway_mip._problem.errors import InputError, shown
from runway_mip._problem.flight import Flight
from runway_mip._problem.instance import Instance

_CLASSES = ("arr_small", "arr_large", "arr_heavy", "dep_small", "dep_large", "dep_heavy")
# The row leads and the column follows, both in the order above.
_SECONDS = (
    (82, 69, 60, 75, 75, 75),
    (131, 69, 60, 75, 75, 75),
    (196, 157, 96, 75, 75, 75),
    (60, 60, 60, 60, 60, 60),
    (60, 60, 60, 60, 60, 60),
    (60, 60, 60, 120, 120, 90),
)
_WEIGHTS = {
    "small": "small",
    "light": "small",
    "large": "large",
    "medium": "large",
    "heavy": "heavy",
}
_PREFIXES = {"landing": "arr", "takeoff": "dep"}


def with_faa_separation(instance: Instance) -> Instance:
    """Return the instance with the table in its own time unit, and the table's class names."""
    flights = faa_flights(instance.flights)
    return replace(instance, flights=flights, separation=faa_table(instance.time_unit))


def faa_flights(flights: tuple[Flight, ...]) -> tuple[Flight, ...]:
    """Return the flights with the table's class names."""
    return tuple(replace(flight, flight_class=_faa_class(flight)) for flight in flights)


def faa_table(time_unit: str) -> dict[str, dict[str, float]]:
    """Return the time from each leading class to each following one."""
    unit = SECONDS_IN[time_unit]
    return {
        leader: {follower: time / unit for follower, time in zip(_CLASSES, row, strict=True)}
        for leader, row in zip(_CLASSES, _SECONDS, strict=True)
    }


def _faa_class(flight: Flight) -> str:
    word = plain(flight.flight_class or "")
    if word[:3] in _PREFIXES.values() and word[3:] in _WEIGHTS:
        return f"{word[:3]}_{_WEIGHTS[word[3:]]}"
    if word in _WEIGHTS and flight.operation is not None:
        return f"{_PREFIXES[flight.operation]}_{_WEIGHTS[word]}"
    has = f"class {shown(flight.flight_class)}" if flight.flight_class else "no class"
    raise InputError(
        f"flight {shown(flight.id)} has {has}{' and no operation' if word in _WEIGHTS else ''}, "
        f"but the FAA table needs one of {', '.join(_CLASSES)}, "
        "or else small, large or heavy together with an operation"
    )
