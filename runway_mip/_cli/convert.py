"""`runway-mip convert`: writes any instance as JSON, or as an OR-Library file."""

import argparse
import sys
from typing import Any

from runway_mip._cli.options import add_instance_arguments, input_paths, named_instance
from runway_mip._files.formats.instance_json import instance_to_json
from runway_mip._files.text.json_text import json_text
from runway_mip._files.text.output import ensure_suffix, ensure_writable
from runway_mip._files.writing import INSTANCE_SUFFIXES, write


def add_parser(subparsers: Any) -> None:
    """Add the command and its options."""
    summary = "write an instance as JSON, with nothing lost, or as an OR-Library file"
    parser = subparsers.add_parser(
        "convert", help=summary, description=summary, usage="%(prog)s INSTANCE [options]"
    )
    parser.add_argument(
        "--output", metavar="FILE", help=".json, or OR-Library .txt (standard output)"
    )
    add_instance_arguments(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Write the instance to the file, or else print it."""
    if args.output is None:
        sys.stdout.write(json_text(instance_to_json(named_instance(args))))
        return 0
    ensure_writable(args.output, input_paths(args))
    ensure_suffix(args.output, INSTANCE_SUFFIXES, "an instance")
    write(named_instance(args), args.output)
    return 0
