"""Schedules and results as JSON and as the rows of a table."""

from collections.abc import Iterable
from typing import Any

from runway_mip._files.text.json_text import FORMAT
from runway_mip._problem.instance import Instance
from runway_mip._problem.layout import runway_names
from runway_mip._problem.rebasing import rebased
from runway_mip._problem.schedule import Schedule
from runway_mip._solving.result import Move, Result

_COLUMNS = ("id", "runway", "start", "finish", "deviation", "cost")
_CLOCK_COLUMNS = ("start_time", "finish_time", "date")


def schedule_columns(schedule: Schedule, instance: Instance | None) -> tuple[str, ...]:
    """Return a written schedule's columns. Clock times come beside the exact numbers."""
    has_names = (instance and instance.layout) or any(slot.runway_name for slot in schedule)
    columns = (*_COLUMNS[:2], "runway_name", *_COLUMNS[2:]) if has_names else _COLUMNS
    if instance is None or (clock := instance.clock) is None:
        return columns
    needs_date = clock.shows_time_of_day and clock.origin is not None
    return *columns, *(_CLOCK_COLUMNS if needs_date else _CLOCK_COLUMNS[:2])


def schedule_rows(schedule: Schedule, instance: Instance | None) -> list[dict[str, Any]]:
    """Return each slot's values by column."""
    columns = schedule_columns(schedule, instance)
    slots = rebased(instance, schedule) if instance else schedule
    own = [name for name in columns if name not in _CLOCK_COLUMNS]
    rows = [{name: getattr(slot, name) for name in own} for slot in slots]
    if names := runway_names(instance.layout if instance else None):
        for row in rows:
            row["runway_name"] = names.get(row["runway"])
    if instance and (clock := instance.clock):
        show = clock.show if clock.shows_time_of_day else clock.show_dated
        date = {"date": clock.show_dated(0, "s").partition("T")[0]} if "date" in columns else {}
        for row in rows:
            for name in ("start", "finish"):
                is_known = row[name] is not None
                row[f"{name}_time"] = show(row[name], instance.time_unit) if is_known else None
            row |= date
    return rows


def result_to_json(result: Result, instance: Instance | None, **extras: object) -> dict[str, Any]:
    """Return the object that ``solve --json`` prints, which is a schedule file too."""
    figures = ("instance", "method", "status", "cost", "real_cost", "bound", "gap", "seconds")
    return {
        "format": FORMAT,
        **{name: getattr(result, name) for name in figures},
        **objective_keys(instance),
        "engines": dict(result.engines),
        "reason": result.reason,
        "conflict": list(result.conflict),
        **({} if result.statistics is None else {"statistics": dict(result.statistics)}),
        **_replanning_figures(result),
        **extras,
        "schedule": None if result.schedule is None else schedule_rows(result.schedule, instance),
    }


def objective_keys(instance: Instance | None) -> dict[str, str]:
    """Return the keys which say that ``cost`` is a time, if it is one."""
    if instance is None or instance.objective == "cost":
        return {}
    return {"objective": instance.objective, "time_unit": instance.time_unit}


def _replanning_figures(result: Result) -> dict[str, object]:
    """Return what a step of re-planning, or a replay, has beyond a plain result."""
    if result.displacement is None:
        return {}
    names = ("displacement", "steps", "steps_proven", "slowest_step")
    figures = {name: getattr(result, name) for name in names if hasattr(result, name)}
    return {**figures, "moves": move_rows(result.moves)}


def move_rows(moves: Iterable[Move]) -> list[dict[str, object]]:
    """Return the moves as they are written in JSON."""
    return [
        {
            "id": new.id,
            "now": now,
            "old_runway": old.runway,
            "old_start": old.start,
            "runway": new.runway,
            "start": new.start,
            "displacement": displacement,
        }
        for now, old, new, displacement in moves
    ]
