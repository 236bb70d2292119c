"""Sends runs to a Dask cluster, whose workers perform them just as local threads would."""

from __future__ import annotations

import asyncio
import logging
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from runway_mip._files.text.messages import LOG
from runway_mip._problem.errors import InputError, shown
from runway_mip._studies.harness.run import Method, Run, to_record
from runway_mip._studies.harness.workers import Workers
from runway_mip._studies.record import Record

if TYPE_CHECKING:
    from distributed import Client

CONNECT_SECONDS = 10

# Used only inside a Dask worker, and for as long as that lives.
_WORKERS = Workers()


def run_on_cluster(runs: Sequence[Run], address: str) -> Iterator[Record]:
    """Yield each run's record as it finishes. Dask repeats the runs of a worker that dies."""
    with _without_tracebacks(), _connect(address) as client:
        yield from _gather(runs, client)


@contextmanager
def _without_tracebacks() -> Iterator[None]:
    """Dask's client logs a page when it loses its scheduler, which we report in one line."""

    def is_plain(record: logging.LogRecord) -> bool:
        return not record.exc_info

    logger = logging.getLogger("distributed.client")
    logger.addFilter(is_plain)
    try:
        yield
    finally:
        logger.removeFilter(is_plain)


def _connect(address: str) -> Client:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "a scheduler needs Dask: install runway-mip with its extra, as runway-mip[cluster]"
        ) from None
    try:
        # In a thread, since a notebook's own thread already runs an event loop.
        with ThreadPoolExecutor() as thread:
            thread.submit(asyncio.run, _greet(address)).result()
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except Exception as error:
        cause = " ".join(str(error).split())[:300] or f"nothing in {CONNECT_SECONDS:g} s"
        raise InputError(f"no Dask scheduler answers at {shown(address)}: {cause}") from None


async def _greet(address: str) -> None:
    """Try the address first: a client hangs on a malformed one, and on a silent listener."""
    from distributed.comm.core import connect
    from distributed.security import Security

    security = Security().get_connection_args("client")  # type: ignore[no-untyped-call]
    connection = await asyncio.wait_for(connect(address, **security), CONNECT_SECONDS)  # type: ignore[no-untyped-call]
    await connection.close()


def _gather(runs: Sequence[Run], client: Client) -> Iterator[Record]:
    from distributed import KilledWorker, as_completed

    if not client.nthreads():  # type: ignore[no-untyped-call]
        LOG.warning("The scheduler has no workers yet: waiting for one.")
    waiting = {client.submit(_perform, run, pure=False): run for run in runs}
    for future in as_completed(list(waiting), loop=client.loop):  # type: ignore[no-untyped-call]
        run = waiting.pop(future)
        try:
            record = future.result()
        except KilledWorker:
            record = to_record(run, "crashed: every Dask worker that tried this run died")
        except (Exception, CancelledError) as error:
            # `_perform` catches a run's own faults, so this is the cluster's, and no result.
            cause = " ".join(f"{type(error).__name__}: {error}".split())[:300]
            raise InputError(f"the cluster failed; finished runs are kept: {cause}") from None
        yield record


def _perform(run: Run) -> Record:
    if run.method.kind == "program" and _shares_folder(run.method):
        return _WORKERS.perform(run)
    with tempfile.TemporaryDirectory() as folder:
        for name, content in run.method.files.items():
            path = Path(folder, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
            path.chmod(0o700)
        return _WORKERS.perform(replace(run, method=replace(run.method, folder=Path(folder))))


def _shares_folder(method: Method) -> bool:
    """Say whether the same code is in the same place here, and so its libraries and data too."""
    try:
        return method.folder.is_dir() and all(
            (method.folder / name).read_bytes() == code for name, code in method.files.items()
        )
    except OSError:
        return False
