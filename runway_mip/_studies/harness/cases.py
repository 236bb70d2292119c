"""Turns files, folders, bundled names and suite names into the cases of an experiment."""

import os
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from runway_mip._files.bundled import bundled_instances
from runway_mip._files.reading import read_schedule
from runway_mip._files.text.messages import FilePath, listed, located, printable, suggestion
from runway_mip._problem.errors import InputError, shown
from runway_mip._problem.instance import Instance, with_runways
from runway_mip._problem.objectives import require_cost
from runway_mip._replanning.replay import Policy
from runway_mip._studies.content_hash import content_hash, digest, replay_hash
from runway_mip._studies.harness.run import Case
from runway_mip._studies.harness.store import journal_of

_SUFFIXES = (".json", ".csv", ".tsv", ".xlsx", ".txt", ".dat", "")
_STREAMS = (".gz", ".bz2", ".xz")
_NOT_DATA = (".", "~$", "readme", "licen", "copying", "notice", "makefile", "reference-values")


def case_of(instance: Instance, source: str = "", replay: Policy | None = None) -> Case:
    """Return the case of an instance as it stands, or of its replay."""
    with located(source or instance.name or "unnamed"):
        if replay is not None:
            require_cost(instance.objective, "re-planning")
        identity = content_hash(instance) if replay is None else replay_hash(instance, replay)
    return Case(instance.name or "unnamed", source, instance, identity)


def find_cases(
    sources: Sequence[FilePath | Instance],
    load: Callable[[str], Instance],
    runways: Sequence[int] | None,
    replay: Policy | None = None,
) -> list[Case]:
    """Return a case for each instance and number of runways, and one for each bad file."""
    found = [item for source in sources for item in _expand(source)]
    distinct = {i if isinstance(i, Instance) else os.path.realpath(i): i for i in found}
    cases = [_read_case(item, load, replay) for item in distinct.values()]
    cases = _with_distinct_names([c for c in cases if c.source in sources or not _is_schedule(c)])
    if not any(isinstance(case.content, Instance) for case in cases):
        raise InputError(cases[0].content if cases else "there are no instances to run")
    return [variant for case in cases for variant in _on_runways(case, runways, replay)]


def _expand(source: FilePath | Instance) -> Sequence[str | Instance]:
    if isinstance(source, Instance):
        return [source]
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"bench needs paths, bundled names or Instances, not {shown(source)}")
    name, bundled = os.fspath(source), bundled_instances()
    if os.path.isdir(name):  # noqa: PTH112, since Path.is_dir raises on too long a name
        if files := sorted(_data_files(Path(name)), key=_natural_order):
            return files
        raise InputError(f"{name}: the folder holds no instance files")
    if os.path.lexists(name) or name in bundled:
        return [name]
    members = (member for member, path in bundled.items() if path.parent.name == name)
    if suite := sorted(members, key=_natural_order):
        return suite
    suites = sorted({path.parent.name for path in bundled.values()})
    hint = suggestion(name, [*suites, *bundled]) or f"; the suites are {listed(suites)}"
    raise InputError(f"{name}: there is no such file, folder, bundled instance or suite{hint}")


def _data_files(folder: Path) -> Iterator[str]:
    """Leave out what is plainly no instance. Any other file that cannot be read gets a row."""
    for parent, subfolders, names in os.walk(folder):
        subfolders[:] = [name for name in subfolders if not name.startswith((".", "__"))]
        for path in (Path(parent, name) for name in names):
            is_data = _inner_suffix(path) in _SUFFIXES and path.is_file()
            is_results = path.suffix.lower() == ".csv" and journal_of(path).exists()
            if is_data and not is_results and not path.name.lower().startswith(_NOT_DATA):
                yield str(path)


def _inner_suffix(path: Path) -> str:
    """Return ``.csv`` for day.csv.gz, so that it counts as data and sources.tar.gz does not."""
    if path.suffix.lower() == ".zip":
        # A zip is seldom named for what it holds, as in flights_v1.2.zip.
        return ""
    return (Path(path.stem) if path.suffix.lower() in _STREAMS else path).suffix.lower()


def _natural_order(name: str) -> list[str]:
    """Put airland2 before airland10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)]


def _read_case(
    item: str | Instance, load: Callable[[str], Instance], replay: Policy | None
) -> Case:
    if isinstance(item, Instance):
        return case_of(item, replay=replay)
    source = printable(item)
    try:
        return case_of(load(item), source, replay)
    except InputError as error:
        return Case(Path(source).stem, source, str(error), digest(str(error)))


def _is_schedule(case: Case) -> bool:
    """Schedules often lie in one folder with their instances, and are not bad files."""
    try:
        return isinstance(case.content, str) and len(read_schedule(case.source)) > 0
    except InputError:
        return False


def _with_distinct_names(cases: list[Case]) -> list[Case]:
    """Where instances share a name, fall back on more and more of their paths."""
    fallbacks: tuple[Callable[[Case], str], ...] = (
        lambda case: Path(case.source).stem,
        lambda case: Path(case.source).name,
        lambda case: case.source,
    )
    for fallback in fallbacks:
        uses = Counter(case.name for case in cases)
        cases = [
            replace(case, name=fallback(case)) if case.source and uses[case.name] > 1 else case
            for case in cases
        ]
    return list({(case.name, case.content_hash): case for case in cases}.values())


def _on_runways(case: Case, runways: Sequence[int] | None, replay: Policy | None) -> list[Case]:
    if runways is None or isinstance(case.content, str):
        return [case]
    with located(case.source or case.name):
        variants = {(new := with_runways(case.content, count)).runways: new for count in runways}
    return [replace(case_of(v, case.source, replay), name=case.name) for v in variants.values()]
