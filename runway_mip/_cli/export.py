"""`runway-mip export`: writes the mixed-integer model for another solver."""

import argparse
from typing import Any

from runway_mip._cli.options import add_instance_arguments, input_paths, named_instance
from runway_mip._files.text.output import ensure_suffix, ensure_writable, whole_file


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
    parser.add_argument("--textbook", action="store_true", help="the plain model, not tightened")
    add_instance_arguments(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Write the model."""
    ensure_writable(args.output, input_paths(args))
    ensure_suffix(args.output, [".lp", ".mps"], "a model")
    instance = named_instance(args)

    from runway_mip._model.export import write_model
    from runway_mip._solving.arrays import to_problem
    from runway_mip._solving.warm_up import warm_up

    # The model's windows are narrowed by a short tabu search.
    warm_up("tabu")
    flight_ids = [flight.id for flight in instance.flights]
    with whole_file(args.output) as draft:
        write_model(to_problem(instance), flight_ids, draft, textbook=args.textbook)
    return 0
