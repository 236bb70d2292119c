"""The public readers, which choose a format and put the file's name into every error."""

from __future__ import annotations

import os
import sys
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeGuard

from runway_mip._files.bundled import bundled_instances
from runway_mip._files.formats.instance_json import instance_from_json
from runway_mip._files.formats.schedules import (
    SCHEDULE_LAYOUT,
    schedule_from_json,
    schedule_from_table,
)
from runway_mip._files.frames import frame_settings, frame_table
from runway_mip._files.lists.flight_list import flight_layout, flights_from_table
from runway_mip._files.lists.list_options import ListOptions
from runway_mip._files.tables.table import HeaderScore, Table, delimited_table
from runway_mip._files.text.content import Content, load
from runway_mip._files.text.json_text import parse_json
from runway_mip._files.text.messages import FilePath, as_path, located, printable, suggestion, warn
from runway_mip._problem.errors import InputError
from runway_mip._problem.instance import Instance
from runway_mip._problem.schedule import Schedule

if TYPE_CHECKING:
    import pandas as pd

_FRAME = "the DataFrame"


def read(
    source: FilePath | pd.DataFrame,
    *,
    columns: Mapping[str, str] | None = None,
    defaults: Mapping[str, object] | None = None,
    time_unit: Literal["min", "s"] = "min",
    time_format: Literal["auto", "number", "hhmm"] = "auto",
    day_start: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    skip_missing: bool = False,
    sheet: str | None = None,
) -> Instance:
    """Read an instance from JSON, an OR-Library file, or a flight list.

    Parameters
    ----------
    source
        A path, a bundled instance's name, or a DataFrame. The options are for flight lists:
        CSV, TSV, xlsx and DataFrames.
    columns
        ``{field: header}``. ``"a+b"`` joins columns, ``"#"`` is the row's number, and ``""``
        ignores the field's own column.
    defaults
        ``{field: value}``, for blank cells and absent columns.
    time_unit
        The unit of plain numbers and of cost rates.
    time_format
        ``"hhmm"`` reads 805 as 08:05; ``"number"`` never does.
    day_start
        ``"HH:MM"``. Clock times before it are on the next day.
    decimal
        The decimal mark, where the numbers leave it in doubt.
    skip_missing
        Leaves out, and counts, the rows with ``NA`` or without a window.
    sheet
        The workbook's sheet.

    Raises
    ------
    InputError
        With the file, the row or flight, the field and the cause.
    """
    options = ListOptions(
        columns=columns or {},
        defaults=defaults or {},
        time_unit=time_unit,
        time_format=time_format,
        day_start=day_start,
        decimal=decimal,
        skip_missing=skip_missing,
        sheet=sheet,
    )
    if _is_frame(source):
        with located(_FRAME):
            return _frame_instance(source, options)
    path = instance_path(source)
    with located(path):
        return _file_instance(path, options)


def read_schedule(source: FilePath | pd.DataFrame, instance: Instance | None = None) -> Schedule:
    """Read a schedule from CSV, TSV, xlsx, JSON or a DataFrame. `check` tells if it is sound.

    Parameters
    ----------
    instance
        Needed only where starts are clock times or dates, which count from its clock.
    """
    if _is_frame(source):
        with located(_FRAME):
            return schedule_from_table(frame_table(source), instance, _FRAME)
    path = as_path(source)
    with located(path):
        content = load(path)
        if content.format == "json":
            return schedule_from_json(parse_json(content.text), instance)
        return schedule_from_table(table_in(content, SCHEDULE_LAYOUT.score), instance, str(path))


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


def table_in(content: Content, score: HeaderScore, sheet: str | None = None) -> Table:
    """Return the table in a workbook or in text."""
    if content.format != "xlsx":
        return delimited_table(content.text, score)
    from runway_mip._files.tables.workbook import workbook_table

    return workbook_table(content.data, score, sheet)


def _file_instance(path: Path, options: ListOptions) -> Instance:
    content = load(path)
    name = printable(path.stem).strip()
    if content.format in ("delimited", "xlsx"):
        table = table_in(content, flight_layout(options).score, options.sheet)
        flights, clock = flights_from_table(table, options, str(path))
        return Instance(flights, name=name, time_unit=options.time_unit, clock=clock)
    if options != ListOptions():
        warn(path, "this is no flight list, so the options for reading one were not used")
    if content.format == "json":
        return instance_from_json(parse_json(content.text), name)
    from runway_mip._files.formats.orlib import instance_from_orlib

    return instance_from_orlib(content.text, name)


def _frame_instance(frame: pd.DataFrame, options: ListOptions) -> Instance:
    settings = {"time_unit": options.time_unit, **frame_settings(frame)}
    options = replace(options, time_unit=settings["time_unit"])
    flights, clock = flights_from_table(frame_table(frame), options, _FRAME)
    return Instance(flights, **{**settings, "clock": clock or settings.get("clock")})


def _is_frame(source: object) -> TypeGuard[pd.DataFrame]:
    # Whoever holds a frame has imported pandas, so nobody else need wait for it.
    return "pandas" in sys.modules and isinstance(source, sys.modules["pandas"].DataFrame)
