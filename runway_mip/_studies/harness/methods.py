"""Finds what each name in a list of methods stands for, before any solving."""

import os
from collections.abc import Iterable, Mapping
from contextlib import closing
from pathlib import Path

from runway_mip._files.text.messages import LOG, FilePath, located
from runway_mip._problem.errors import InputError, as_text, shown
from runway_mip._solving.methods import METHODS, choose
from runway_mip._studies.content_hash import digest
from runway_mip._studies.harness.process import RunError, WorkerProcess
from runway_mip._studies.harness.run import Method
from runway_mip._studies.harness.user_function import load_function
from runway_mip._studies.harness.user_program import Command, program_method
from runway_mip._studies.harness.user_schedules import SUFFIXES, listed_seconds
from runway_mip._studies.harness.workers import LOADING_SECONDS


def resolve_methods(given: Iterable[FilePath], programs: Mapping[str, Command]) -> list[Method]:
    """Return each distinct method among ours, the programs' names, functions and folders."""
    for name in programs:
        if _looks_ours(as_text(name, "a program's name")):
            raise InputError(f"program {shown(name)}: that names one of our methods")
    methods = {method.name: method for method in (_resolve(one, programs) for one in given)}
    for name in programs:
        if name not in methods:
            LOG.warning("The program %s is not among the methods, so it is not run.", shown(name))
    return list(methods.values())


def _resolve(given: FilePath, programs: Mapping[str, Command]) -> Method:
    name = os.fspath(given) if isinstance(given, str | os.PathLike) else ""
    if name in programs and isinstance(given, str):
        with located(f"program {shown(name)}"):
            return program_method(name, programs[name])
    if _looks_ours(name) and isinstance(given, str):
        return Method(choose(name).label)
    if name and os.path.isdir(name):  # noqa: PTH112, since Path.is_dir raises on too long a name
        return _folder_method(Path(name))
    if ":" in name:
        return _function_method(name)
    raise InputError(
        f"unknown method {shown(given)}: choose from {', '.join([*METHODS, *programs])}, "
        "or give your own as module:function, a --program or a folder of schedules"
    )


def _looks_ours(name: str) -> bool:
    """Say whether it is one of our methods' names, with or without parameters."""
    return name.partition("[")[0].strip() in METHODS and not name.endswith("/")


def _folder_method(folder: Path) -> Method:
    if not any(path.suffix in SUFFIXES for path in folder.glob("*")):
        raise InputError(f"{folder}: the folder holds no schedule files ({', '.join(SUFFIXES)})")
    # A folder called tabu must not pass for our tabu.
    name = f"{folder}/" if _looks_ours(str(folder)) else str(folder)
    return Method(name, "folder", folder, seconds=listed_seconds(folder))


def _function_method(name: str) -> Method:
    module, _, function = name.rpartition(":")
    if module.endswith(".py") or not function:
        raise InputError(f"method {shown(name)}: write a function in mine.py as mine:function")
    folder = Path.cwd()
    with closing(WorkerProcess()) as worker:
        try:
            files = worker.call(load_function, name, folder, seconds=LOADING_SECONDS)
        except RunError as error:
            cause = " ".join(str(error).split())
            raise InputError(f"method {shown(name)} cannot be loaded: {cause}") from None
    content_hash = digest({path: content.hex() for path, content in files.items()})
    return Method(name, "function", folder, files, content_hash)
