"""Finds the table in delimited text or a workbook, below whatever title it has."""

import csv
import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, time, timedelta
from itertools import chain, islice
from typing import NamedTuple

from runway_mip._files.text.json_text import refuse_too_many
from runway_mip._files.text.output import unescape_cell
from runway_mip._problem.errors import InputError

MOST_TITLE_ROWS = 50
MOST_ROWS = 2**20
LONGEST_LINE = 1_000_000

# A workbook's numbers stay numbers, since they have no decimal mark to doubt.
Cell = str | float


class Faulty(str):
    """A cell that holds a spreadsheet's error, which matters only if its column is read."""

    cause: str

    def __new__(cls, text: str, cause: str) -> "Faulty":
        cell = super().__new__(cls, text)
        cell.cause = cause
        return cell


class Row(NamedTuple):
    """A row's cells, and its number as a spreadsheet shows it."""

    number: int
    cells: list[Cell]


# Says how much the first of some rows looks like the header of the rest.
HeaderScore = Callable[[list[Row]], int]


@dataclass(frozen=True)
class Table:
    """A header, and the rows below it that are not empty, each as wide as the header."""

    header: list[str]
    rows: list[Row]
    delimiter: str = ""


def as_cell(value: object) -> Cell:
    """Return a typed value as a number, or else as the text that a CSV file would hold."""
    if isinstance(value, float) or (type(value) is int and abs(value) < 2**53):
        return float(value)
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        sign = "-" if value < timedelta(0) else ""
        return f"{sign}{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(value, list | tuple):
        return json.dumps(value, default=str)
    return "" if value is None else str(value)


def cell_text(cell: Cell) -> str:
    """Return the cell as a spreadsheet would show it."""
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def delimited_table(text: str, score: HeaderScore) -> Table:
    """Return the table, split at whichever delimiter makes the best header."""
    delimiter = max(",;\t|", key=lambda mark: best_header(_opening_rows(text, mark), score)[0])
    return table_from_rows(filled_rows(_split(text, delimiter)), score, delimiter)


def filled_rows(rows: Iterable[Sequence[Cell]]) -> Iterator[Row]:
    """Number the rows, trim their cells, and leave out the empty ones."""
    for number, raw in enumerate(rows, 1):
        if number > MOST_ROWS:
            raise InputError(f"there are more rows than the limit of {MOST_ROWS:,}")
        # Spreadsheets export empty rows by the million, which are not worth trimming.
        if raw.count("") == len(raw):
            continue
        cells = [unescape_cell(cell) if isinstance(cell, str) else cell for cell in raw]
        if cells.count("") < len(cells):
            yield Row(number, cells)


def best_header(rows: list[Row], score: HeaderScore) -> tuple[tuple[int, int], int]:
    """Return the merit and the place of the likeliest header: failing all else, a wide row."""

    def merit(place: int) -> tuple[int, int]:
        points, cells = score(rows[place:]), rows[place].cells
        return points, 0 if points else len(cells) - cells.count("")

    place = max(range(len(rows)), key=merit, default=0)
    return (merit(place) if rows else (0, 0)), place


def table_from_rows(rows: Iterator[Row], score: HeaderScore, delimiter: str = "") -> Table:
    """Return the table that starts at the best header among the first rows."""
    opening = list(islice(rows, MOST_TITLE_ROWS))
    if not opening:
        raise InputError("every row is empty")
    _, place = best_header(opening, score)
    header = [cell_text(cell) for cell in opening[place].cells]
    body: list[Row] = []
    for row in chain(opening[place + 1 :], rows):
        # Pasted exports and printed pages repeat their header.
        if row.cells != opening[place].cells:
            body.append(_fitted(row, header) if delimiter else row)
            refuse_too_many(len(body))
    # A workbook leaves out the empty cells at the end of a row.
    width = max([len(header), *(len(row.cells) for row in body)])
    for row in body:
        row.cells.extend([""] * (width - len(row.cells)))
    return Table(header + [""] * (width - len(header)), body, delimiter)


def _fitted(row: Row, header: list[str]) -> Row:
    """Refuse a row of another width, whose cells may have slipped into the wrong columns."""
    count = len(row.cells)
    if any(row.cells[len(header) :]):
        cause = "a cell may hold a delimiter without quotes"
    elif any(header[count:]):
        cause = "the file is cut off, or a delimiter is missing"
    else:
        return Row(row.number, row.cells[: len(header)])
    raise InputError(
        f"row {row.number}: the header has {len(header)} cells, but this row {count}: {cause}"
    )


def _opening_rows(text: str, delimiter: str) -> list[Row]:
    rows: list[Row] = []
    # A fault may lie in the delimiter. If not, it comes up again when the table is read.
    with suppress(InputError):
        rows.extend(islice(filled_rows(_split(text[:LONGEST_LINE], delimiter)), MOST_TITLE_ROWS))
    return rows


def _split(text: str, delimiter: str) -> Iterator[list[str]]:
    # The reader lets an open quote swallow the rest, so it must still see an empty last line.
    reader = csv.reader(chain(_lines(text), "\n"), delimiter=delimiter, skipinitialspace=True)
    count, previous = 0, None
    try:
        for cells in reader:
            if previous is not None:
                yield previous
            count, previous = count + 1, cells
    except csv.Error:
        raise InputError(f"row {count + 1}: a cell is too long, or a quote is not closed") from None
    if previous:
        raise InputError(f"row {count}: a quote is not closed: the file may be cut off")


def _lines(text: str) -> Iterator[str]:
    pattern = rf"([^\r\n]{{0,{LONGEST_LINE}}})(\r\n?|\n)?"
    for number, match in enumerate(re.finditer(pattern, text), 1):
        if len(match[1]) == LONGEST_LINE:
            raise InputError(f"line {number} reaches the limit of {LONGEST_LINE:,} characters")
        if match[0]:
            yield match[0]
