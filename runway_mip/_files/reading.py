"""The public readers, which choose a format and put the file's name into every error."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeGuard

from runway_mip._files.bundled import bundled_instances
from runway_mip._files.formats.instance_json import instance_from_json
from runway_mip._files.frames import frame_settings, frame_table, has_lost_settings
from runway_mip._files.layout_json import layout_to_json, refuse_many_runways
from runway_mip._files.layouts import WrittenLayout, equipped, written_layout
from runway_mip._files.lists.flight_list import FlightList, flight_list, wanted_table
from runway_mip._files.lists.list_options import PAIRS, ListOptions
from runway_mip._files.plans.rows import SCHEDULE_SCHEMA, plan_in_json, plan_in_table
from runway_mip._files.plans.slots import schedule_of
from runway_mip._files.sense.doubts import report_doubts
from runway_mip._files.sense.reading import Reading
from runway_mip._files.tables.finding import Wanted
from runway_mip._files.tables.loading import table_in
from runway_mip._files.tables.table import Table
from runway_mip._files.text.content import load
from runway_mip._files.text.foreign import foreign_format
from runway_mip._files.text.json_text import parse_json
from runway_mip._files.text.messages import FilePath, as_path, located, printable, suggestion, warn
from runway_mip._files.wake.classing import Fleet
from runway_mip._files.wake.separation import TableChoice, table_choice
from runway_mip._problem.errors import InputError
from runway_mip._problem.instance import Instance
from runway_mip._problem.layout import Layout
from runway_mip._problem.schedule import Schedule

if TYPE_CHECKING:
    import pandas as pd

_FRAME = "the DataFrame"


@dataclass(frozen=True)
class Additions:
    """What a source of any format is read with: its encoding, a separation table and a layout."""

    encoding: str | None = None
    separation: TableChoice | None = None
    layout: Layout | FilePath | None = None


def read(
    source: FilePath | pd.DataFrame,
    *,
    columns: Mapping[str, str] | None = None,
    defaults: Mapping[str, object] | None = None,
    where: Mapping[str, object] | None = None,
    time_unit: Literal["min", "s"] | None = None,
    time_format: Literal["auto", "number", "hhmm", "unix", "unix-ms"] = "auto",
    date_format: str | None = None,
    day_start: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    skip_missing: bool = False,
    header: bool = True,
    sheet: str | None = None,
    encoding: str | None = None,
    separation: FilePath | None = None,
    types: FilePath | None = None,
    separation_minimum: float | None = None,
    separation_rows: Literal["lead", "follow"] | None = None,
    layout: Layout | FilePath | None = None,
) -> Instance:
    """Read an instance from JSON, an OR-Library file, or a flight list, and warn if it is odd.

    Parameters
    ----------
    source
        A path, a bundled instance's name, or a DataFrame. The options down to ``sheet`` are for
        flight lists: CSV, TSV, xlsx and DataFrames.
    columns
        ``{field: header}``. ``"a+b"`` joins columns, ``"3"`` is the third column, ``"#"`` is the
        row's number, and ``""`` ignores the field's own column.
    defaults
        ``{field: value}``, for blank cells and absent columns.
    where
        ``{header: value}``, or a list of values. Only the rows that match every header are read.
    time_unit
        The unit of plain numbers and of cost rates; minutes by default.
    time_format
        ``"hhmm"`` reads 805 and 8.05 as 08:05; ``"number"`` never does. ``"unix"`` and
        ``"unix-ms"`` read numbers as moments since 1970.
    date_format
        ``"dmy"``, ``"mdy"`` or ``"ymd"``, where the dates leave it in doubt.
    day_start
        ``"HH:MM"``. Clock times before it are on the next day.
    decimal
        The decimal mark, where the numbers leave it in doubt.
    skip_missing
        Leaves out, and counts, the rows with ``NA`` or a dash, or without an id or a window.
    header
        False if the first row is a flight.
    sheet
        The workbook's sheet.
    encoding
        Of a text file that is not in UTF-8, UTF-16 or Windows-1252.
    separation, types, separation_minimum, separation_rows
        As for `with_separation`. Given here, they let a list's ``type`` column give the classes.
    layout
        As for `with_layout`. Given here, it lets a list's ``runways`` column count.

    Raises
    ------
    InputError
        With the file, the row or flight, the field and the cause.
    """
    options = ListOptions(
        columns=columns or {},
        defaults=defaults or {},
        where=where or {},
        time_unit=time_unit,
        time_format=time_format,
        date_format=date_format,
        day_start=day_start,
        decimal=decimal,
        skip_missing=skip_missing,
        header=header,
        sheet=sheet,
    )
    table = table_choice(separation, types, separation_minimum, separation_rows)
    reading = read_source(source, options, Additions(encoding, table, layout))
    report_doubts(reading)
    return reading.instance


def read_source(
    source: FilePath | pd.DataFrame, options: ListOptions, additions: Additions
) -> Reading:
    """Do what `read` does, but leave the doubts until the caller has made its own changes."""
    if _is_frame(source):
        with located(_FRAME):
            return _frame_reading(source, options, additions)
    path = instance_path(source)
    with located(path):
        return _file_reading(path, options, additions)


def read_schedule(source: FilePath | pd.DataFrame, instance: Instance | None = None) -> Schedule:
    """Read a schedule from CSV, TSV, xlsx, JSON or a DataFrame. `check` tells if it is sound.

    Parameters
    ----------
    instance
        The one that it is to be used with. Needed where starts are only clock times or dates, or
        runways only names, and it lets flights be found whose ids are spelt otherwise.
    """
    if _is_frame(source):
        with located(_FRAME):
            return schedule_of(plan_in_table(frame_table(source), instance, _FRAME), instance)
    path = as_path(source)
    with located(path):
        content = load(path)
        if content.format == "json":
            plan = plan_in_json(parse_json(content.text), instance, str(path))
        else:
            table = table_in(content, Wanted(SCHEDULE_SCHEMA.score))
            plan = plan_in_table(table, instance, str(path))
        return schedule_of(plan, instance)


def instance_path(source: object) -> Path:
    """Return the file of that name, or else the bundled instance's."""
    path = as_path(source)
    if os.path.isfile(path) or path.name != str(source):  # noqa: PTH113 (Path.is_file may raise)
        return path
    bundled = bundled_instances()
    if path.name not in bundled and not os.path.lexists(path):
        hint = suggestion(path.stem, bundled)
        raise InputError(f"{printable(path)}: there is no such file or bundled instance{hint}")
    return bundled.get(path.name, path)


