"""Finds what each name in a list of methods stands for, before any solving."""

import os
from contextlib import closing
from pathlib import Path

from runway_mip._problem.errors import InputError, shown
from runway_mip._solving.methods import METHODS
from runway_mip._studies.content_hash import digest
from runway_mip._studies.harness.process import WorkerError, WorkerProcess
from runway_mip._studies.harness.run import Method
from runway_mip._studies.harness.user_function import load_function
from runway_mip._studies.harness.user_schedules import SUFFIXES
from runway_mip._studies.harness.workers import LOADING_SECONDS


def resolve_method(given: str | os.PathLike[str]) -> Method:
    """Return the method that a name, a ``module:function`` or a folder stands for."""
    name = os.fspath(given) if isinstance(given, str | os.PathLike) else ""
    if name in METHODS and isinstance(given, str):
        return Method(name)
    if name and os.path.isdir(name):  # noqa: PTH112, since Path.is_dir raises on too long a name
        return _folder_method(Path(name))
    if ":" in name:
        return _function_method(name)
    raise InputError(
        f"unknown method {shown(given)}: choose from {', '.join(METHODS)}, "
        "or give your own as module:function or as a folder of schedules"
    )


def _folder_method(folder: Path) -> Method:
    if not any(path.suffix in SUFFIXES for path in folder.glob("*")):
        raise InputError(f"{folder}: the folder holds no schedule files ({', '.join(SUFFIXES)})")
    # A folder called tabu must not pass for our tabu.
    return Method(f"{folder}/" if str(folder) in METHODS else str(folder), "folder", folder)


def _function_method(name: str) -> Method:
    module, _, function = name.rpartition(":")
    if module.endswith(".py") or not function:
        raise InputError(f"method {shown(name)}: write a function in mine.py as mine:function")
    folder = Path.cwd()
    with closing(WorkerProcess()) as worker:
        try:
            files = worker.call(load_function, name, folder, seconds=LOADING_SECONDS)
        except WorkerError as error:
            cause = " ".join(str(error).split())
            raise InputError(f"method {shown(name)} cannot be loaded: {cause}") from None
    content_hash = digest({path: content.hex() for path, content in files.items()})
    return Method(name, "function", folder, files, content_hash)
