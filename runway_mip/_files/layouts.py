"""Gives an instance a runway layout, or closes one of its runways for a while."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal

from runway_mip._files.layout_json import (
    clock_from_json,
    layout_from_json,
    layout_to_json,
    refuse_many_runways,
    written_closures,
)
from runway_mip._files.layout_words import in_words_of, refuse_strange_words
from runway_mip._files.moments import Moments
from runway_mip._files.names import Runways
from runway_mip._files.text.content import load
from runway_mip._files.text.json_text import as_name, in_lower_case, parse_json, refuse_newer_format
from runway_mip._files.text.messages import FilePath, as_path, located
from runway_mip._files.wake.classing import Fleet
from runway_mip._files.wake.separation import TableChoice, separated
from runway_mip._problem.clock import SECONDS_IN, as_origin
from runway_mip._problem.closures import given_closures
from runway_mip._problem.errors import InputError, as_pair, as_text, shown
from runway_mip._problem.instance import Instance
from runway_mip._problem.layout import Layout, Runway
from runway_mip._problem.rebasing import origin_of


@dataclass(frozen=True)
class WrittenLayout:
    """A layout's JSON, whose times and words only an instance can explain.

    Attributes
    ----------
    source
        Where it is, for messages. None if it is a program's own.
    time_unit, origin
        Of its numbers, if its file says.
    is_stored
        Whether it is the instance's own, so that its numbers are the instance's too.
    """

    document: object
    source: object = None
    time_unit: str | None = None
    origin: str | None = None
    is_stored: bool = False

    def names(self) -> Layout:
        """Return the runways without their rules, which may name classes yet to be given."""
        with located(self.source):
            runways = layout_from_json(self.document, lambda _: (0.0, 0.0)).runways
        return Layout(tuple(Runway(runway.name) for runway in runways))

    def on(self, instance: Instance) -> Layout:
        """Return the layout on the instance's clock, and in its words."""
        with located(self.source):
            if self.time_unit and self.time_unit != instance.time_unit:
                raise InputError(
                    f"its times are in {shown(self.time_unit)}, but the instance's in "
                    f"{instance.time_unit!r} (--time-unit sets a flight list's)"
                )
            moments = Moments(instance, self.source, written_closures(self.document))
            layout = layout_from_json(self.document, lambda span: self._closure(moments, span))
            return in_words_of(instance, layout)

    def _closure(self, moments: Moments, span: object) -> tuple[object, object]:
        ends = as_pair(span, "a closure", "[from, to]")
        numbers = [end for end in ends if isinstance(end, int | float)]
        if len(numbers) == 2 and self.is_stored:
            return ends
        if len(numbers) == 2 and self.origin and moments.clock and origin_of(moments.instance):
            seconds = moments.clock.seconds_to(as_origin(self.origin), "its time 0")
            shift = seconds / SECONDS_IN[moments.instance.time_unit]
            return numbers[0] + shift, numbers[1] + shift
        return _closure(moments, ends, is_file=self.source is not None)


def with_layout(instance: Instance, layout: Layout | FilePath) -> Instance:
    """Return the instance on a layout, in place of its own runways.

    Parameters
    ----------
    layout
        A `Layout`, or the path of a JSON file that holds one. Its numbers are in the instance's
        unit, and a file may write its closures as the instance's times are written.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"with_layout needs an Instance, not {shown(instance)}")
    return equipped(instance, None, Fleet(), written_layout(layout))


def with_closure(
    instance: Instance, runway: str, begins: float | str | datetime, ends: float | str | datetime
) -> Instance:
    """Return the instance with one more closure.

    Parameters
    ----------
    runway
        Its name. Without a layout the runways are named ``1``, ``2``, ...
    begins, ends
        Numbers in the instance's unit, text in its way of writing times, such as ``"08:30"``, or
        date-times if it has dates.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"with_closure needs an Instance, not {shown(instance)}")
    numbered = tuple(Runway(str(number + 1)) for number in range(instance.runways))
    layout = instance.layout or Layout(numbered)
    runways = list(layout.runways)
    index = Runways(layout).named(as_text(as_name(runway), "a runway's name")) - 1
    moments = Moments(instance, f"the closure of runway {runways[index].name}", (begins, ends))
    span = _closure(moments, (begins, ends), is_file=False)
    runways[index] = replace(runways[index], closed=(*given_closures(runways[index].closed), span))
    return replace(instance, layout=replace(layout, runways=tuple(runways)))


def written_layout(source: Layout | FilePath) -> WrittenLayout:
    """Return the layout that a JSON file is, or else the one that it has."""
    if isinstance(source, Layout):
        return WrittenLayout(layout_to_json(source))
    path = as_path(source)
    with located(path):
        content = load(path)
        if content.format != "json":
            raise InputError('a layout is JSON, such as {"runways": [{"name": "25L"}]}')
        refuse_many_runways(content.text)
        document = in_lower_case(parse_json(content.text))
        refuse_newer_format(document)
        if not isinstance(document, dict):
            return WrittenLayout(document, path)
        if "layout" in document:
            unit = document.get("time_unit", "min" if "flights" in document else None)
            origin = clock_from_json(document["clock"]).origin if document.get("clock") else None
            return WrittenLayout(document["layout"], path, unit, origin)
        if "flights" in document:
            raise InputError("this is an instance that has no layout")
        return WrittenLayout({key: document[key] for key in document if key != "format"}, path)


def load_layout(source: FilePath, time_unit: Literal["min", "s"]) -> Layout:
    """Return a file's layout for a day that is yet to be drawn, whose times are numbers."""
    return written_layout(source).on(Instance((), time_unit=time_unit))


def layout_and_unit(source: FilePath) -> tuple[Layout, str | None]:
    """Return the names of a file's runways, and its unit if it states one."""
    written = written_layout(source)
    return written.names(), written.time_unit


def equipped(
    instance: Instance, choice: TableChoice | None, fleet: Fleet, written: WrittenLayout | None
) -> Instance:
    """Apply a separation table and then a layout, which may name that table's classes."""
    if choice is not None:
        instance = separated(_on(instance, written.names()) if written else instance, choice, fleet)
    if written is None:
        return instance
    layout = written.on(instance)
    if not written.is_stored:
        with located(written.source):
            refuse_strange_words(instance, layout)
    return _on(instance, layout)


def _on(instance: Instance, layout: Layout) -> Instance:
    spelt = Runways(layout).spelt
    flights = tuple(
        replace(flight, runways=tuple(map(spelt, flight.runways))) if flight.runways else flight
        for flight in instance.flights
    )
    return replace(instance, flights=flights, runways=len(layout.runways), layout=layout)


def _closure(moments: Moments, span: tuple[object, object], is_file: bool) -> tuple[float, float]:
    begins, ends = moments.span(span, ("a closure's beginning", "a closure's end"), is_file)
    if ends < begins:
        is_overnight = moments.clock and moments.clock.shows_time_of_day and ":" in str(span[1])
        fix = ": if that is on the next day, write +1 after it" if is_overnight else ""
        raise InputError(f"the closure ends at {span[1]}, before it begins at {span[0]}{fix}")
    return begins, ends
