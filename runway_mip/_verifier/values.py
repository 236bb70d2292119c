"""Reads files and their numbers exactly, and refuses damaged ones."""

import json
import math
import re
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from pathlib import Path
from typing import Any

from .limits import MOST_FLIGHTS

Exact = int | Fraction

NEVER = 10**60


class BadInputError(Exception):
    """A file is damaged, or asks for what is not covered."""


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

    # Counting ids in the text refuses a huge list before it is built.
    refuse_too_many(sum(1 for _ in islice(re.finditer(r'"id"\s*:', text), MOST_FLIGHTS + 1)))
    try:
        document = json.loads(text, parse_float=Decimal, object_pairs_hook=as_object)
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise BadInputError(f"not valid JSON: {error}") from None
    return dict(typed(document, dict, "the file"))


def require(condition: object, complaint: str) -> None:
    """Refuse the input unless the condition holds."""
    if not condition:
        raise BadInputError(complaint)


def refuse_too_many(count: int, most: int = MOST_FLIGHTS, what: str = "flights") -> None:
    """Refuse a count that is past its limit."""
    require(count <= most, f"there are more {what} than the limit of {most:,}")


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


def float_below(number: Fraction) -> float:
    """Return the nearest double that, as printed, is no more than the number."""
    value = float(number)
    return value if Fraction(repr(value)) <= number else math.nextafter(value, -math.inf)
