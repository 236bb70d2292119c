"""Turns the cells of one row into a flight."""

import re
from typing import Any

from runway_mip._files.lists.list_options import ALL_TIME_FIELDS
from runway_mip._files.names import Runways
from runway_mip._files.tables.numbers import number_in
from runway_mip._files.tables.table import Cell, cell_text
from runway_mip._files.tables.times import TimeReader, parse_clock_time
from runway_mip._files.text.json_text import as_names, parse_json
from runway_mip._files.text.messages import located
from runway_mip._files.text.words import as_operation, is_total
from runway_mip._problem.clock import DAY, SECONDS_IN
from runway_mip._problem.errors import LARGEST_RATE, InputError, as_number, shown
from runway_mip._problem.flight import Flight


def flight_in(cells: dict[str, Cell], reader: TimeReader, runways: Runways | None) -> Flight:
    """Return the flight of a row that lacks nothing."""
    flight_id = cell_text(cells["id"])
    if is_total(flight_id):
        raise InputError(f"{shown(flight_id)} looks like a row of totals, not a flight: remove it")
    with located(f"flight {shown(flight_id)}"):
        fields: dict[str, Any] = {
            name: reader.time(cells[name], name) for name in ALL_TIME_FIELDS if name in cells
        }
        target = fields.pop("target", None)
        window = fields.pop("window_start", target), fields.pop("window_end", target)
        if target is not None and window != (target, target):
            raise InputError(
                "both a target and a window are given: ignore one, as with --column target="
            )
        if "appears" in cells and _appears_on_the_eve(cells, fields["appears"] - window[0], reader):
            fields["appears"] -= DAY / SECONDS_IN[reader.time_unit]
        if "runways" in cells:
            fields["runways"] = _runway_names(cell_text(cells["runways"]), runways)
        if "duration" in cells:
            fields["duration"] = reader.duration(cells["duration"])
        if "operation" in cells:
            fields["operation"] = as_operation(cells["operation"])
        for side in ("early", "late"):
            fields[side] = _curve(cells, side, reader.decimal)
    for name, argument in (("airline", "airline"), ("class", "flight_class")):
        if name in cells:
            fields[argument] = cell_text(cells[name])
    return Flight(flight_id, window, **fields)


def _curve(cells: dict[str, Cell], side: str, decimal: str) -> object:
    rate_field = f"{side}_cost"
    if rate_field in cells and side in cells:
        raise InputError(
            f"both {side} and {rate_field} are given: ignore one, as with --column {side}="
        )
    if rate_field in cells:
        rate = number_in(cells[rate_field], rate_field, decimal)
        return ((0.0, as_number(rate, rate_field, least=0, largest=LARGEST_RATE)),)
    if side not in cells:
        return None
    text = cell_text(cells[side])
    if not text.startswith("["):
        raise InputError(
            f"{side} must be a curve such as [[0, 66], [60, 83]], not {shown(text)}; "
            f"a single rate goes under {rate_field}"
        )
    with located(side):
        return parse_json(text)


def _appears_on_the_eve(cells: dict[str, Cell], after_window: float, reader: TimeReader) -> bool:
    """Say whether a clock time would have the flight appear half a day after it is due."""
    written = parse_clock_time(cells["appears"], bare=True) if reader.clock else None
    is_late = after_window * SECONDS_IN[reader.time_unit] > DAY / 2
    return written is not None and not written.names_day and is_late


def _runway_names(text: str, runways: Runways | None) -> Any:
    """Split a list of names at any usual mark that is not part of a name."""
    names = runways.names if runways else []
    spelt = runways.spelt if runways else str
    if text.startswith("[") and text not in names:
        with located("runways"):
            given = as_names(parse_json(text))
        is_text = isinstance(given, list) and all(isinstance(name, str) for name in given)
        return tuple(map(spelt, given)) if is_text else given
    parts = [text]
    for marks in (r"\s*[,;|]\s*", r"\s*[/+]\s*|\s+"):
        parts = [
            piece
            for part in parts
            for piece in ([part] if part in names else re.split(marks, part))
        ]
    return tuple(spelt(part) for part in parts if part)
