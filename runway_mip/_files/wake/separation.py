"""Gives an instance a separation table: the FAA's, or a matrix from a file."""

from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import replace
from pathlib import Path

from runway_mip._files.reading import table_in
from runway_mip._files.tables.columns import report_ignored, unused_headers
from runway_mip._files.tables.numbers import Entry, decimal_mark, number_in, parse_number
from runway_mip._files.tables.table import Row, Table, cell_text
from runway_mip._files.text.content import load
from runway_mip._files.text.messages import FilePath, as_path, located, warn
from runway_mip._files.text.words import plain
from runway_mip._files.wake.faa import with_faa_separation
from runway_mip._problem.errors import InputError, as_number, shown
from runway_mip._problem.instance import Instance

# No aircraft waits this many minutes behind another, but all wait this many seconds.
_LOOKS_LIKE_SECONDS = 30


def with_separation(instance: Instance, table: FilePath) -> Instance:
    """Return the instance with another separation table.

    Parameters
    ----------
    table
        ``"faa"``, for the FAA's times by operation and weight class, which are for research and
        not for operational use. Or the path of a matrix in CSV, TSV or xlsx, in the instance's
        time unit, with a row for each leading class and a column for each following one.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"with_separation needs an Instance, not {shown(instance)}")
    if isinstance(table, str) and table.lower() == "faa":
        return with_faa_separation(instance)
    path = as_path(table)
    classes = {flight.flight_class for flight in instance.flights if flight.flight_class}
    with located(path):
        separation = _read_matrix(path, classes)
        instance = replace(instance, separation=separation)
    times = [time for row in separation.values() for time in row.values() if time > 0]
    if instance.time_unit == "min" and min(times, default=0) >= _LOOKS_LIKE_SECONDS:
        warn(path, "the times look like seconds, but were read in minutes, the instance's unit")
    return instance


def _read_matrix(path: Path, classes: Collection[str]) -> dict[str, dict[str, float]]:
    content = load(path)
    if content.format == "json":
        raise InputError("a separation file is a matrix in CSV, TSV or xlsx, not JSON")
    table = table_in(content, lambda rows: _label_column(rows)[0])
    matches, label_column = _label_column([Row(0, list(table.header)), *table.rows])
    if not matches:
        raise InputError("the header must name the classes, and each row must start with one")
    labels = [cell_text(row.cells[label_column]) for row in table.rows]
    class_of = _class_finder(labels, classes)
    columns = _follower_columns(table, label_column, class_of)
    entries = [
        [
            Entry(row.number, name, row.cells[at])
            for name, at in columns.items()
            if row.cells[at] != ""
        ]
        for row in table.rows
    ]
    decimal = decimal_mark((entry for row in entries for entry in row), table.delimiter)
    separation: dict[str, dict[str, float]] = {}
    for row, label, times in zip(table.rows, labels, entries, strict=True):
        with located(f"row {row.number}"):
            leader = class_of(label)
            if leader is None or leader in separation:
                raise InputError(f"the class {shown(label)} is {'repeated' if label else 'blank'}")
            separation[leader] = {entry.field: _time(entry, decimal) for entry in times}
    used = {"": [label_column, *columns.values(), None]}
    report_ignored(str(path), unused_headers(table, used))
    return separation


def _label_column(rows: list[Row]) -> tuple[int, int]:
    """Return how many of the first row's names head the rows below, and in which column."""
    header = [plain(cell_text(cell)) for cell in rows[0].cells]

    def matches(column: int) -> int:
        labels = {
            plain(cell_text(row.cells[column])) for row in rows[1:] if len(row.cells) > column
        }
        return len((labels - {""}) & {*header[:column], *header[column + 1 :]})

    # The labels are words, or else numbers in the first column that is filled.
    filled = {at: cell for row in rows[1:2] for at, cell in enumerate(row.cells) if cell != ""}
    words = [at for at, cell in filled.items() if parse_number(str(cell).replace(",", ".")) is None]
    best = max([min(filled, default=0), *words[:8]], key=matches)
    return matches(best), best


def _class_finder(labels: list[str], classes: Collection[str]) -> Callable[[str], str | None]:
    """Return a function from a name, as typed, to the class as the flights spell it."""
    spellings = {plain(name): name for name in (*labels, *sorted(classes)) if name}
    # Classes that differ only in case or punctuation must be typed exactly.
    alike = Counter(map(plain, labels))
    exact = {*classes, *(label for label in labels if label and alike[plain(label)] > 1)}
    return lambda name: name if name in exact else spellings.get(plain(name))


def _follower_columns(
    table: Table, label_column: int, class_of: Callable[[str], str | None]
) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, text in enumerate(table.header):
        if column != label_column and (follower := class_of(text)):
            if follower in columns:
                raise InputError(f"the class {shown(text)} is repeated in the header")
            columns[follower] = column
    return columns


def _time(entry: Entry, decimal: str) -> float:
    what = f"the time before {shown(entry.field)}"
    return as_number(number_in(entry.cell, what, decimal), what, least=0)
