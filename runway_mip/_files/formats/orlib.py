"""Reads and writes the aircraft landing files of J. E. Beasley's OR-Library."""

import math
import re
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cache
from itertools import islice

from runway_mip._files.formats.instance_json import settings_to_json
from runway_mip._files.text.json_text import refuse_too_many
from runway_mip._files.text.messages import located
from runway_mip._files.wake.pairs import pair_classes
from runway_mip._problem.curves import Curve
from runway_mip._problem.errors import InputError, as_count, as_number, shown
from runway_mip._problem.flight import Flight, queue_time
from runway_mip._problem.instance import Instance, spacing

# The format lists every pair, and where no two aircraft are alike, so must the instance.
MOST_AIRCRAFT = 3_000

_FIELDS = ("appearance", "earliest", "target", "latest", "early_cost", "late_cost")
# The format can say these settings, or else they change no schedule's cost.
_SETTINGS = {
    *("format", "name", "time_unit", "runways", "cost_shape", "early", "late"),
    *("separation", "clock", "freeze"),
}
# As in Beasley's first files.
_DIAGONAL = 99999


def instance_from_orlib(text: str, name: str) -> Instance:
    """Return the instance in the text. Aircraft with the same separations share a class."""
    tokens = (match.group() for match in re.finditer(r"\S+", text))
    count, freeze = _header(tokens)
    rows, separations = [], []
    for index in range(count):
        with located(f"flight '{index + 1}' of {count}"):
            words = list(islice(tokens, len(_FIELDS) + count))
            if len(words) < len(_FIELDS) + count:
                raise InputError("the file is cut off here, or its header claims too many aircraft")
            rows.append([_number(word, what) for word, what in zip(words, _FIELDS, strict=False)])
            separations.append(_separations(words[len(_FIELDS) :], index))
    if (extra := next(tokens, None)) is not None:
        raise InputError(f"the header claims {count} aircraft, but {shown(extra)} follows the last")
    classes, separation = pair_classes(separations)
    flights = (_flight(index, row, classes[index]) for index, row in enumerate(rows))
    return Instance(tuple(flights), name=name, separation=separation, freeze=freeze)


def instance_to_orlib(instance: Instance) -> str:
    """Return a file in which the same starts are allowed at the same costs, or else raise.

    The format has no durations, so they go into the targets, latest times and separations.
    """
    with located("the OR-Library format cannot say this instance"):
        if unsaid := sorted(settings_to_json(instance).keys() - _SETTINGS):
            raise InputError(f"it has no place for its {' or '.join(unsaid)}")
        if instance.runways > 1:
            raise InputError(
                f"it has no place for its {instance.runways} runways: write it with --runways 1, "
                "and give their number to the program that reads it"
            )
        if len(instance.flights) > MOST_AIRCRAFT:
            raise InputError(f"it lists every pair, so it is limited to {MOST_AIRCRAFT:,} flights")
        lines: list[Sequence[float]] = [(len(instance.flights), instance.freeze or 0)]
        for flight in instance.flights:
            with located(f"flight {shown(flight.id)}"):
                lines.append(_aircraft(instance, flight))
            lines.append(
                [
                    _DIAGONAL if follower is flight else spacing(instance, flight, follower)
                    for follower in instance.flights
                ]
            )
    written = cache(plain_number)
    return "".join(" ".join(map(written, line)) + "\n" for line in lines)


def lost_in_orlib(instance: Instance) -> list[str]:
    """Name what the file leaves out, none of which changes a schedule's cost."""
    flights = instance.flights
    has = {
        "ids (they become 1 to n)": any(f.id != str(n) for n, f in enumerate(flights, 1)),
        "durations (they are in the separations)": any(f.duration for f in flights),
        "queue times (FIFO will go by the targets)": any(
            queue_time(f) != f.window[0] - f.duration for f in flights
        ),
        "operations": any(f.operation for f in flights),
        "airlines": any(f.airline for f in flights),
        "clock": instance.clock is not None,
        "time unit (the numbers are seconds)": instance.time_unit == "s",
    }
    return [what for what, is_there in has.items() if is_there]


def with_deadlines(instance: Instance) -> Instance:
    """Give the flights that have no deadline one that some optimal schedule keeps.

    Past every release and window, starting sooner costs no more. So some optimum has each later
    flight at most the longest spacing behind another.
    """
    flights = instance.flights
    separations = (time for row in instance.separation.values() for time in row.values())
    longest = max([0.0, *separations, *(flight.duration for flight in flights)])
    last = max((max(flight.release, flight.window[1]) for flight in flights), default=0.0)
    horizon = math.ceil(last + (len(flights) + 1) * longest)
    bounded = (replace(f, deadline=horizon) if f.deadline is None else f for f in flights)
    return replace(instance, flights=tuple(bounded))


def plain_number(number: float) -> str:
    """Write every digit, with no exponent and no ``.0``, for programs that expect integers."""
    return f"{Decimal(repr(number + 0.0)):f}".removesuffix(".0")


def _aircraft(instance: Instance, flight: Flight) -> tuple[float, ...]:
    target, closes = flight.window
    if closes > target:
        raise InputError(f"it has a window, {target:.12g} to {closes:.12g}, not one target")
    if flight.deadline is None:
        raise InputError("it has no deadline, and each aircraft needs a latest time")
    most_early = target - flight.duration - flight.release
    return (
        flight.release if flight.appears is None else flight.appears,
        flight.release,
        target - flight.duration,
        flight.deadline - flight.duration,
        _rate(flight.early or instance.early, most_early, "earliness"),
        _rate(flight.late or instance.late, flight.deadline - target, "lateness"),
    )


def _rate(curve: Curve, greatest_deviation: float, what: str) -> float:
    (_, first), *others = curve
    if any(rate != first and begins < greatest_deviation for begins, rate in others):
        raise InputError(f"its cost of {what} has several rates, not one")
    return first


def _header(tokens: Iterator[str]) -> tuple[int, float]:
    with located("the OR-Library header"):
        words = list(islice(tokens, 2))
        if len(words) < 2:
            raise InputError("the file is cut off before the freeze time")
        freeze = _number(words[1], "the freeze time")
        what = "the number of aircraft"
        count = as_count(_number(words[0], what), what, least=0)
        refuse_too_many(count)
        return as_count(count, what, least=0, most=MOST_AIRCRAFT), freeze


def _number(word: str, what: str, least: float = -math.inf) -> float:
    try:
        number = float(word)
    except ValueError:
        raise InputError(f"{what} must be a number, not {shown(word)}") from None
    return as_number(number, what, least=least, largest=math.inf)


def _separations(words: list[str], own_index: int) -> Sequence[float]:
    return array(
        "d",
        [
            math.nan
            if index == own_index
            else _number(word, f"its separation {index + 1}", least=0)
            for index, word in enumerate(words)
        ],
    )


def _flight(index: int, row: list[float], flight_class: str) -> Flight:
    appears, earliest, target, latest, early_cost, late_cost = row
    return Flight(
        str(index + 1),
        (target, target),
        release=earliest,
        deadline=latest,
        early=((0.0, early_cost),),
        late=((0.0, late_cost),),
        queued=target,
        flight_class=flight_class,
        appears=appears,
    )
