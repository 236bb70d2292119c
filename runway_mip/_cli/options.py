"""The options that say how to read an instance, and which rules to add to it."""

import argparse
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from runway_mip._files.layouts import with_closure
from runway_mip._files.lists.list_options import DECIMAL_MARKS, TIME_FORMATS, ListOptions
from runway_mip._files.moments import parse_time
from runway_mip._files.names import Names
from runway_mip._files.reading import Additions, instance_path, read_source
from runway_mip._files.sense.doubts import report_doubts
from runway_mip._files.sense.reading import Reading
from runway_mip._files.tables.dates import parse_dated
from runway_mip._files.tables.numbers import number_in
from runway_mip._files.text.messages import LOG, FilePath, located
from runway_mip._files.wake.matrix import ROW_ROLES
from runway_mip._files.wake.separation import table_choice
from runway_mip._problem.errors import InputError, shown
from runway_mip._problem.instance import Instance, with_runways
from runway_mip._problem.objectives import OBJECTIVES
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
        **_repeatable("FIELD=HEADER"),
        help="take a field from another column; A+B joins columns, 3 is the third, "
        "# is the row's number",
    )
    add(
        "--default",
        **_repeatable("FIELD=VALUE"),
        help="the value of a field where it is blank or has no column",
    )
    add(
        "--where",
        **_repeatable("COLUMN=VALUE"),
        help="read only the rows with this value, such as one airport's or one day's",
    )
    add("--time-unit", choices=("min", "s"), help="of numbers and rates (min)")
    add("--time-format", choices=TIME_FORMATS, default="auto", help="hhmm reads 805 as 08:05")
    add("--date-format", metavar="dmy|mdy|ymd", help="the order of dates, where it is in doubt")
    add("--day-start", metavar="HH:MM", help="earlier clock times are on the next day")
    add("--decimal", choices=tuple(DECIMAL_MARKS), help="the decimal mark, where it is in doubt")
    add("--skip-missing", action="store_true", help="leave out and count the rows with NA")
    add("--no-header", action="store_true", help="the first row is a flight")
    add("--sheet", metavar="NAME", help="the workbook's sheet")
    add("--encoding", metavar="NAME", help="of text that is not UTF-8, UTF-16 or Windows-1252")


