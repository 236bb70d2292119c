"""`runway-mip replay`: re-plans a whole day as its flights appear."""

import argparse
import sys
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, cast

from runway_mip._cli.options import add_instance_arguments, named_reading, warnings_held
from runway_mip._cli.report import show_tables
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
from runway_mip._files.formats.schedules import move_rows, result_to_json
from runway_mip._files.text.json_text import json_text
from runway_mip._files.text.output import whole_file
from runway_mip._problem.errors import as_count, as_number
from runway_mip._problem.instance import Instance
from runway_mip._problem.schedule import Schedule
from runway_mip._replanning.news import appearances
from runway_mip._replanning.planner import Planner
from runway_mip._replanning.replay import DEFAULT_STEP_SECONDS, Replay, follow
from runway_mip._replanning.step import freeze_time
from runway_mip._reports.counter import step_counter
from runway_mip._reports.figures import fifo_verdict, has_queue
from runway_mip._reports.live import live_progress
from runway_mip._solving.result import Interrupted, Result
from runway_mip._solving.solve import solve

if TYPE_CHECKING:
    from runway_mip._studies.experiments.noise import Draw

DEFAULT_HINDSIGHT_SECONDS = 20.0
DEFAULT_RUNS = 20


def add_parser(subparsers: Any) -> None:
    """Add the command and its options."""
    summary = "re-plan at each moment that flights appear, and price not knowing the future"
    parser = subparsers.add_parser(
        "replay", help=summary, description=summary, usage="%(prog)s INSTANCE [options]"
    )
    add_policy_options(group := parser.add_argument_group("re-planning"), has_notice=True)
    add_method_options(group, DEFAULT_STEP_SECONDS, "each step")
    add = parser.add_argument_group("uncertain releases").add_argument
    add("--noise", type=float, metavar="SD", help="compare policies under this normal error")
    add("--runs", type=int, metavar="N", help=f"how many draws, by --seed ({DEFAULT_RUNS})")
    group = add_output_options(
        parser, saves="the last schedule", draws="how the planned times moved"
    )
    group.add_argument(
        "--hindsight",
        type=float,
        metavar="SECONDS",
        help=f"to solve in hindsight; 0 skips it ({DEFAULT_HINDSIGHT_SECONDS:g}, or 0 with --json)",
    )
    add_instance_arguments(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Replay and report. After Ctrl-C, report the steps so far and then stop as interrupted."""
    args.method = method_from(args)
    planner = Planner(
        method=args.method,
        time_limit=args.time_limit,
        seed=args.seed,
        threads=args.threads,
        iterations=args.iterations,
        work_limit=args.work_limit,
    )
    policy = policy_from(args)
    _settle_options(args)
    check_outputs(args)
    with warnings_held() as warnings:
        reading = named_reading(args)
        instance = reading.instance
        appearances(instance, policy.notice)
    report = partial(_report, args, instance, reading.summary, warnings)
    try:
        with step_counter("Steps") as on_step:
            replay = follow(instance, policy, planner, on_step=on_step)
    except Interrupted as interruption:
        print("Interrupted: these are the steps so far.", file=sys.stderr)
        report(cast(Replay, interruption.result), None)
        raise
    if replay.status != "feasible" or replay.schedule is None:
        report(replay, None)
        return 1
    if args.noise is not None:
        return _compare_under_noise(args, instance, replay.schedule, planner)
    hindsight = None
    try:
        hindsight = _hindsight(args, instance, replay)
    except Interrupted as interruption:
        hindsight = interruption.result
        raise
    finally:
        report(replay, hindsight)
    return 0


def _settle_options(args: argparse.Namespace) -> None:
    if args.noise is None:
        refuse_given(args, ["runs"], "needs --noise")
    else:
        refuse_given(args, ("output", "plot", "hindsight"), "is for one replay, not for --noise")
        as_number(args.noise, "--noise", least=0)
        args.runs = as_count(DEFAULT_RUNS if args.runs is None else args.runs, "--runs", least=1)
    if args.hindsight is None:
        args.hindsight = 0.0 if args.json else DEFAULT_HINDSIGHT_SECONDS
    as_number(args.hindsight, "--hindsight", least=0)


def _hindsight(args: argparse.Namespace, instance: Instance, replay: Replay) -> Result | None:
    if args.hindsight == 0:
        return None
    with live_progress() as on_progress:
        return solve(
            instance,
            time_limit=args.hindsight,
            seed=args.seed,
            threads=args.threads,
            initial=replay.schedule,
            on_progress=on_progress,
        )


def _report(
    args: argparse.Namespace,
    instance: Instance,
    understood: str | None,
    warnings: list[str],
    replay: Replay,
    hindsight: Result | None,
) -> None:
    from runway_mip._reports.replanned import show_replay

    fifo = fifo_verdict(instance) if replay.status == "feasible" else None

    def as_json() -> str:
        figures = ("displacement", "steps", "steps_proven", "slowest_step")
        extras = {name: getattr(replay, name) for name in figures}
        extras["fifo_cost"] = fifo.real_cost if fifo is not None and has_queue(instance) else None
        extras["hindsight"] = hindsight and {
            name: getattr(hindsight, name) for name in ("status", "cost", "real_cost", "bound")
        }
        extras |= {"warnings": warnings, "moves": move_rows(replay.moves)}
        return json_text(result_to_json(replay, instance, **extras))

    def draw() -> None:
        from runway_mip._reports.chart import save_chart
        from runway_mip._reports.drift import drift_chart

        news, freeze = appearances(instance, args.notice), freeze_time(instance, args.freeze)
        with whole_file(args.plot) as draft:
            save_chart(drift_chart(instance, replay, news, freeze), draft)

    show = partial(show_replay, instance, replay, fifo, hindsight, understood)
    hand_over(args, instance, replay, as_json=as_json, draw=draw, show=show)


def _compare_under_noise(
    args: argparse.Namespace, instance: Instance, first_plan: Schedule, planner: Planner
) -> int:
    from runway_mip._studies.experiments.noise import draws

    outcomes: list[Draw] = []
    try:
        with step_counter("Draws") as on_draw:
            on_draw(0, args.runs)
            policy = policy_from(args)
            for outcome in draws(instance, first_plan, policy, planner, args.noise, args.runs):
                outcomes.append(outcome)
                on_draw(len(outcomes), args.runs)
    except KeyboardInterrupt:
        print("Interrupted: these are the draws so far.", file=sys.stderr)
        _report_draws(args, instance, outcomes)
        raise
    _report_draws(args, instance, outcomes)
    return 0 if any(outcome.replanned is not None for outcome in outcomes) else 1


def _report_draws(args: argparse.Namespace, instance: Instance, outcomes: Sequence["Draw"]) -> None:
    from runway_mip._studies.experiments.noise import noise_document, noise_table

    if args.json:
        heading = {"instance": instance.name, "method": args.method, "noise": args.noise}
        sys.stdout.write(json_text(heading | noise_document(outcomes)))
    else:
        table = noise_table(outcomes, args.noise, instance.time_unit)
        show_tables([table], [], main=table)
