"""`runway-mip solve`: schedules one instance, afresh or from an old plan."""

import argparse
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from runway_mip._cli.extending import add_extension_options, asks_for_the_open_model, extended_model
from runway_mip._cli.options import (
    add_instance_arguments,
    input_paths,
    named_reading,
    warnings_held,
)
from runway_mip._cli.solving import (
    add_method_options,
    add_output_options,
    add_policy_options,
    check_outputs,
    hand_over,
    method_from,
    policy_from,
    refuse_given,
)
from runway_mip._cli.verify import prepare_certificate, save_certificate
from runway_mip._files.formats.schedules import move_rows, result_to_json
from runway_mip._files.moments import parse_time
from runway_mip._files.reading import read_schedule
from runway_mip._files.text.json_text import json_text
from runway_mip._files.text.output import ensure_writable
from runway_mip._open.api import choose_for_model, solve_model
from runway_mip._problem.checker import Verdict
from runway_mip._problem.errors import InputError
from runway_mip._problem.instance import Instance
from runway_mip._replanning.step import freeze_time, replan
from runway_mip._reports.figures import airline_rows, fifo_verdict, objective_text
from runway_mip._reports.live import live_progress
from runway_mip._reports.moves import OldPlan
from runway_mip._reports.plot import plot
from runway_mip._solving.parameters import assignment
from runway_mip._solving.result import Interrupted, Result
from runway_mip._solving.solve import solve


@dataclass(frozen=True)
class _Task:
    """What was read: the instance, how it was understood, and any plan to re-plan from."""

    instance: Instance
    understood: str | None
    warnings: list[str]
    old: OldPlan | None


