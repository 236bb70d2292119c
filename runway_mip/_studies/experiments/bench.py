"""The entry point of the harness."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from runway_mip._files.reading import read
from runway_mip._files.text.messages import FilePath
from runway_mip._problem.errors import InputError, shown
from runway_mip._problem.instance import Instance
from runway_mip._problem.rules import Rules
from runway_mip._replanning.replay import Policy

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_SUITE = "small"
DEFAULT_METHODS = ("exact", "tabu", "fifo")
DEFAULT_GRACE = 30.0


def bench(
    instances: FilePath | Instance | Iterable[FilePath | Instance] = DEFAULT_SUITE,
    *,
    methods: FilePath | Iterable[FilePath] = DEFAULT_METHODS,
    programs: Mapping[str, str | Sequence[FilePath]] | None = None,
    runways: int | Iterable[int] | None = None,
    seeds: int | Iterable[int] = 0,
    time_limit: float = 60.0,
    rules: Rules | None = None,
    threads: int | None = None,
    iterations: int | None = None,
    work_limit: float | None = None,
    grace: float = DEFAULT_GRACE,
    jobs: int = 1,
    scheduler: str | None = None,
    output: FilePath | None = None,
    retry_failed: bool = False,
    replay: bool = False,
    freeze: float | None = None,
    notice: float | None = None,
    displacement: float = 1.0,
) -> pd.DataFrame:
    """Run instances × methods × runways × seeds in worker processes, and return a row for each.

    A run that crashes, hangs or has a bad file gets the status ``error`` and a ``reason``.

    Parameters
    ----------
    instances
        Instances, files, folders, and the names of bundled instances and suites.
    methods
        Those of `solve`, as in ``"tabu"`` or ``"tabu[tenure=20]"``; your own
        ``"module:function"``; the names of programs; or folders of schedule files. By default,
        the programs run beside ``exact``, ``tabu`` and ``fifo``.
    programs
        ``{name: command}``. A command is text or a list of words, in which ``{instance}``,
        ``{orlib}``, ``{output}``, ``{runways}``, ``{seed}`` and ``{time_limit}`` are filled in.
    runways, rules
        Replace each instance's own.
    time_limit, work_limit, threads, iterations
        For each run, as in `solve`. By default, the threads of all jobs fit the cores.
    grace
        A run counts as hung this many seconds after 1.1 times its limit.
    jobs
        How many runs go at once on this machine.
    scheduler
        The address of a Dask scheduler to send the runs to instead.
    output
        A CSV file. Each run is kept as it finishes, and the same call runs only what is missing.
    retry_failed
        Repeats the stored runs whose status is ``error``.
    replay
        Makes each run a `replay`, with the time limit for each step.
    freeze, notice, displacement
        Those of `replay`.
    """
    # These load pandas, which `import runway_mip` should not wait for.
    from runway_mip._studies.analysis.gaps import to_frame
    from runway_mip._studies.harness.cases import find_cases
    from runway_mip._studies.harness.run import Limits
    from runway_mip._studies.harness.runner import Harness, in_planned_order
    from runway_mip._studies.record import Record

    def with_rules(instance: Instance) -> Instance:
        return instance if rules is None else replace(instance, rules=rules)

    if not isinstance(output, str | os.PathLike | None):
        raise InputError(f"the output must be a path, not {shown(output)}")
    if not isinstance(programs, Mapping | None):
        raise InputError(f"programs must be {{name: command}}, not {shown(programs)}")
    if methods is DEFAULT_METHODS:
        methods = [*DEFAULT_METHODS, *(programs or ())]
    policy = Policy(freeze=freeze, notice=notice, weight=displacement)
    if not replay and policy != Policy():
        raise InputError("freeze, notice and displacement need replay=True")
    limits = Limits(
        time_limit=time_limit,
        threads=threads,
        iterations=iterations,
        work_limit=work_limit,
        grace=grace,
        replay=policy if replay else None,
    )
    harness = Harness(
        limits=limits,
        jobs=jobs,
        scheduler=scheduler,
        output=None if output is None else Path(output),
        retry_failed=retry_failed,
    )
    counts = None if runways is None else _as_list(runways, "runways")
    given = _as_list(instances, "instances")
    sources = [with_rules(item) if isinstance(item, Instance) else item for item in given]
    cases = find_cases(sources, lambda path: with_rules(read(path)), counts, limits.replay)
    runs = harness.plan(cases, _as_list(methods, "methods"), _as_list(seeds, "seeds"), programs)
    records: list[Record] = []
    stored = harness.perform(runs, records.append)
    return to_frame(in_planned_order(runs, records), stored)


def _as_list(value: Any, what: str) -> list[Any]:
    is_many = isinstance(value, Iterable) and not isinstance(value, str)
    items = list(value) if is_many else [value]
    if not items:
        raise InputError(f"the list of {what} is empty")
    return items
