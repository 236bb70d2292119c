"""The options that say how to read an instance, and which rules to add to it."""

import argparse
from dataclasses import replace

from runway_mip._files.faa import with_faa_separation
from runway_mip._files.messages import FilePath
from runway_mip._files.reading import read
from runway_mip._problem.instance import Instance


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    """Add the options for flight lists in CSV, TSV and xlsx."""
    parser.add_argument_group("reading a flight list")


def add_rule_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that add rules to those stored in the file."""
    group = parser.add_argument_group("rules")
    group.add_argument("--max-shift", type=int)
    group.add_argument("--separation")


def load_instance(source: FilePath, args: argparse.Namespace) -> Instance:
    """Read an instance, and apply the reading options and the rules."""
    instance = read(source)
    if args.separation:
        instance = with_faa_separation(instance)
    if args.max_shift is not None:
        instance = replace(instance, rules=replace(instance.rules, max_shift=args.max_shift))
    return instance
