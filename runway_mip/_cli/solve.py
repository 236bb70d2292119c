"""`runway-mip solve`: schedules one instance."""

import argparse
import sys
import time
from pathlib import Path
from typing import Any

from runway_mip._cli.options import (
    add_instance_arguments,
    input_paths,
    named_instance,
    warnings_held,
)
from runway_mip._cli.verify import prepare_certificate, save_certificate
from runway_mip._files.formats.schedules import result_to_json
from runway_mip._files.reading import read_schedule
from runway_mip._files.text.json_text import json_text
from runway_mip._files.text.messages import warn
from runway_mip._files.text.output import ensure_suffix, ensure_writable, write_text
from runway_mip._files.writing import SCHEDULE_SUFFIXES, write
from runway_mip._problem.checker import Verdict
from runway_mip._problem.instance import Instance
from runway_mip._reports.figures import airline_rows, fifo_verdict
from runway_mip._reports.live import live_progress
from runway_mip._reports.plot import PLOT_SUFFIXES, plot
from runway_mip._solving.methods import METHODS, find_method
from runway_mip._solving.result import Interrupted, Result
from runway_mip._solving.solve import solve


def add_parser(subparsers: Any) -> None:
    """Add the command and its options."""
    summary = "schedule an instance, and prove the schedule optimal"
    parser = subparsers.add_parser(
        "solve", help=summary, description=summary, usage="%(prog)s INSTANCE [options]"
    )
    add = parser.add_argument_group("solving").add_argument
    add("--method", default="exact", help=f"one of {', '.join(METHODS)} (exact)")
    add(
        "--time-limit", type=float, default=60.0, metavar="SECONDS", help="for the whole solve (60)"
    )
    add("--seed", type=int, default=0, metavar="N", help="of the heuristics (0)")
    add("--threads", type=int, metavar="N", help="the most cores to use (2)")
    add("--iterations", type=int, metavar="N", help="stop a heuristic by count, to repeat a run")
    add("--initial", metavar="SCHEDULE", help="start from this schedule")
    add("--textbook", action="store_true", help="with mip: the plain model, with no warm start")
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print one JSON object and nothing else")
    add("--all", action="store_true", help="print every flight")
    add("--output", metavar="FILE", help="save the schedule as .csv, .tsv, .json or .xlsx")
    add("--plot", metavar="FILE", help="draw the schedule beside FIFO, as .png, .svg or .pdf")
    add("--certificate", metavar="FILE", help="save a proof that the command verify can check")
    add_instance_arguments(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Solve and report. After Ctrl-C, report the best so far and then stop as interrupted."""
    find_method(args.method)
    _test_outputs(args)
    with warnings_held():
        instance = named_instance(args)
        initial = None if args.initial is None else read_schedule(args.initial, instance)
        prepare_certificate(args, instance)
    began = time.monotonic()
    try:
        with live_progress() as on_progress:
            result = solve(
                instance,
                args.method,
                args.time_limit,
                seed=args.seed,
                threads=args.threads,
                iterations=args.iterations,
                initial=initial,
                textbook=args.textbook,
                on_progress=on_progress,
            )
    except KeyboardInterrupt as interruption:
        print("Interrupted: this is the best so far.", file=sys.stderr)
        if isinstance(interruption, Interrupted):
            _report(instance, interruption.result, args)
            save_certificate(args, instance, interruption.result, is_interrupted=True)
        else:
            _report(instance, _nothing_yet(instance, args.method, time.monotonic() - began), args)
        raise
    try:
        _report(instance, result, args)
    finally:
        save_certificate(args, instance, result)
    return 1 if result.schedule is None else 0


def _nothing_yet(instance: Instance, method: str, seconds: float) -> Result:
    """Return the result of a solve stopped while compiling, or by a second Ctrl-C."""
    reason = "interrupted before the method could hand over a schedule"
    return Result(
        instance=instance.name, method=method, status="unknown", seconds=seconds, reason=reason
    )


def _test_outputs(args: argparse.Namespace) -> None:
    inputs = [*input_paths(args), *([Path(args.initial)] if args.initial else [])]
    outputs = (args.output, SCHEDULE_SUFFIXES, "a schedule"), (args.plot, PLOT_SUFFIXES, "a plot")
    for path, suffixes, what in outputs:
        if path is not None:
            ensure_writable(path, inputs)
            ensure_suffix(path, suffixes, what)


def _report(instance: Instance, result: Result, args: argparse.Namespace) -> None:
    needs_fifo = not args.json or instance.rules.fair is not None
    fifo = fifo_verdict(instance) if needs_fifo and result.schedule is not None else None
    # Neither a full disk nor a closed pipe may lose the result, so each output is tried.
    try:
        _save(instance, result, fifo, args)
    finally:
        if args.json:
            sys.stdout.write(_json(instance, result, fifo))
        else:
            from runway_mip._reports.terminal import show_result

            show_result(instance, result, fifo, whole=args.all)


def _save(
    instance: Instance, result: Result, fifo: Verdict | None, args: argparse.Namespace
) -> None:
    if result.schedule is None:
        for path in filter(None, (args.output, args.plot)):
            warn(path, "not written, since there is no schedule")
        return
    if args.output and Path(args.output).suffix.lower() == ".json":
        write_text(args.output, _json(instance, result, fifo))
    elif args.output:
        write(result, args.output, instance=instance)
    if args.plot:
        plot(instance, result, args.plot)


def _json(instance: Instance, result: Result, fifo: Verdict | None) -> str:
    extras: dict[str, object] = {}
    if instance.rules.fair is not None:
        extras["airlines"] = None
        if result.schedule is not None and fifo is not None:
            rows = airline_rows(instance, result.schedule, fifo.schedule)
            extras["airlines"] = [row._asdict() for row in rows]
    return json_text(result_to_json(result, instance, **extras))
