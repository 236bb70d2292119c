"""The options that say how to read an instance, and which rules to add to it."""

import argparse
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from runway_mip._files.lists.list_options import DECIMAL_MARKS, TIME_FORMATS
from runway_mip._files.reading import instance_path, read
from runway_mip._files.tables.numbers import number_in
from runway_mip._files.tables.times import parse_time
from runway_mip._files.text.messages import LOG, FilePath, located
from runway_mip._files.wake.separation import with_separation
from runway_mip._problem.errors import InputError, shown
from runway_mip._problem.instance import Instance, with_runways
from runway_mip._problem.rules import Fairness, Precedence, Rules


def add_instance_arguments(parser: argparse.ArgumentParser) -> None:
    """Add what `named_instance` reads: the instance, its runways, and the options below."""
    parser.add_argument(
        "instance",
        metavar="INSTANCE",
        help="a JSON, CSV, TSV, xlsx or OR-Library file, or a bundled name such as example10",
    )
    parser.add_argument("--runways", type=int, metavar="N", help="default: the instance's own")
    add_rule_options(parser)
    add_reading_options(parser)


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    """Add the options for flight lists in CSV, TSV and xlsx."""
    add = parser.add_argument_group("reading a flight list (CSV, TSV, xlsx)").add_argument
    add(
        "--column",
        action="append",
        default=[],
        metavar="FIELD=HEADER",
        help="take a field from another column; A+B joins columns, # is the row's number",
    )
    add(
        "--default",
        action="append",
        default=[],
        metavar="FIELD=VALUE",
        help="the value of a field where it is blank or has no column",
    )
    add("--time-unit", choices=("min", "s"), default="min", help="of numbers and rates (min)")
    add("--time-format", choices=TIME_FORMATS, default="auto", help="hhmm reads 805 as 08:05")
    add("--day-start", metavar="HH:MM", help="earlier clock times are on the next day")
    add("--decimal", choices=tuple(DECIMAL_MARKS), help="the decimal mark, where it is in doubt")
    add("--skip-missing", action="store_true", help="leave out and count the rows with NA")
    add("--sheet", metavar="NAME", help="the workbook's sheet")


def add_rule_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that add rules to those stored in the file."""
    add = parser.add_argument_group("rules, added to those in the file").add_argument
    add("--fair", action="store_true", help="scale costs so that no airline gains by overstating")
    add("--fair-exponent", type=float, metavar="P", help="the exponent of that scaling (2)")
    add("--fair-periods", metavar="T,...", help="times that cut the day into periods scaled apart")
    add(
        "--max-delay",
        type=float,
        metavar="T",
        help="how far --fair integrates the cost of a flight with no deadline; not a limit",
    )
    add("--max-shift", type=int, metavar="K", help="keep flights within K places of the queue")
    add("--window-order", action="store_true", help="keep windows that do not overlap in order")
    add(
        "--precedence",
        action="append",
        default=[],
        metavar="A,B[,GAP]",
        help="flight B starts at least GAP (0) after flight A; may be repeated",
    )
    add(
        "--separation",
        metavar="faa|FILE",
        help="the FAA table (not for operational use), or a CSV matrix whose rows lead",
    )


def load_instance(source: FilePath, args: argparse.Namespace) -> Instance:
    """Read an instance, and apply the reading options and the rules."""
    with warnings_held():
        instance = read(
            source,
            columns=_assignments(args.column, "--column", "FIELD=HEADER"),
            defaults=_assignments(args.default, "--default", "FIELD=VALUE"),
            time_unit=args.time_unit,
            time_format=args.time_format,
            day_start=args.day_start,
            decimal=args.decimal,
            skip_missing=args.skip_missing,
            sheet=args.sheet,
        )
        with located(source):
            if args.separation is not None:
                instance = with_separation(instance, args.separation)
            rules = _rules(instance, args)
            return instance if rules == instance.rules else replace(instance, rules=rules)


def named_instance(args: argparse.Namespace) -> Instance:
    """Return the instance that `add_instance_arguments` describes."""
    with warnings_held():
        instance = load_instance(args.instance, args)
        return instance if args.runways is None else with_runways(instance, args.runways)


def input_paths(args: argparse.Namespace) -> list[Path]:
    """Return the files that `named_instance` reads, which no output may replace."""
    return [instance_path(args.instance), *([Path(args.separation)] if args.separation else [])]


@contextmanager
def warnings_held() -> Iterator[None]:
    """Give the warnings raised inside only if all goes well, so that an error stands alone."""
    held: list[logging.LogRecord] = []

    def hold(record: logging.LogRecord) -> bool:
        held.append(record)
        return False

    LOG.addFilter(hold)
    try:
        yield
    finally:
        LOG.removeFilter(hold)
    for record in held:
        LOG.handle(record)


def _assignments(texts: list[str], option: str, form: str) -> dict[str, str]:
    assigned: dict[str, str] = {}
    for text in texts:
        field, equals, value = (part.strip() for part in text.partition("="))
        if not equals:
            raise InputError(f"{option} takes {form}, not {shown(text)}")
        if assigned.setdefault(field.lower(), value) != value:
            raise InputError(f"{option} gives {shown(field)} twice")
    return assigned


def _rules(instance: Instance, args: argparse.Namespace) -> Rules:
    stored = instance.rules
    ids = {flight.id for flight in instance.flights}
    return Rules(
        fair=_fairness(instance, args),
        max_shift=stored.max_shift if args.max_shift is None else args.max_shift,
        precedences=(*stored.precedences, *(_precedence(text, ids) for text in args.precedence)),
        window_order=stored.window_order or args.window_order,
    )


def _fairness(instance: Instance, args: argparse.Namespace) -> Fairness | None:
    given = {"exponent": args.fair_exponent, "max_delay": args.max_delay}
    if args.fair_periods is not None:
        times = args.fair_periods.split(",")
        given["periods"] = [parse_time(instance, time, "--fair-periods") for time in times]
    changes = {name: value for name, value in given.items() if value is not None}
    fair = instance.rules.fair or (Fairness() if args.fair else None)
    if fair is None and changes:
        raise InputError("--fair-exponent, --fair-periods and --max-delay need --fair")
    return fair and replace(fair, **changes)


def _precedence(text: str, ids: set[str]) -> Precedence:
    """Read ``A,B[,GAP]``, in which an id may itself hold commas."""
    parts = text.split(",")
    for end in (len(parts), len(parts) - 1):
        for cut in range(1, end):
            before, after = ",".join(parts[:cut]).strip(), ",".join(parts[cut:end]).strip()
            if before in ids and after in ids:
                gap = number_in(parts[end], "a precedence's gap") if parts[end:] else 0.0
                return Precedence(before, after, gap)
    strangers = [part for part in parts[:2] if part.strip() not in ids]
    if len(parts) in (2, 3) and strangers:
        raise InputError(f"--precedence names flight {shown(strangers[0])}, which does not exist")
    raise InputError(f"--precedence takes BEFORE,AFTER or BEFORE,AFTER,GAP, not {shown(text)}")
