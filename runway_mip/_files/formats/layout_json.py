"""Runway layouts to and from JSON."""

from typing import Any

from runway_mip._files.text.json_text import as_list, as_name, as_names, as_object
from runway_mip._files.text.messages import located
from runway_mip._problem.layout import Between, Layout, Runway


def layout_from_json(value: object) -> Layout:
    """Return the layout that a JSON object describes."""
    fields = as_object(value, ("runways", "between"), required=["runways"])
    runways = as_list(fields["runways"], "runways")
    pairs = as_list(fields.get("between", []), "between")
    return Layout(
        tuple(_runway(entry, number) for number, entry in enumerate(runways, 1)),
        tuple(_between(entry, number) for number, entry in enumerate(pairs, 1)),
    )


def layout_to_json(layout: Layout) -> dict[str, Any]:
    """Return the JSON object that reads back as an equal layout."""
    document: dict[str, Any] = {"runways": list(map(_runway_to_json, layout.runways))}
    if layout.between:
        document["between"] = [
            {"runways": rule.runways, "separation": rule.separation} for rule in layout.between
        ]
    return document


def _runway_to_json(runway: Runway) -> dict[str, Any]:
    fields = {"name": runway.name, "serves": runway.serves, "closed": runway.closed or None}
    return {key: value for key, value in fields.items() if value is not None}


def _runway(entry: object, number: int) -> Runway:
    with located(f"entry {number} of runways"):
        fields = as_object(entry, ("name", "serves", "closed"), required=["name"])
    serves = as_names(fields.get("serves"))
    return Runway(as_name(fields["name"]), serves=serves, closed=fields.get("closed", ()))


def _between(entry: object, number: int) -> Between:
    keys = ("runways", "separation")
    with located(f"entry {number} of between"):
        fields = as_object(entry, keys, required=keys)
        return Between(as_names(fields["runways"]), fields["separation"])
