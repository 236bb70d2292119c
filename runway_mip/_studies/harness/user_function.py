"""Imports and calls a user's ``module:function``. All of this runs inside a worker process."""

import inspect
import pkgutil
import sys
import time
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from numbers import Integral
from pathlib import Path
from typing import Any

from runway_mip._problem.errors import InputError, shown
from runway_mip._problem.instance import Instance
from runway_mip._problem.schedule import Schedule, Slot
from runway_mip._solving.result import Result
from runway_mip._studies.harness.run import Run

_SLOT_FIELDS = ("id", "runway", "start")


def load_function(name: str, folder: Path) -> dict[str, bytes]:
    """Import the function, and return by relative path the files in `folder` that it loaded."""
    _function(name, folder)
    files = {}
    for module_name, module in list(sys.modules.items()):
        path = Path(getattr(module, "__dict__", {}).get("__file__") or "")
        package = module_name.partition(".")[0]
        if package != "runway_mip" and path.is_relative_to(folder) and path.is_file():
            relative = path.relative_to(folder)
            # A virtual environment may lie in the folder too, but is not imported through it.
            if relative.parts[0].partition(".")[0] == package:
                files[str(relative)] = path.read_bytes()
    return dict(sorted(files.items()))


def call_function(instance: Instance, run: Run) -> tuple[Schedule | None, float]:
    """Return the function's schedule, which is not yet checked, and the seconds that it took."""
    function = _function(run.method.name, run.method.folder)
    offered = {"seed": run.seed, "time_limit": run.limits.time_limit}
    parameters = inspect.signature(function).parameters
    takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())
    options = {name: value for name, value in offered.items() if takes_any or name in parameters}
    began = time.monotonic()
    schedule = _as_schedule(function(instance, **options))
    return schedule, time.monotonic() - began


@cache
def _function(name: str, folder: Path) -> Callable[..., object]:
    sys.path.insert(0, str(folder))
    # Python's cache would miss an edit of the same length within the same second.
    sys.dont_write_bytecode = True
    function: Callable[..., object] = pkgutil.resolve_name(name)
    if not callable(function):
        raise InputError(f"{shown(function)} is not a function")
    return function


def _as_schedule(returned: Any) -> Schedule | None:
    """Take the slots from what a function returned, and none of its claims about them."""
    if isinstance(returned, Result):
        returned = returned.schedule
    elif isinstance(returned, Mapping):
        returned = returned.get("schedule", returned)
    elif hasattr(returned, "columns"):
        returned = returned.to_dict("records")
    if returned is None:
        return None
    if isinstance(returned, str | Mapping) or not isinstance(returned, Iterable):
        raise InputError(f"it must return a list of (id, runway, start), not {shown(returned)}")
    return Schedule(tuple(map(_as_slot, returned)))


def _as_slot(entry: Any) -> Slot:
    if isinstance(entry, Slot):
        entry = entry.id, entry.runway, entry.start
    elif isinstance(entry, Mapping) and all(name in entry for name in _SLOT_FIELDS):
        entry = [entry[name] for name in _SLOT_FIELDS]
    if not isinstance(entry, list | tuple) or len(entry) != len(_SLOT_FIELDS):
        raise InputError(f"each slot that it returns must be (id, runway, start): {shown(entry)}")
    flight_id, runway, start = entry
    is_id = isinstance(flight_id, str | Integral)
    return Slot(str(flight_id) if is_id else flight_id, runway, start)
