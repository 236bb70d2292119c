"""Instances and schedules to and from pandas DataFrames."""

from __future__ import annotations

import json
from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING, Any

from runway_mip._files.formats.instance_json import (
    flight_fields,
    settings_from_json,
    settings_to_json,
)
from runway_mip._files.formats.schedules import schedule_columns, schedule_rows
from runway_mip._files.tables.finding import Wanted
from runway_mip._files.tables.selection import Selection
from runway_mip._files.tables.table import Row, Table, as_cell, numbered_rows
from runway_mip._files.text.json_text import parse_json, refuse_too_many
from runway_mip._files.writing import schedule_in
from runway_mip._problem.instance import MOST_FLIGHTS, Instance

if TYPE_CHECKING:
    import pandas as pd

    from runway_mip._problem.schedule import Schedule
    from runway_mip._solving.result import Result

_ATTRS_KEY = "runway_mip"
_FLIGHT_COLUMNS = (
    *("id", "operation", "airline", "class", "release", "duration"),
    *("window_start", "window_end", "deadline", "queued", "early", "late"),
)
_TELLTALE_COLUMNS = {"window_start", "window_end", "early", "late"}


def to_frame(
    what: Instance | Schedule | Result, *, instance: Instance | None = None
) -> pd.DataFrame:
    """Return a DataFrame with a row for each flight, which `read` or `read_schedule` takes back.

    An instance's runways or layout, curves, separation and rules travel in the frame's ``attrs``.

    Parameters
    ----------
    instance
        A schedule's instance. If that has clock times, the frame shows them too.
    """
    import pandas as pd

    if not isinstance(what, Instance):
        schedule = schedule_in(what)
        rows = schedule_rows(schedule, instance)
        return pd.DataFrame(rows, columns=list(schedule_columns(schedule, instance)))
    flights = [
        {**flight_fields(flight), "window_start": flight.window[0], "window_end": flight.window[1]}
        for flight in what.flights
    ]
    used = [name for name in ("runways", "appears") if any(f[name] is not None for f in flights)]
    frame = pd.DataFrame(flights, columns=[*_FLIGHT_COLUMNS, *used])
    frame = frame.astype({"deadline": float, "queued": float})
    # As text, because pandas makes a deep copy of attrs in every operation.
    frame.attrs[_ATTRS_KEY] = json.dumps(settings_to_json(what))
    return frame


def frame_settings(frame: pd.DataFrame) -> dict[str, Any]:
    """Return the arguments of the instance that `to_frame` made the frame from, if it did."""
    stored = parse_json(frame.attrs.get(_ATTRS_KEY, "{}"))
    return settings_from_json(stored) if isinstance(stored, dict) else {}


def has_lost_settings(frame: pd.DataFrame) -> bool:
    """Say whether `to_frame` seems to have made the frame, although its ``attrs`` are gone."""
    return _ATTRS_KEY not in frame.attrs and set(frame.columns) >= _TELLTALE_COLUMNS


def frame_table(frame: pd.DataFrame, wanted: Wanted | None = None) -> Table:
    """Return the frame's cells, with its rows numbered from 1. A named index is a column."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    header = [str(name) for name in frame.columns]
    if wanted is None or not wanted.where:
        refuse_too_many(len(frame), wanted.too_many if wanted else "")
        return Table(header, list(_frame_rows(frame)))
    selection = Selection(header, wanted.where, wanted.spelling)
    rows = list(islice(filter(selection.may_keep, _frame_rows(frame)), MOST_FLIGHTS + 1))
    refuse_too_many(len(rows), wanted.too_many)
    return Table(header, selection.settled(rows))


def _frame_rows(frame: pd.DataFrame) -> Iterator[Row]:
    values = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    return numbered_rows(list(map(as_cell, cells)) for cells in values)
