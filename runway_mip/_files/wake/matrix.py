"""Reads a user's own separation table: a matrix with a row and a column for each class."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from pathlib import Path

from runway_mip._files.tables.columns import report_ignored, unused_headers
from runway_mip._files.tables.finding import Wanted
from runway_mip._files.tables.loading import table_in
from runway_mip._files.tables.numbers import Entry, decimal_mark, number_in, parse_number
from runway_mip._files.tables.table import Cell, Faulty, Row, Table, cell_text
from runway_mip._files.text.content import load
from runway_mip._files.text.messages import located, warn
from runway_mip._files.text.words import is_no_value, plain
from runway_mip._problem.errors import InputError, as_number, shown
from runway_mip._problem.flight import Flight
from runway_mip._problem.separation import Separation

ROW_ROLES = ("lead", "follow")

_LEADER = r"lead|preced|ahead|front|l[ií]der"
_FOLLOWER = r"follow|trail|succeed|behind|seguidor|siguiente"


def read_matrix(
    path: Path, classes: Collection[str], minimum: float | None, rows: str | None
) -> dict[str, dict[str, float]]:
    """Return ``{leader: {follower: time}}``, with the classes spelt as the flights spell them."""
    table = table_in(load(path), Wanted(lambda rows: _label_column(rows)[0]))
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
            if not _is_blank(row.cells[at])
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
            blanks = {} if minimum is None else dict.fromkeys(columns, minimum)
            separation[leader] = blanks | {entry.field: _time(entry, decimal) for entry in times}
    used = {"": [label_column, *columns.values(), None]}
    report_ignored(str(path), unused_headers(table, used))
    if (rows or _role_of_rows(table.header[label_column], path)) == "lead":
        return separation
    return {
        leader: {follower: row[leader] for follower, row in separation.items() if leader in row}
        for leader in columns
    }


def refuse_blanks(table: Separation, flights: Sequence[Flight]) -> None:
    """Raise if two of the flights need a time that the table leaves blank."""
    counts = Counter(flight.flight_class or "" for flight in flights)
    for leader in counts:
        for follower, count in counts.items():
            if follower not in table[leader] and (leader != follower or count > 1):
                flight = next(flight for flight in flights if flight.flight_class == follower)
                raise InputError(
                    f"flight {shown(flight.id)}: the separation table has no time for its class "
                    f"{shown(follower)} behind {shown(leader)}: fill it in, or give the time for "
                    "blank cells with --separation-minimum"
                )


def _role_of_rows(corner: str, path: Path) -> str:
    """Read the corner, in which a backslash has the rows on its left."""
    follower = re.search(_FOLLOWER, corner, re.IGNORECASE)
    if follower is None or re.search(_LEADER, corner[: follower.start()], re.IGNORECASE):
        return "lead"
    left, backslash, _ = corner.partition("\\")
    if not backslash:
        raise InputError(
            f"the corner says {shown(corner)}, so the rows may follow: "
            "give --separation-rows follow or --separation-rows lead"
        )
    if follower.start() > len(left):
        return "lead"
    warn(path, f"the corner says {shown(corner)}, so the rows were read as the followers")
    return "follow"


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


def _is_blank(cell: Cell) -> bool:
    return cell == "" or (is_no_value(cell) and not isinstance(cell, Faulty))


def _time(entry: Entry, decimal: str) -> float:
    if isinstance(entry.cell, Faulty):
        raise InputError(entry.cell.cause)
    what = f"the time before {shown(entry.field)}"
    return as_number(number_in(entry.cell, what, decimal), what, least=0)