def _file_reading(path: Path, options: ListOptions, additions: Additions) -> Reading:
    content = load(path, additions.encoding)
    name = printable(Path(re.sub(r"(?i)(?<=.)\.(zip|gz|bz2|xz)$", "", path.name)).stem).strip()
    # Bare numbers are in the OR-Library's format, unless the user speaks of their columns.
    is_bare_list = content.format == "orlib" and (options.goes_by_position or not options.header)
    if content.format in ("delimited", "xlsx") or is_bare_list:
        settings = {"name": name, "time_unit": options.unit}
        with foreign_format(content, is_asserted=bool(options.columns)):
            table = table_in(content, wanted_table(options))
            instance, listed = _listed_instance(table, options, additions, str(path), settings)
        return Reading(instance, str(path), options, listed)
    if options not in (ListOptions(), ListOptions(time_unit="min")):
        warn(path, "this is no flight list, so the options for reading one were not used")
    if content.format == "json":
        refuse_many_runways(content.text)
        instance = instance_from_json(parse_json(content.text), name)
    else:
        from runway_mip._files.formats.orlib import instance_from_orlib

        with foreign_format(content, is_asserted=False):
            instance = instance_from_orlib(content.text, name)
    layout = None if additions.layout is None else written_layout(additions.layout)
    instance = equipped(instance, additions.separation, Fleet(), layout)
    return Reading(instance, str(path), options)


def _frame_reading(frame: pd.DataFrame, options: ListOptions, additions: Additions) -> Reading:
    if has_lost_settings(frame):
        warn(
            _FRAME,
            "it looks as if to_frame made it, but it has lost its attrs, as a merge does to them, "
            "and with them its runways, layout, curves, separation and rules: "
            "copy them back with frame.attrs = original.attrs",
        )
    stored = frame_settings(frame)
    options = replace(options, time_unit=stored.get("time_unit", options.time_unit))
    settings = {"time_unit": options.unit, **stored}
    table = frame_table(frame, wanted_table(options))
    instance, listed = _listed_instance(table, options, additions, _FRAME, settings, bool(stored))
    return Reading(instance, _FRAME, options, None if stored else listed)


def _listed_instance(
    table: Table,
    options: ListOptions,
    additions: Additions,
    source: str,
    settings: dict[str, Any],
    is_ours: bool = False,
) -> tuple[Instance, FlightList]:
    choice = additions.separation
    if choice is not None and options.columns.get(PAIRS):
        raise InputError("give --separation or --column separation=FIRST..LAST, but not both")
    own = settings.get("layout")
    layout = WrittenLayout(layout_to_json(own), is_stored=True) if own else None
    if additions.layout is not None:
        layout = written_layout(additions.layout)
        settings = {**settings, "runways": 1}
    names = layout.names() if layout else None
    listed = flight_list(
        table, options, source, layout=names, needs_classes=choice is not None, is_ours=is_ours
    )
    bare = {
        **settings,
        "clock": listed.clock or settings.get("clock"),
        "separation": {} if choice else listed.separation or settings.get("separation", {}),
        "layout": names,
        "row_ids": listed.row_ids or settings.get("row_ids", False),
    }
    return equipped(Instance(listed.flights, **bare), choice, listed.fleet, layout), listed


def _is_frame(source: object) -> TypeGuard[pd.DataFrame]:
    # Whoever holds a frame has imported pandas, so nobody else need wait for it.
    return "pandas" in sys.modules and isinstance(source, sys.modules["pandas"].DataFrame)
