"""Plans the runs of an experiment, and performs those that are not stored already."""

import os
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path

from runway_mip._files.text.messages import LOG
from runway_mip._problem.errors import InputError, as_count, as_text
from runway_mip._solving.cores import default_threads, usable_cores
from runway_mip._studies.harness.cluster import run_on_cluster
from runway_mip._studies.harness.methods import resolve_methods
from runway_mip._studies.harness.run import Case, Limits, Run, to_record
from runway_mip._studies.harness.store import journal_of, open_store
from runway_mip._studies.harness.user_program import Command, refuse_missing_program
from runway_mip._studies.harness.user_schedules import evaluate_file
from runway_mip._studies.harness.workers import run_here
from runway_mip._studies.record import Record
from runway_mip._version import __version__

_CANNOT_REPLAN = {
    "folder": "a folder of schedules cannot re-plan in a replay",
    "program": "a program cannot re-plan in a replay, since no file can hold the costs of a step; "
    "call it from a module:function",
}


@dataclass(frozen=True, kw_only=True)
class Harness:
    """How runs are performed and kept. Of all this, only the limits make a run a different one."""

    limits: Limits
    jobs: int = 1
    scheduler: str | None = None
    output: Path | None = None
    retry_failed: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "jobs", as_count(self.jobs, "jobs", least=1, most=1024))
        if os.name != "posix":
            raise InputError("the harness needs Linux or macOS; on Windows, run it under WSL")
        if self.scheduler is not None:
            as_text(self.scheduler, "the scheduler's address")

    @property
    def threads(self) -> int:
        """The threads of each run: by default, what `solve` takes if the cores allow it."""
        spare = 1 if self.scheduler else max(1, usable_cores() // self.jobs)
        return self.limits.threads or min(default_threads(), spare)

    def plan(
        self,
        cases: Sequence[Case],
        methods: Iterable[str | os.PathLike[str]],
        seeds: Iterable[int] = (0,),
        programs: Mapping[str, Command] | None = None,
    ) -> list[Run]:
        """Return a run for each case, method and seed."""
        resolved = resolve_methods(methods, programs or {})
        for method in resolved:
            if self.limits.replay is not None and method.kind in _CANNOT_REPLAN:
                raise InputError(f"{method.name}: {_CANNOT_REPLAN[method.kind]}")
            if method.kind == "program" and self.scheduler is None:
                refuse_missing_program(method)
        distinct_seeds = dict.fromkeys(as_count(seed, "a seed", least=0) for seed in seeds)
        return [
            Run(case, method, seed, self.limits, self.threads)
            for case in cases
            for method in resolved
            for seed in distinct_seeds
        ]

    def perform(self, runs: Sequence[Run], on_record: Callable[[Record], None]) -> list[Record]:
        """Hand over each run's record, from the store or as soon as it is safely in it.

        Return all that the store holds, since the runs of other commands may prove more.
        """
        with ExitStack() as stack:
            store = None if self.output is None else stack.enter_context(open_store(self.output))
            stored = store.records if store else {}
            missing, resumed = [], []
            for run in runs:
                at_once = _without_solving(run)
                record = stored.get(at_once["run"] if at_once else run.key)
                if record and at_once and record["seconds"] != at_once["seconds"]:
                    # A folder's seconds are no part of the key, so the new record replaces it.
                    record = None
                if record and not (self.retry_failed and record["status"] == "error"):
                    resumed.append(record)
                    on_record(record)
                else:
                    missing.append(at_once or run)
            self._say_resumed(resumed, len(runs))
            for record in stack.enter_context(closing(self._finish(missing))):
                if store:
                    store.add(record)
                on_record(record)
        return list(stored.values())

    def _finish(self, missing: list[Run | Record]) -> Generator[Record, None, None]:
        yield from (record for record in missing if not isinstance(record, Run))
        runs = [run for run in missing if isinstance(run, Run)]
        if runs and self.scheduler:
            yield from run_on_cluster(runs, self.scheduler)
        elif runs:
            if self.jobs * self.threads > usable_cores():
                LOG.warning(
                    "Warning: jobs × threads (%d × %d) exceeds the cores (%d), which slows runs.",
                    *(self.jobs, self.threads, usable_cores()),
                )
            yield from run_here(runs, self.jobs)

    def _say_resumed(self, resumed: list[Record], total: int) -> None:
        if not resumed or self.output is None:
            return
        journal = journal_of(self.output)
        LOG.warning("Resuming: %d of %d runs are already in %s.", len(resumed), total, journal)
        if failed := sum(record["status"] == "error" for record in resumed):
            LOG.warning("%d of them failed, and --retry-failed repeats those.", failed)
        if any(record["versions"].get("runway-mip") != __version__ for record in resumed):
            LOG.warning("Some were made by another release of runway-mip.")


def in_planned_order(runs: Sequence[Run], records: Iterable[Record]) -> list[Record]:
    """Sort records, which arrive as they finish, into the order of their runs."""
    place = {
        (run.case.name, run.case.content_hash, run.method.name, run.seed): number
        for number, run in enumerate(runs)
    }
    fields = ("instance", "instance_hash", "method", "seed")
    return sorted(records, key=lambda record: place[tuple(record[name] for name in fields)])


def _without_solving(run: Run) -> Record | None:
    if isinstance(run.case.content, str):
        return to_record(run, run.case.content)
    return evaluate_file(run.case.content, run) if run.method.kind == "folder" else None
