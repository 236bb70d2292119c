"""Reads a method's parameters, from Python or from a label such as `tabu[tenure=20]`."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import fields
from numbers import Integral, Real
from types import NoneType
from typing import Any, Literal, get_args, get_origin

from runway_mip._problem.errors import InputError, shown

_LABEL = re.compile(r"([^][]*)\[([^][]*)\]")
_TRUTH = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(
    ("false", "no", "off", "0"), False
)


def split_labels(text: str) -> list[str]:
    """Split a list of methods at the commas outside brackets."""
    return re.split(r",(?![^][]*\])", text)


def parse_label(label: str) -> tuple[str, list[tuple[str, str]]]:
    """Return a label's method, and the names and values in its brackets."""
    if (match := _LABEL.fullmatch(label.strip())) is None:
        return label, []
    return match[1].strip(), [assignment(text) for text in match[2].split(",") if text.strip()]


def assignment(text: str) -> tuple[str, str]:
    """Return the two sides of `NAME=VALUE`."""
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(
            f"a parameter is written NAME=VALUE, not {shown(text.strip())}; join a list by +"
        )
    return name.strip(), value.strip()


def read_values(method: str, kind: Any, given: Iterable[tuple[str, object]]) -> dict[str, Any]:
    """Return each value as its field of the dataclass takes it. The values of a list add up."""
    types = {field.name: field.type for field in fields(kind)}
    values: dict[str, Any] = {}
    for spelt, raw in given:
        name = spelt.replace("-", "_") if isinstance(spelt, str) else spelt
        if name not in types:
            known = f"choose from {', '.join(types)}" if types else "it has none"
            raise InputError(f"{method} has no parameter {shown(spelt)}: {known}")
        value = _converted(raw, types[name], f"{method}'s {name}")
        if isinstance(value, tuple):
            values[name] = tuple(dict.fromkeys(values.get(name, ()) + value))
        elif values.setdefault(name, value) != value:
            raise InputError(f"{method}'s {name} is given twice, with different values")
    return values


def label_of(method: str, values: Mapping[str, object]) -> str:
    """Return the label that says the same."""
    listed = ",".join(f"{name}={_text(value)}" for name, value in values.items())
    return f"{method}[{listed}]" if listed else method


def _converted(value: object, wanted: Any, what: str) -> object:
    if get_origin(wanted) is tuple:
        items = value.split("+") if isinstance(value, str) else value
        if not isinstance(items, Iterable):
            raise InputError(f"{what} must be a list of names, not {shown(value)}")
        return tuple(_converted(item, get_args(wanted)[0], what) for item in items if item != "")
    if get_origin(wanted) is Literal:
        if value not in get_args(wanted):
            known = ", ".join(get_args(wanted))
            raise InputError(f"{what} cannot be {shown(value)}: choose from {known}")
        return value
    if NoneType in get_args(wanted):
        is_default = value is None or value == "none"
        return None if is_default else _converted(value, get_args(wanted)[0], what)
    return _scalar(value, wanted, what)


def _scalar(value: object, wanted: type, what: str) -> object:
    form, accepted = {
        bool: ("true or false", bool),
        int: ("a whole number", Integral),
        float: ("a number", Real),
        str: ("text", str),
    }[wanted]
    try:
        if isinstance(value, str):
            return _TRUTH[value.lower()] if wanted is bool else wanted(value)
        if isinstance(value, accepted) and isinstance(value, bool) == (wanted is bool):
            return wanted(value)
    except (KeyError, ValueError, OverflowError):
        pass
    raise InputError(f"{what} must be {form}, not {shown(value)}")


def _text(value: object) -> str:
    if isinstance(value, tuple):
        return "+".join(map(_text, value))
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return value if isinstance(value, str) else str(value).lower()
