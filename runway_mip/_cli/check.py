"""`runway-mip check`: lists every rule that a schedule breaks, and recomputes its cost."""

import argparse
import sys
from dataclasses import asdict
from typing import Any

from runway_mip._cli.options import add_instance_arguments, named_instance, warnings_held
from runway_mip._files.formats.schedules import objective_keys
from runway_mip._files.reading import read_schedule
from runway_mip._files.text.json_text import json_text
from runway_mip._problem.checker import check


def add_parser(subparsers: Any) -> None:
    """Add the command and its options."""
    summary = "list every rule that a schedule breaks, and recompute its cost"
    parser = subparsers.add_parser(
        "check", help=summary, description=summary, usage="%(prog)s INSTANCE SCHEDULE [options]"
    )
    add_instance_arguments(parser)
    parser.add_argument("schedule", metavar="SCHEDULE", help="a CSV, TSV, xlsx or JSON file")
    parser.add_argument(
        "--json", action="store_true", help="print one JSON object and nothing else"
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Return 1 if the schedule is broken."""
    with warnings_held() as warnings:
        instance = named_instance(args)
        verdict = check(instance, read_schedule(args.schedule, instance))
    if args.json:
        document = {
            "instance": instance.name,
            "feasible": verdict.feasible,
            "cost": verdict.cost,
            "real_cost": verdict.real_cost,
            **objective_keys(instance),
            "violations": [asdict(violation) for violation in verdict.violations],
            "warnings": warnings,
        }
        sys.stdout.write(json_text(document))
    else:
        from runway_mip._reports.terminal import show_verdict

        show_verdict(instance, verdict)
    return 0 if verdict.feasible else 1
