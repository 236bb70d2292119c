"""Performs runs in worker processes, on behalf of any number of threads."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import cast

from runway_mip._problem.instance import Instance
from runway_mip._solving.methods import choose
from runway_mip._solving.result import Result
from runway_mip._studies.harness.process import RunError, WorkerProcess
from runway_mip._studies.harness.replays import UserPlanner, replay_run
from runway_mip._studies.harness.run import Run, to_record
from runway_mip._studies.harness.user_function import call_function, load_function
from runway_mip._studies.harness.user_program import run_program
from runway_mip._studies.harness.user_schedules import evaluate
from runway_mip._studies.harness.worker import load_solver, solve_run
from runway_mip._studies.record import Record

# For importing and compiling, which no run's clock counts, on a slow and busy machine.
LOADING_SECONDS = 600.0


class Workers:
    """Keeps processes for our own methods, since loading a solver takes a second or more."""

    def __init__(self) -> None:
        self.stopping = threading.Event()
        self._idle: list[WorkerProcess] = []
        self._compiled: set[str] = set()
        self._compiling = threading.Lock()

    def perform(self, run: Run) -> Record:
        """Return the record of a run, whatever becomes of it."""
        attempt: Callable[[Instance, Run], Result] = self._solve
        if run.method.kind == "function":
            attempt = self._call_users
        elif run.method.kind == "program":
            attempt = partial(run_program, stopping=self.stopping)
        try:
            return to_record(run, attempt(cast(Instance, run.case.content), run))
        except RunError as error:
            return to_record(run, str(error))

    def close(self) -> None:
        """End the idle processes."""
        while self._idle:
            self._idle.pop().close()

    def _solve(self, instance: Instance, run: Run) -> Result:
        worker = self._live_worker()
        try:
            self._load(worker, choose(run.method.name).name)
            most_steps = 1 if run.limits.replay is None else max(1, len(instance.flights))
            seconds = most_steps * run.limits.hang_seconds
            result = worker.call(solve_run, instance, run, seconds=seconds)
        except BaseException:
            worker.close()
            raise
        self._idle.append(worker)
        return result

    def _live_worker(self) -> WorkerProcess:
        """Pass over any process that died while idle, which is no fault of the next run."""
        while True:
            try:
                worker = self._idle.pop()
            except IndexError:
                return WorkerProcess(self.stopping)
            try:
                worker.call(os.getpid, seconds=LOADING_SECONDS)
            except RunError:
                worker.close()
            else:
                return worker

    def _load(self, worker: WorkerProcess, method: str) -> None:
        """Let one worker compile a method while the others wait to read it from the cache."""
        if method not in self._compiled:
            with self._compiling:
                if method not in self._compiled:
                    worker.call(load_solver, method, seconds=LOADING_SECONDS)
                    self._compiled.add(method)
        worker.call(load_solver, method, seconds=LOADING_SECONDS)

    def _call_users(self, instance: Instance, run: Run) -> Result:
        """Give the function a new process, so that it can affect no other run, nor the checker."""
        with closing(WorkerProcess(self.stopping)) as worker:
            worker.call(load_function, run.method.name, run.method.folder, seconds=LOADING_SECONDS)
            # In a replay the function must not be sent the flights that have not appeared.
            bare = replace(run, case=replace(run.case, content=""))

            def call(given: Instance) -> Result:
                answer = worker.call(call_function, given, bare, seconds=run.limits.hang_seconds)
                return evaluate(given, run.method.name, *answer)

            if run.limits.replay is None:
                return call(instance)
            return replay_run(instance, run.limits.replay, UserPlanner(run.method.name, call))


def run_here(runs: Sequence[Run], jobs: int) -> Iterator[Record]:
    """Yield each run's record as it finishes. Closing the iterator stops the rest."""
    with closing(Workers()) as workers, ThreadPoolExecutor(jobs) as threads:
        try:
            for future in as_completed([threads.submit(workers.perform, run) for run in runs]):
                yield future.result()
        finally:
            workers.stopping.set()
            threads.shutdown(cancel_futures=True)
