import json
import os
import pty
import signal
import subprocess
import sys

import pytest

from runway_mip import __version__, check, read, read_schedule
from runway_mip._cli.main import COMMANDS
from runway_mip._solving.methods import METHODS

PROGRAM = [sys.executable, "-m", "runway_mip"]


@pytest.mark.parametrize("command", [module.__name__.split(".")[-1] for module in COMMANDS])
def test_every_command_has_help(cli, command):
    run = cli(command, "--help")
    assert run.code == 0
    assert run.out.startswith(f"usage: runway-mip {command}")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "required: COMMAND"),
        ("slove example10", "invalid choice"),
        ("solve", "required: INSTANCE (see runway-mip solve --help)"),
        ("solve example10 --runways two", "--runways: invalid int value"),
        ("solve example10 --time 5", "unrecognized arguments: --time"),
        ("solve example10 --time-limit nan", "the time limit must be a finite number"),
        ("solve \x1b[2J.json", "\\x1b[2J.json: there is no such file"),
    ],
)
def test_a_bad_command_line_gets_one_line(cli, line, cause):
    assert cause in cli(line).refusal()


def test_an_unexpected_error_has_its_own_exit_code(cli, monkeypatch):
    monkeypatch.setitem(METHODS, "fifo", METHODS["fifo"]._replace(run=lambda *_: 1 / 0))
    run = cli("solve example10 --method fifo --json")
    assert (run.code, run.out) == (70, "")
    assert "ZeroDivisionError" in run.err


def test_the_version_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", *PROGRAM[1:], "--version"]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.split("|")[-1].strip() for line in run.stderr.splitlines()}
    assert run.stdout == f"runway-mip {__version__}\n"
    assert "runway_mip._cli.main" in loaded
    assert not loaded & {"matplotlib", "numba", "numpy", "openpyxl", "pandas", "pyomo", "scipy"}


def test_a_closed_pipe_is_quiet():
    reading_end, writing_end = os.pipe()
    os.close(reading_end)
    command = [*PROGRAM, "convert", "example10"]
    run = subprocess.run(command, stdout=writing_end, stderr=subprocess.PIPE)
    os.close(writing_end)
    assert (run.returncode, run.stderr) == (141, b"")


def test_ctrl_c_on_a_terminal_gives_the_best_so_far(tmp_path):
    screen, terminal = pty.openpty()
    options = ["--method", "anneal", "--time-limit", "600", "--json", "--output", "best.csv"]
    with subprocess.Popen(
        [*PROGRAM, "solve", "aicm-day", *options],
        cwd=tmp_path,
        env={**os.environ, "TERM": "xterm"},
        stdout=subprocess.PIPE,
        stderr=terminal,
        # A test run in the background would hand down an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        shown = b""
        while b"cost" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate(timeout=120)[0])
    os.close(screen)
    verdict = check(read("aicm-day"), read_schedule(tmp_path / "best.csv"))
    assert (process.returncode, result["status"]) == (130, "feasible")
    assert verdict.feasible
    assert verdict.cost == result["cost"]
