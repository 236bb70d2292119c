"""Instances to and from JSON, the one format that holds everything."""

from dataclasses import asdict
from typing import Any

from runway_mip._files.layout_json import clock_from_json, layout_from_json, layout_to_json
from runway_mip._files.layouts import WrittenLayout, equipped
from runway_mip._files.text.json_text import (
    FORMAT,
    NEWEST_FORMAT,
    OBJECTIVE_FORMAT,
    as_list,
    as_name,
    as_names,
    as_object,
    refuse_newer_format,
    refuse_too_many,
)
from runway_mip._files.text.messages import located
from runway_mip._files.text.words import as_operation
from runway_mip._files.wake.classing import Fleet
from runway_mip._files.wake.separation import BUILT_IN_TABLES, TableChoice
from runway_mip._problem.errors import InputError, shown
from runway_mip._problem.flight import Flight
from runway_mip._problem.instance import Instance, with_runways
from runway_mip._problem.rules import Fairness, Precedence, Rules

_SETTINGS = ("name", "time_unit", "runways", "cost_shape", "early", "late")
_KEYS = (
    "format",
    *_SETTINGS,
    "separation",
    "rules",
    "clock",
    "layout",
    "freeze",
    "objective",
    "row_ids",
    "flights",
)
_FLIGHT_KEYS = (
    *("id", "operation", "airline", "class"),
    *("release", "duration", "window", "deadline", "queued", "early", "late"),
    *("runways", "appears"),
)


def instance_from_json(document: object, name: str) -> Instance:
    """Return the instance that parsed JSON describes, with this name if it has none."""
    refuse_newer_format(document, OBJECTIVE_FORMAT)
    if isinstance(document, dict) and "schedule" in document and "flights" not in document:
        raise InputError("this is a schedule, not an instance")
    fields = as_object(document, _KEYS, required=["flights"])
    entries = as_list(fields.pop("flights"), "flights")
    refuse_too_many(len(entries))
    flights = tuple(_flight(entry, number) for number, entry in enumerate(entries, 1))
    layout = None
    if "layout" in fields:
        layout = WrittenLayout(fields.pop("layout"), "layout", is_stored=True)
    settings = {"name": name, **settings_from_json(fields), "layout": layout and layout.names()}
    is_built_in = settings.get("separation") in BUILT_IN_TABLES
    choice = TableChoice(settings.pop("separation")) if is_built_in else None
    instance = equipped(Instance(flights, **settings), choice, Fleet(), layout)
    if instance.layout is not None and "runways" in settings:
        return with_runways(instance, settings["runways"])
    return instance


def settings_from_json(fields: dict[str, Any]) -> dict[str, Any]:
    """Return an instance's arguments, other than its flights."""
    settings = {key: value for key, value in fields.items() if key != "format"}
    if "rules" in fields:
        with located("rules"):
            settings["rules"] = _rules(fields["rules"])
    if "clock" in fields:
        settings["clock"] = clock_from_json(fields["clock"])
    if "layout" in fields:
        with located("layout"):
            settings["layout"] = layout_from_json(fields["layout"])
    return settings


def instance_to_json(instance: Instance) -> dict[str, Any]:
    """Return the JSON object that reads back as an equal instance."""
    flights = [_given(flight_fields(flight)) for flight in instance.flights]
    return {**settings_to_json(instance), "flights": flights}


def settings_to_json(instance: Instance) -> dict[str, Any]:
    """Return everything about an instance but its flights."""
    document = {"format": _format(instance), **{key: getattr(instance, key) for key in _SETTINGS}}
    if instance.objective != "cost":
        document["objective"] = instance.objective
    if instance.layout is not None:
        del document["runways"]
        document["layout"] = layout_to_json(instance.layout)
    if instance.freeze is not None:
        document["freeze"] = instance.freeze
    if instance.separation:
        document["separation"] = instance.separation
    if instance.rules != Rules():
        rules = asdict(instance.rules)
        document["rules"] = _given({**rules, "precedences": list(rules["precedences"]) or None})
    if instance.clock is not None:
        document["clock"] = _given(asdict(instance.clock))
    if instance.row_ids:
        document["row_ids"] = True
    return document


def flight_fields(flight: Flight) -> dict[str, Any]:
    """Return a flight's fields under the names that they have in files."""
    return {key: getattr(flight, "flight_class" if key == "class" else key) for key in _FLIGHT_KEYS}


def _format(instance: Instance) -> int:
    if instance.objective != "cost":
        return OBJECTIVE_FORMAT
    added = (instance.layout, instance.freeze, *(flight.appears for flight in instance.flights))
    return FORMAT if all(value is None for value in added) else NEWEST_FORMAT


def _given(fields: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value is not None}


def _flight(entry: object, number: int) -> Flight:
    flight_id = as_name(entry.get("id")) if isinstance(entry, dict) else None
    is_named = isinstance(flight_id, str) and flight_id.strip()
    with located(f"flight {shown(flight_id)}" if is_named else f"entry {number} of flights"):
        fields = as_object(entry, _FLIGHT_KEYS, required=["id", "window"])
        if not is_named:
            raise InputError(f"id must be text that is not blank, not {shown(flight_id)}")
        if "operation" in fields:
            fields["operation"] = as_operation(fields["operation"])
    fields["flight_class"] = fields.pop("class", None)
    for key in ("id", "flight_class", "airline"):
        fields[key] = as_name(fields.get(key))
    fields["runways"] = as_names(fields.get("runways"))
    return Flight(**fields)


def _rules(value: object) -> Rules:
    fields = as_object(value, ("fair", "max_shift", "precedences", "window_order"))
    fair = fields.pop("fair", False)
    if fair is not False:
        with located("fair"):
            keys = ("exponent", "periods", "max_delay")
            fields["fair"] = Fairness(**as_object({} if fair is True else fair, keys))
    precedences = []
    for number, entry in enumerate(as_list(fields.pop("precedences", []), "precedences"), 1):
        with located(f"precedence {number}"):
            pair = as_object(entry, ("before", "after", "gap"), required=["before", "after"])
            before, after = as_name(pair["before"]), as_name(pair["after"])
            precedences.append(Precedence(before, after, pair.get("gap", 0.0)))
    return Rules(precedences=tuple(precedences), **fields)
