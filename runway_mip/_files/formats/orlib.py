"""Reads the aircraft landing files of J. E. Beasley's OR-Library."""

import math
import re
from array import array
from collections.abc import Iterator, Sequence
from itertools import islice

from runway_mip._files.text.json_text import refuse_too_many
from runway_mip._files.text.messages import located
from runway_mip._files.wake.pairs import pair_classes
from runway_mip._problem.errors import InputError, as_count, as_number, shown
from runway_mip._problem.flight import Flight
from runway_mip._problem.instance import Instance

# The format lists every pair, and where no two aircraft are alike, so must the instance.
MOST_AIRCRAFT = 3_000

_FIELDS = ("appearance", "earliest", "target", "latest", "early_cost", "late_cost")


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