def add_parser(subparsers: Any) -> None:
    """Add the command and its options."""
    summary = "schedule an instance, and prove the schedule optimal"
    parser = subparsers.add_parser(
        "solve", help=summary, description=summary, usage="%(prog)s INSTANCE [options]"
    )
    add_method_options(group := parser.add_argument_group("solving"), 60.0, "the whole solve")
    add = group.add_argument
    add("--initial", metavar="SCHEDULE", help="start from this schedule")
    add("--textbook", action="store_true", help="with mip: the plain model, with no warm start")
    add = (group := parser.add_argument_group("the model")).add_argument
    add("--solver", metavar="NAME", help="any MIP solver that Pyomo can drive (highs)")
    add("--solver-option", action="append", default=[], metavar="NAME=VALUE", help="for the solver")
    add("--solver-log", metavar="FILE", help="save what the solver prints")
    add_extension_options(group)
    group = parser.add_argument_group("re-planning")
    group.add_argument("--replan", metavar="SCHEDULE", help="plan again from this old schedule")
    group.add_argument("--now", metavar="T", help="the time, written as the instance's are")
    add_policy_options(group, has_notice=False)
    group = add_output_options(parser, saves="the schedule", draws="the schedule beside FIFO")
    add = group.add_argument
    add("--all", action="store_true", help="print every flight")
    add("--certificate", metavar="FILE", help="save a proof that the command verify can check")
    add_instance_arguments(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Solve and report. After Ctrl-C, report the best so far and then stop as interrupted."""
    args.method = _method(args)
    _check_replanning_options(args)
    check_outputs(args, args.initial, args.replan)
    with warnings_held() as warnings:
        reading = named_reading(args)
        instance = reading.instance
        task = _Task(instance, reading.summary, warnings, _old_plan(args, instance))
        solver = _solver(args, task)
        prepare_certificate(args, instance)
    began = time.monotonic()
    try:
        with live_progress("objective" if args.extend else objective_text(instance)) as on_progress:
            result = solver(
                seed=args.seed,
                threads=args.threads,
                textbook=args.textbook,
                work_limit=args.work_limit,
                on_progress=on_progress,
            )
    except KeyboardInterrupt as interruption:
        print("Interrupted: this is the best so far.", file=sys.stderr)
        if isinstance(interruption, Interrupted):
            _report(task, interruption.result, args)
            save_certificate(args, instance, interruption.result, is_interrupted=True)
        else:
            _report(task, _nothing_yet(instance, args.method, time.monotonic() - began), args)
        raise
    try:
        _report(task, result, args)
    finally:
        save_certificate(args, instance, result)
    return 1 if result.schedule is None else 0


def _method(args: argparse.Namespace) -> str:
    """Return the method's label, with any solver and its options, or raise if options clash."""
    if args.solver is not None:
        args.param.append(f"solver={args.solver}")
    # A plus would part one option from the next, and a number needs none.
    args.param += [f"solver_options={text.replace('e+', 'e')}" for text in args.solver_option]
    if args.solver_log is not None:
        ensure_writable(args.solver_log, [*input_paths(args), *filter(None, [args.initial])])
        refuse_given(args, ["replan"], "cannot go with --solver-log")
    if not asks_for_the_open_model(args):
        return method_from(args)
    refuse_given(
        args, ("replan", "certificate", "iterations"), "cannot go with --extend or --horizon"
    )
    return choose_for_model(args.method, further=map(assignment, args.param)).label


def _check_replanning_options(args: argparse.Namespace) -> None:
    if args.replan is None:
        refuse_given(args, ("now", "freeze", "displacement"), "needs --replan SCHEDULE")
    elif args.now is None:
        raise InputError("--replan needs --now, the time at which the new plan is made")
    else:
        refuse_given(args, ["initial"], "cannot go with --replan, which starts from the old plan")


def _old_plan(args: argparse.Namespace, instance: Instance) -> OldPlan | None:
    if args.replan is None:
        return None
    policy, now = policy_from(args), parse_time(instance, args.now, "--now")
    schedule = read_schedule(args.replan, instance)
    return OldPlan(schedule, now, freeze_time(instance, policy.freeze), policy.weight)


def _solver(args: argparse.Namespace, task: _Task) -> Callable[..., Result]:
    if (old := task.old) is not None:
        return partial(
            replan,
            task.instance,
            old.schedule,
            old.now,
            freeze=old.freeze,
            displacement=old.weight,
            method=args.method,
            time_limit=args.time_limit,
            iterations=args.iterations,
        )
    initial = None if args.initial is None else read_schedule(args.initial, task.instance)
    shared: dict[str, Any] = {"initial": initial, "solver_log": args.solver_log}
    if asks_for_the_open_model(args):
        model = extended_model(args, task.instance)
        return partial(solve_model, model, args.time_limit, method=args.method, **shared)
    return partial(
        solve, task.instance, args.method, args.time_limit, iterations=args.iterations, **shared
    )


def _nothing_yet(instance: Instance, method: str, seconds: float) -> Result:
    """Return the result of a solve stopped while compiling, or by a second Ctrl-C."""
    reason = "interrupted before the method could hand over a schedule"
    return Result(
        instance=instance.name, method=method, status="unknown", seconds=seconds, reason=reason
    )


def _report(task: _Task, result: Result, args: argparse.Namespace) -> None:
    instance = task.instance
    needs_fifo = (not args.json and task.old is None) or instance.rules.fair is not None
    fifo = fifo_verdict(instance) if needs_fifo and result.schedule is not None else None

    def show() -> None:
        from runway_mip._reports.replanned import show_step
        from runway_mip._reports.terminal import show_result

        if task.old is None:
            show_result(
                instance,
                result,
                fifo,
                whole=args.all,
                understood=task.understood,
                is_extended=bool(args.extend),
            )
        else:
            show_step(instance, result, task.old, whole=args.all, understood=task.understood)

    as_json, draw = partial(_json, task, result, fifo), partial(plot, instance, result, args.plot)
    hand_over(args, instance, result, as_json=as_json, draw=draw, show=show)


def _json(task: _Task, result: Result, fifo: Verdict | None) -> str:
    instance = task.instance
    extras: dict[str, object] = {"warnings": task.warnings, "work": result.work}
    if task.old is not None:
        extras |= {"displacement": result.displacement, "moves": move_rows(result.moves)}
    if instance.rules.fair is not None:
        extras["airlines"] = None
        if result.schedule is not None and fifo is not None:
            rows = airline_rows(instance, result.schedule, fifo.schedule)
            extras["airlines"] = [row._asdict() for row in rows]
    return json_text(result_to_json(result, instance, **extras))
