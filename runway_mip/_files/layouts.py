"""Gives an instance a runway layout, or closes one of its runways for a while."""

from dataclasses import replace

from runway_mip._files.formats.layout_json import layout_from_json
from runway_mip._files.tables.times import parse_time
from runway_mip._files.text.content import load
from runway_mip._files.text.json_text import as_name, parse_json, refuse_newer_format
from runway_mip._files.text.messages import FilePath, as_path, located
from runway_mip._files.wake.class_names import in_classes_of
from runway_mip._files.wake.classing import Fleet
from runway_mip._files.wake.separation import TableChoice, separated
from runway_mip._problem.errors import InputError, shown
from runway_mip._problem.instance import Instance
from runway_mip._problem.layout import Layout, Runway, runway_index


def with_layout(instance: Instance, layout: Layout | FilePath) -> Instance:
    """Return the instance on a layout, in place of its own runways.

    Parameters
    ----------
    layout
        A `Layout`, or the path of a JSON file that holds one. Its times are in the instance's unit.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"with_layout needs an Instance, not {shown(instance)}")
    layout = in_classes_of(load_layout(layout, instance.time_unit), instance.separation)
    return replace(instance, runways=len(layout.runways), layout=layout)


def with_closure(
    instance: Instance, runway: str, begins: float | str, ends: float | str
) -> Instance:
    """Return the instance with one more closure.

    Parameters
    ----------
    runway
        Its name. Without a layout the runways are named ``1``, ``2``, ...
    begins, ends
        Numbers in the instance's unit, or text in its way of writing times, such as ``"08:30"``.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"with_closure needs an Instance, not {shown(instance)}")
    numbered = tuple(Runway(str(number + 1)) for number in range(instance.runways))
    layout = instance.layout or Layout(numbered)
    runways, index = list(layout.runways), runway_index(layout, as_name(runway))
    span = parse_time(instance, begins, "its beginning"), parse_time(instance, ends, "its end")
    if span[1] < span[0]:
        raise InputError(f"the closure ends at {ends}, before it begins at {begins}")
    runways[index] = replace(runways[index], closed=(*runways[index].closed, span))
    return replace(instance, layout=replace(layout, runways=tuple(runways)))


def load_layout(source: Layout | FilePath, time_unit: str | None = None) -> Layout:
    """Return the layout, unless its file says that it is in another unit than this."""
    layout, unit = (source, None) if isinstance(source, Layout) else layout_and_unit(source)
    if unit and time_unit and unit != time_unit:
        with located(source):
            raise InputError(
                f"its times are in {shown(unit)}, but the instance's in {time_unit!r} "
                "(--time-unit sets a flight list's)"
            )
    return layout


def layout_and_unit(source: FilePath) -> tuple[Layout, str | None]:
    """Return the layout that a JSON file is, or else the one that it has and the file's unit."""
    path = as_path(source)
    with located(path):
        content = load(path)
        if content.format != "json":
            raise InputError('a layout is JSON, such as {"runways": [{"name": "25L"}]}')
        document = parse_json(content.text)
        refuse_newer_format(document)
        if not isinstance(document, dict):
            return layout_from_json(document), None
        if "layout" in document:
            unit = document.get("time_unit", "min" if "flights" in document else None)
            return layout_from_json(document["layout"]), unit
        if "flights" in document:
            raise InputError("this is an instance that has no layout")
        return layout_from_json({key: document[key] for key in document if key != "format"}), None


def names_only(layout: Layout) -> Layout:
    """Return the runways without their rules, which may name classes that are yet to be given."""
    return Layout(tuple(Runway(runway.name) for runway in layout.runways))


def equipped(
    instance: Instance, choice: TableChoice | None, fleet: Fleet, layout: Layout | None
) -> Instance:
    """Apply a separation table and then a layout, which may name that table's classes."""
    if layout is not None:
        instance = with_layout(instance, names_only(layout))
    if choice is not None:
        instance = separated(instance, choice, fleet)
    return instance if layout is None else with_layout(instance, layout)
