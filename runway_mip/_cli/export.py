"""`runway-mip export`: writes the mixed-integer model for another solver."""

import argparse
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from runway_mip._cli.extending import add_extension_options, asks_for_the_open_model, extended_model
from runway_mip._cli.options import add_instance_arguments, input_paths, named_instance
from runway_mip._files.text.output import ensure_suffix, ensure_writable, whole_file
from runway_mip._problem.errors import InputError


def add_parser(subparsers: Any) -> None:
    """Add the command and its options."""
    summary = "write the mixed-integer model as an LP or MPS file"
    parser = subparsers.add_parser(
        "export",
        help=summary,
        description=summary,
        usage="%(prog)s INSTANCE --output FILE [options]",
    )
    parser.add_argument("--output", required=True, metavar="FILE", help="a .lp or .mps file")
    parser.add_argument("--textbook", action="store_true", help="the open model, safe to add to")
    add_extension_options(parser)
    parser.add_argument("--start", metavar="FILE", help="save a good schedule as a solver's start")
    add_instance_arguments(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Write the model, and any start."""
    ensure_writable(args.output, input_paths(args))
    ensure_suffix(args.output, [".lp", ".mps"], "a model")
    if args.start is not None:
        ensure_writable(args.start, input_paths(args))
        if Path(args.start).resolve() == Path(args.output).resolve():
            raise InputError("the start needs a file of its own")
    instance = named_instance(args)

    from runway_mip._open.export import export_open, export_tightened

    # The tightenings are about costs, so another objective has only the open model.
    is_open = args.textbook or asks_for_the_open_model(args) or instance.objective != "cost"
    model = extended_model(args, instance) if is_open else None
    with ExitStack() as files:
        draft = files.enter_context(whole_file(args.output))
        start = None if args.start is None else files.enter_context(whole_file(args.start))
        if model is None:
            export_tightened(instance, draft, start)
        else:
            export_open(model, draft, start)
    return 0
