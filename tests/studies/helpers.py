"""Made-up records for the analysis, and the handling of real processes."""

import shlex
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import psutil


def record(instance="a", method="tabu", cost=None, **fields):
    defaults = {
        "instance": instance,
        "instance_hash": instance,
        "flights": 10,
        "runways": 1,
        "rules": "",
        "method": method,
        "seed": 0,
        "time_limit": 60.0,
        "status": "unknown" if cost is None else "feasible",
        "cost": cost,
        "bound": None,
        "seconds": 1.0,
        "progress": [],
        "versions": {"runway-mip": "9.9"},
    }
    return defaults | fields


def script(name, body):
    """Save a shell script in the working directory, and return the command that runs it."""
    Path(name).write_text(f"#!/bin/sh\n{body}\n")
    Path(name).chmod(0o700)
    return shlex.quote(f"./{name}")


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def has_ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def started(*arguments, **options):
    """Run Python in a process that does not outlive the test."""
    process = subprocess.Popen([sys.executable, "-P", *arguments], text=True, **options)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def started_command(line):
    # A shell's background jobs inherit an ignored SIGINT.
    program = (
        "import signal, sys; signal.signal(signal.SIGINT, signal.default_int_handler); "
        "from runway_mip._cli.main import main; sys.exit(main())"
    )
    return started("-c", program, *line.split(), stdout=subprocess.PIPE, stderr=subprocess.PIPE)
