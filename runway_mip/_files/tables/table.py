"""Cells, rows and tables, whether they came from text, a workbook or a frame."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from typing import NamedTuple

from runway_mip._files.text.output import unescape_cell
from runway_mip._problem.errors import InputError

MOST_ROWS = 2**20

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


@dataclass(frozen=True)
class Table:
    """A header, and the rows below it that are not empty, each as wide as the header.

    Attributes
    ----------
    notes
        What the user should hear about lines that were left out.
    positions
        Each column's number from 1, if empty ones were left out.
    """

    header: list[str]
    rows: list[Row]
    delimiter: str = ""
    notes: tuple[str, ...] = ()
    positions: Sequence[int] = ()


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


def filled(row: Row) -> list[Cell]:
    """Return the cells that are not blank."""
    return [cell for cell in row.cells if cell != ""]


def refuse_far_row(number: int) -> None:
    """Raise if a row of that number is past the limit."""
    if number > MOST_ROWS:
        raise InputError(f"there are more rows than the limit of {MOST_ROWS:,}")


def numbered_rows(rows: Iterable[Sequence[Cell]]) -> Iterator[Row]:
    """Number the rows, and leave out the empty ones."""
    for number, cells in enumerate(rows, 1):
        refuse_far_row(number)
        # A row of zeros is not empty, but counting is the slower test.
        if any(cells) or cells.count("") < len(cells):
            yield Row(number, list(cells))


def tidy_cell(cell: Cell) -> Cell:
    """Return the cell without its padding, or its guard against being run as a formula."""
    return unescape_cell(cell) if type(cell) is str else cell


def tidy_rows(rows: Iterable[Row]) -> Iterator[Row]:
    """Tidy the cells, and leave out the rows that held only padding."""
    for number, raw in rows:
        cells = list(map(tidy_cell, raw))
        if cells.count("") < len(cells):
            yield Row(number, cells)
