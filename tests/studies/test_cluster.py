import json
import os
import socket
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import psutil
import pytest

from runway_mip import bench, read, solve, write
from runway_mip._studies.harness import cluster
from tests.studies.helpers import has_ended, script, started, wait_for

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def test_runs_survive_the_death_of_a_worker(folder, tmp_path_factory):
    pytest.importorskip("distributed")
    write(solve(read("example10"), "fifo"), "plan.csv")
    elsewhere = tmp_path_factory.mktemp("cluster")
    marker, details = elsewhere / "marker", elsewhere / "scheduler.json"
    options = {"cwd": elsewhere, "env": os.environ | {"MARKER": str(marker)}}
    with ThreadPoolExecutor() as threads, ExitStack() as stack:

        def dask(*arguments):
            line = ("-m", "dask", *arguments, *LOOPBACK, "--scheduler-file", details)
            return stack.enter_context(started(*line, **options))

        dask("scheduler", "--port", "0")
        workers = [dask("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        wait_for(lambda: details.exists() and details.read_text().rstrip().endswith("}"))
        running = threads.submit(
            bench,
            "example10",
            methods=["mine:stuck_once_on_a_cluster", "fifo", "copy"],
            programs={"copy": script("copy.sh", 'cp plan.csv "$1"') + " {output}"},
            seeds=range(3),
            scheduler=json.loads(details.read_text())["address"],
            output="r.csv",
        )
        wait_for(lambda: marker.exists() or running.done())
        supervisor = psutil.Process(int(marker.read_text()))
        (victim,) = (worker for worker in workers if worker.pid == supervisor.ppid())
        descendants = psutil.Process(victim.pid).children(recursive=True)
        victim.kill()
        rows = running.result(timeout=180)
    assert list(rows["cost"]) == [40] * 9
    assert (folder / "r.runs.jsonl").read_text().count("\n") == 9
    wait_for(lambda: all(map(has_ended, descendants)))


@pytest.mark.parametrize("listens", [False, True])
def test_no_scheduler_answers(cli, monkeypatch, listens):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        if listens:
            deaf.listen()
        code, _, err = cli(f"bench example10 --scheduler tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert (code, err.count("\n")) == (2, 1)
    assert "no Dask scheduler answers" in err


def test_a_malformed_address(cli):
    pytest.importorskip("distributed")
    code, _, err = cli("bench example10 --scheduler tcp://127.0.0.1:port")
    assert (code, err.count("\n")) == (2, 1)


def test_the_extra_is_named_when_dask_is_missing(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    code, _, err = cli("bench example10 --scheduler never-dialled")
    assert code == 2
    assert "runway-mip[cluster]" in err
