"""Runway layouts to and from JSON, and the clock that their numbers may be on."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from runway_mip._files.names import Runways
from runway_mip._files.text.json_text import as_list, as_name, as_names, as_object, in_lower_case
from runway_mip._files.text.messages import located
from runway_mip._problem.clock import Clock
from runway_mip._problem.closures import given_closures, refuse_many_closures
from runway_mip._problem.errors import InputError, shown
from runway_mip._problem.layout import MOST_RUNWAYS, Between, Layout, Runway

# Turns a closure as it is written into two times.
ClosureReader = Callable[[Any], Any]


def layout_from_json(value: object, closure: ClosureReader = lambda span: span) -> Layout:
    """Return the layout that a JSON object describes."""
    fields = as_object(in_lower_case(value), ("runways", "between"), required=["runways"])
    entries = as_list(fields["runways"], "runways")
    pairs = as_list(fields.get("between", []), "between")
    refuse_many_closures(sum(map(len, _closed_lists(value))))
    layout = Layout(tuple(_runway(one, number, closure) for number, one in enumerate(entries, 1)))
    spelt = Runways(layout).spelt
    rules = (_between(entry, number) for number, entry in enumerate(pairs, 1))
    between = (replace(r, runways=(spelt(r.runways[0]), spelt(r.runways[1]))) for r in rules)
    return replace(layout, between=tuple(between))


def layout_to_json(layout: Layout) -> dict[str, Any]:
    """Return the JSON object that reads back as an equal layout."""
    document: dict[str, Any] = {"runways": list(map(_runway_to_json, layout.runways))}
    if layout.between:
        document["between"] = [
            {"runways": rule.runways, "separation": rule.separation} for rule in layout.between
        ]
    return document


def written_closures(value: object) -> list[object]:
    """Return both ends of every closure, as far as the JSON has the shape of a layout."""
    spans = (span for closed in _closed_lists(value) for span in closed)
    return [end for span in spans if isinstance(span, list | tuple) for end in span]


def refuse_many_runways(text: str) -> None:
    """Refuse a huge layout before it is built, by counting the names in its text."""
    # A few other things have a name, and a layout that is just past the limit is soon read.
    too_many = 100 * MOST_RUNWAYS
    if next(islice(re.finditer(r'(?i)"name"\s*:', text), too_many, None), None):
        raise InputError(f"there are more runways than the limit of {MOST_RUNWAYS}")


def clock_from_json(value: object) -> Clock:
    """Return the clock that a JSON object describes."""
    with located("clock"):
        keys = ("style", "origin", "day_start", "date_order")
        return Clock(**as_object(value, keys, required=["style"]))


def _closed_lists(value: object) -> Iterator[Any]:
    fields = in_lower_case(value)
    entries = fields.get("runways") if isinstance(fields, dict) else None
    for entry in map(in_lower_case, entries if isinstance(entries, list) else ()):
        if isinstance(entry, dict) and isinstance(entry.get("closed"), list | tuple):
            yield entry["closed"]


def _runway_to_json(runway: Runway) -> dict[str, Any]:
    closed = given_closures(runway.closed) or None
    fields = {"name": runway.name, "serves": runway.serves, "closed": closed}
    return {key: value for key, value in fields.items() if value is not None}


def _runway(entry: object, number: int, closure: ClosureReader) -> Runway:
    with located(f"entry {number} of runways"):
        fields = as_object(in_lower_case(entry), ("name", "serves", "closed"), required=["name"])
    name, closed = as_name(fields["name"]), fields.get("closed", ())
    if isinstance(closed, list | tuple):
        with located(f"runway {shown(name)}"):
            closed = list(map(closure, closed))
    return Runway(name, serves=as_names(fields.get("serves")), closed=closed)


def _between(entry: object, number: int) -> Between:
    keys = ("runways", "separation")
    with located(f"entry {number} of between"):
        fields = as_object(in_lower_case(entry), keys, required=keys)
        return Between(as_names(fields["runways"]), fields["separation"])
