"""Parses the command line, runs a command, and turns its failures into exit codes."""

import argparse
import gc
import io
import logging
import os
import signal
import sys
import threading
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NoReturn

from runway_mip._cli import (
    bench,
    check,
    convert,
    export,
    replay,
    report,
    shifts,
    simulate,
    solve,
    study,
    tradeoff,
    verify,
)
from runway_mip._files.text.messages import LOG, printable
from runway_mip._problem.errors import InputError
from runway_mip._version import __version__

COMMANDS = (
    *(solve, check, verify, replay, tradeoff, convert, export),
    *(bench, report, simulate, study, shifts),
)

BAD_INPUT = 2
# EX_SOFTWARE of sysexits.h. Python's own code for an uncaught error is 1, which means infeasible.
UNEXPECTED_ERROR = 70
# What a shell reports for a program that SIGINT or SIGPIPE ended.
INTERRUPTED = 130
PIPE_CLOSED = 141


class _Parser(argparse.ArgumentParser):
    """Reports a bad command line as it does any bad input: in one line."""

    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a new option shares its start.
        super().__init__(**options, allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


class _ToStandardError(logging.Handler):
    """Looks the stream up each time, since a live display swaps it to print above itself."""

    def emit(self, record: logging.LogRecord) -> None:
        print(printable(record.getMessage()), file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A flight's name must not crash a terminal that cannot show it.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with _warnings_shown():
            code = _run(argv)
        sys.stdout.flush()
    except InputError as error:
        print(f"runway-mip: {printable(error)}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        _discard_output()
        return PIPE_CLOSED
    except OSError as error:  # Such as a full disk under standard output.
        print(f"runway-mip: {printable(error)}", file=sys.stderr)
        _discard_output()
        return BAD_INPUT
    except Exception:
        traceback.print_exc()
        print("runway-mip: unexpected error; it says nothing about the instance", file=sys.stderr)
        return UNEXPECTED_ERROR
    return code


def run_program() -> NoReturn:
    """Run the command line as the whole process, and exit with its code."""
    # Loading numba makes over 100,000 lasting objects, which a collection would scan in vain.
    gc.set_threshold(200_000)
    code = main()
    # The run is over, so a further Ctrl-C could only add a traceback.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if any(thread.name == "highs" for thread in threading.enumerate()):
        # Python would wait for a step of HiGHS that no longer matters.
        _discard_output()
        sys.stderr.flush()
        os._exit(code)
    gc.freeze()
    sys.exit(code)


def build_parser() -> argparse.ArgumentParser:
    """Return the parser of every command."""
    parser = _Parser(
        prog="runway-mip",
        description="Order landings and take-offs at the least cost of delay, and prove it.",
        epilog="Try: runway-mip solve example10",
    )
    parser.add_argument("--version", action="version", version=f"runway-mip {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in COMMANDS:
        command.add_parser(subparsers)
    return parser


def _run(argv: Sequence[str] | None) -> int:
    try:
        args = build_parser().parse_args(argv)
    except SystemExit:  # After --help or --version.
        return 0
    code: int = args.run(args)
    return code


def _discard_output() -> None:
    """Drop what cannot be written, since Python flushes once more as it exits."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@contextmanager
def _warnings_shown() -> Iterator[None]:
    handler = _ToStandardError(logging.WARNING)
    LOG.addHandler(handler)
    try:
        yield
    finally:
        LOG.removeHandler(handler)
