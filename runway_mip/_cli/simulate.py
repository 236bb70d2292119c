"""`runway-mip simulate`: writes a simulated day."""

import argparse
import inspect
from typing import Any

from runway_mip._cli.lists import numbers
from runway_mip._files.text.messages import printable
from runway_mip._files.text.output import ensure_suffix
from runway_mip._files.writing import write
from runway_mip._studies.simulation import simulate

# The type, placeholder and help of the option for each of `simulate`'s parameters.
_OPTIONS: dict[str, tuple[Any, str, str]] = {
    "flights": (int, "N", "how many flights"),
    "seed": (int, "N", "the same seed gives the same day"),
    "mean_gap": (float, "MIN", "the mean time between releases"),
    "first_release": (float, "MIN", "when traffic begins"),
    "landing_share": (float, "P", "the chance that a flight is a landing"),
    "landing_duration": (float, "MIN", "how long a landing holds the runway"),
    "takeoff_duration": (float, "MIN", "how long a take-off holds the runway"),
    "delays": (numbers, "LEAST,MODE,MOST", "triangular delays, written as --delays=-60,0,240"),
    "airlines": (int, "N", "how many airlines share the flights"),
    "weight_classes": (numbers, "S,L,H", "shares of small, large and heavy; adds FAA separations"),
    "hourly_profile": (numbers, "RATE,...", "the relative traffic of each hour from minute 0"),
    "deadline": (float, "MIN", "every flight's latest finish"),
    "cost_shape": (str, "SHAPE", "convex or banded"),
    "name": (str, "NAME", "the instance's name in reports"),
}


def add_parser(subparsers: Any) -> None:
    """Add the command and its options."""
    summary = "draw a day of traffic as the thesis does"
    parser = subparsers.add_parser("simulate", help=summary, description=summary)
    parser.add_argument("--output", required=True, metavar="FILE", help="the JSON file to write")
    for name, parameter in inspect.signature(simulate).parameters.items():
        kind, placeholder, meaning = _OPTIONS[name]
        if isinstance(parameter.default, int | float | str):
            meaning += " (default: %(default)s)"
        flag = "--" + name.replace("_", "-")
        parser.add_argument(
            flag, type=kind, default=parameter.default, metavar=placeholder, help=meaning
        )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Write the day."""
    ensure_suffix(args.output, (".json",), "a simulated day")
    day = simulate(**{name: getattr(args, name) for name in _OPTIONS})
    write(day, args.output)
    print(f"Wrote {len(day.flights):,} flights to {printable(args.output)}")
    return 0
