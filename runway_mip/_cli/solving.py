"""What `solve`, `replay` and `bench` share: options of methods and re-planning, and outputs."""

import argparse
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

from runway_mip._cli.options import input_paths
from runway_mip._files.text.messages import warn
from runway_mip._files.text.output import ensure_suffix, ensure_writable, write_text
from runway_mip._files.writing import SCHEDULE_SUFFIXES, write
from runway_mip._problem.errors import InputError
from runway_mip._problem.instance import Instance
from runway_mip._replanning.replay import Policy
from runway_mip._reports.plot import PLOT_SUFFIXES
from runway_mip._solving.methods import METHODS, choose
from runway_mip._solving.parameters import assignment
from runway_mip._solving.result import Result


def add_method_options(group: argparse._ArgumentGroup, time_limit: float, covers: str) -> None:
    """Add the method and its options."""
    add = group.add_argument
    add("--method", default="exact", help=f"one of {', '.join(METHODS)} (exact)")
    add(
        "--time-limit",
        type=float,
        default=time_limit,
        metavar="SECONDS",
        help=f"for {covers} ({time_limit:g})",
    )
    add("--seed", type=int, default=0, metavar="N", help="of the heuristics (0)")
    add("--threads", type=int, metavar="N", help="the most cores to use (2)")
    add("--iterations", type=int, metavar="N", help="stop a heuristic by count, to repeat a run")
    add(
        "--work-limit",
        type=float,
        metavar="W",
        help="stop by counted work, to repeat a run; 1 is about a second",
    )
    add(
        "--param",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="a parameter of the method; the same as METHOD[NAME=VALUE]",
    )


def method_from(args: argparse.Namespace) -> str:
    """Return the label of the method with its parameters, or raise if one is bad."""
    return choose(args.method, further=map(assignment, args.param)).label


def add_policy_options(group: argparse._ArgumentGroup, *, has_notice: bool) -> None:
    """Add what `policy_from` reads."""
    add = group.add_argument
    add(
        "--freeze",
        type=float,
        metavar="F",
        help="flights planned to start within F stay put (the instance's, or 0)",
    )
    add("--displacement", type=float, metavar="W", help="the weight of moving a flight (1)")
    if has_notice:
        add(
            "--notice",
            type=float,
            metavar="H",
            help="a flight with no time of appearance appears H before its release",
        )


def add_output_options(
    parser: argparse.ArgumentParser, *, saves: str, draws: str
) -> argparse._ArgumentGroup:
    """Add what `hand_over` reads, and return the group."""
    add = (group := parser.add_argument_group("output")).add_argument
    add("--json", action="store_true", help="print one JSON object and nothing else")
    add("--output", metavar="FILE", help=f"save {saves} as .csv, .tsv, .json or .xlsx")
    add("--plot", metavar="FILE", help=f"draw {draws}, as .png, .svg or .pdf")
    return group


def policy_from(args: argparse.Namespace) -> Policy:
    """Return how the options say to re-plan."""
    weight = 1.0 if args.displacement is None else args.displacement
    return Policy(freeze=args.freeze, notice=getattr(args, "notice", None), weight=weight)


def refuse_given(args: argparse.Namespace, options: Iterable[str], why: str) -> None:
    """Raise if one of these options, whose default is None, is given."""
    for name in options:
        if getattr(args, name) is not None:
            raise InputError(f"--{name} {why}")


def check_outputs(args: argparse.Namespace, *other_inputs: str | None) -> None:
    """Before solving, refuse an output or a plot that could not be written."""
    inputs = [*input_paths(args), *map(Path, filter(None, other_inputs))]
    outputs = (args.output, SCHEDULE_SUFFIXES, "a schedule"), (args.plot, PLOT_SUFFIXES, "a plot")
    for path, suffixes, what in outputs:
        if path is not None:
            ensure_writable(path, inputs)
            ensure_suffix(path, suffixes, what)


def hand_over(
    args: argparse.Namespace,
    instance: Instance,
    result: Result,
    *,
    as_json: Callable[[], str],
    draw: Callable[[], object],
    show: Callable[[], None],
) -> None:
    """Save, plot and print. Neither a full disk nor a closed pipe may lose the other outputs."""
    try:
        if result.schedule is None:
            for path in filter(None, (args.output, args.plot)):
                warn(path, "not written, since there is no schedule")
            return
        if args.output and Path(args.output).suffix.lower() == ".json":
            write_text(args.output, as_json())
        elif args.output:
            write(result, args.output, instance=instance)
        if args.plot:
            draw()
    finally:
        if args.json:
            sys.stdout.write(as_json())
        else:
            show()