def add_rule_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that add rules to those stored in the file, or replace its objective."""
    parser.add_argument(
        "--objective", choices=OBJECTIVES, help="what to minimise (default: the file's, or cost)"
    )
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
        **_repeatable("A,B[,GAP]"),
        help="flight B starts at least GAP (0) after flight A; may be repeated",
    )
    add = parser.add_argument_group("separation and runways, in place of the file's").add_argument
    add(
        "--separation",
        metavar="faa|cwt|FILE",
        help="one of the FAA's tables (not for operational use), or a matrix whose rows lead",
    )
    add("--separation-minimum", type=float, metavar="T", help="the time for that matrix's blanks")
    add("--separation-rows", choices=ROW_ROLES, help="what that matrix's rows do (lead)")
    add("--types", metavar="FILE", help="a table of aircraft types and their wake classes")
    add("--layout", metavar="FILE", help="named runways and the rules between them, in JSON")
    add(
        "--close",
        **_repeatable("NAME=FROM,TO"),
        help="close a runway for a while; without a layout they are named 1, 2, ...",
    )


def load_instance(
    source: FilePath, args: argparse.Namespace, runways: int | None = None
) -> Instance:
    """Read an instance, and apply the reading options, the runways and the rules."""
    return _reading(source, args, runways).instance


def named_reading(args: argparse.Namespace) -> Reading:
    """Return the instance that `add_instance_arguments` describes, and what was understood."""
    return _reading(args.instance, args, args.runways)


def named_instance(args: argparse.Namespace) -> Instance:
    """Return the instance that `add_instance_arguments` describes."""
    return named_reading(args).instance


def input_paths(args: argparse.Namespace) -> list[Path]:
    """Return the files that `named_instance` reads, which no output may replace."""
    return [instance_path(args.instance), *side_files(args)]


def side_files(args: argparse.Namespace) -> list[Path]:
    """Return the files that are read beside each instance."""
    return [Path(name) for name in (args.separation, args.types, args.layout) if name]


@contextmanager
def warnings_held() -> Iterator[list[str]]:
    """Give the warnings raised inside only if all goes well, so that an error stands alone.

    The list that this yields has their texts once the block has ended.
    """
    held: list[logging.LogRecord] = []
    texts: list[str] = []

    def hold(record: logging.LogRecord) -> bool:
        held.append(record)
        return False

    LOG.addFilter(hold)
    try:
        yield texts
    finally:
        LOG.removeFilter(hold)
    for record in held:
        texts.append(record.getMessage())
        LOG.handle(record)


def _reading(source: FilePath, args: argparse.Namespace, runways: int | None) -> Reading:
    table = table_choice(args.separation, args.types, args.separation_minimum, args.separation_rows)
    with warnings_held():
        additions = Additions(args.encoding, table, args.layout)
        reading = read_source(source, _list_options(args), additions)
        instance = reading.instance if runways is None else with_runways(reading.instance, runways)
        for text in args.close:
            instance = _closed(instance, text)
        with located(source):
            rules = _rules(instance, args)
            instance = instance if rules == instance.rules else replace(instance, rules=rules)
        if args.objective not in (None, instance.objective):
            instance = replace(instance, objective=args.objective)
        reading = replace(reading, instance=instance)
        report_doubts(reading)
        return reading


def _list_options(args: argparse.Namespace) -> ListOptions:
    where: dict[str, list[str]] = {}
    for text in args.where:
        header, value = _assignment(text, "--where", "COLUMN=VALUE")
        where.setdefault(header, []).append(value)
    return ListOptions(
        columns=_assignments(args.column, "--column", "FIELD=HEADER"),
        defaults=_assignments(args.default, "--default", "FIELD=VALUE"),
        where=where,
        time_unit=args.time_unit,
        time_format=args.time_format,
        date_format=args.date_format,
        day_start=args.day_start,
        decimal=args.decimal,
        skip_missing=args.skip_missing,
        header=not args.no_header,
        sheet=args.sheet,
    )


def _repeatable(form: str) -> dict[str, Any]:
    return {"action": "append", "default": [], "metavar": form}


def _assignment(text: str, option: str, form: str) -> tuple[str, str]:
    name, equals, value = (part.strip() for part in text.partition("="))
    if not equals:
        raise InputError(f"{option} takes {form}, not {shown(text)}")
    return name, value


def _assignments(texts: list[str], option: str, form: str) -> dict[str, str]:
    assigned: dict[str, str] = {}
    for text in texts:
        field, value = _assignment(text, option, form)
        if assigned.setdefault(field.lower(), value) != value:
            raise InputError(f"{option} gives {shown(field)} twice")
    return assigned


def _closed(instance: Instance, text: str) -> Instance:
    name, span = _assignment(text, "--close", "NAME=FROM,TO")
    # Both ends may have commas of their own, as in "May 23, 2024 8:05".
    parts = span.split(",")
    half = len(parts) // 2
    if len(parts) % 2 or (half > 1 and not parse_dated(",".join(parts[:half]))):
        raise InputError(f"--close takes NAME=FROM,TO, not {shown(text)}")
    with located(f"--close {text}"):
        return with_closure(instance, name, ",".join(parts[:half]), ",".join(parts[half:]))


def _rules(instance: Instance, args: argparse.Namespace) -> Rules:
    stored = instance.rules
    ids = Names(flight.id for flight in instance.flights if args.precedence)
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


def _precedence(text: str, ids: Names) -> Precedence:
    """Read ``A,B[,GAP]``, in which an id may itself hold commas."""
    parts = text.split(",")
    for end in (len(parts), len(parts) - 1):
        for cut in range(1, end):
            before, after = (
                ids.find(",".join(one).strip()) for one in (parts[:cut], parts[cut:end])
            )
            if before and after:
                gap = number_in(parts[end], "a precedence's gap") if parts[end:] else 0.0
                return Precedence(before, after, gap)
    strangers = [part for part in parts[:2] if not ids.find(part.strip())]
    if len(parts) in (2, 3) and strangers:
        raise InputError(f"--precedence names flight {shown(strangers[0])}, which does not exist")
    raise InputError(f"--precedence takes BEFORE,AFTER or BEFORE,AFTER,GAP, not {shown(text)}")
