"""`runway-mip simulate`: writes a simulated day."""

import argparse
import inspect
from pathlib import Path
from typing import Any

from runway_mip._cli.lists import numbers
from runway_mip._files.layouts import layout_and_unit, load_layout
from runway_mip._files.text.messages import printable
from runway_mip._files.text.output import ensure_suffix, ensure_writable
from runway_mip._files.writing import write
from runway_mip._studies.simulation.day import simulate

# The type, placeholder and help of the option for each of `simulate`'s parameters.
_OPTIONS: dict[str, tuple[Any, str, str]] = {
    "flights": (int, "N", "how many flights"),
    "seed": (int, "N", "the same seed gives the same day"),
    "runways": (int, "N", "how many identical runways"),
    "layout": (str, "FILE", "named runways: a layout in JSON, or an instance that has one"),
    "time_unit": (str, "UNIT", "min or s, of the day and its layout (default: the file's, or min)"),
    "mean_gap": (float, "MIN", "the mean time between releases"),
    "load": (float, "RATIO", "in place of --mean-gap: traffic over the most that FIFO can serve"),
    "first_release": (float, "MIN", "when traffic begins"),
    "landing_share": (float, "P", "the chance that a flight is a landing"),
    "landing_duration": (float, "MIN", "how long a landing holds the runway"),
    "takeoff_duration": (float, "MIN", "how long a take-off holds the runway"),
    "delays": (numbers, "LEAST,MODE,MOST", "triangular delays, written as --delays=-60,0,240"),
    "targets": (bool, "", "in place of delays, each flight is due as it joins the queue"),
    "max_early": (float, "MIN", "how long before it joins the queue a flight may start"),
    "rates": (numbers, "LEAST,MOST", "each flight draws its own costs of a minute early and late"),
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
    traffic = parser.add_mutually_exclusive_group()
    for name, parameter in inspect.signature(simulate).parameters.items():
        kind, placeholder, meaning = _OPTIONS[name]
        add = (traffic if name in ("mean_gap", "load") else parser).add_argument
        flag = "--" + name.replace("_", "-")
        if kind is bool:
            add(flag, action="store_true", help=meaning)
            continue
        if isinstance(parameter.default, int | float | str) and "default" not in meaning:
            meaning += f" (default: {parameter.default})"
        add(flag, type=kind, metavar=placeholder, help=meaning)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Write the day."""
    ensure_suffix(args.output, (".json",), "a simulated day")
    options = {name: value for name in _OPTIONS if (value := getattr(args, name)) is not None}
    if args.layout is not None:
        ensure_writable(args.output, [Path(args.layout)])
        options.setdefault("time_unit", layout_and_unit(args.layout)[1] or "min")
        options["layout"] = load_layout(args.layout, options["time_unit"])
    day = simulate(**options)
    write(day, args.output)
    print(f"Wrote {len(day.flights):,} flights to {printable(args.output)}")
    return 0
