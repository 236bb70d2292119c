"""Splits text into rows and cells, at whichever delimiter it has."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice

from runway_mip._files.tables.finding import Wanted, table_from_rows
from runway_mip._files.tables.header import MOST_TITLE_ROWS, best_header
from runway_mip._files.tables.table import Row, Table, numbered_rows, tidy_rows
from runway_mip._problem.errors import InputError

LONGEST_LINE = 1_000_000

_PIECE = 2**16
_LINE_END = re.compile(r"[\r\n]")


def delimited_table(text: str, wanted: Wanted) -> Table:
    """Return the table, split at whichever delimiter makes the best header, or else at spaces."""
    merits = {mark: best_header(_opening_rows(text, mark), wanted.score)[0] for mark in ",;\t|"}
    delimiter = max(merits, key=lambda mark: merits[mark])
    if merits[delimiter] <= (0, 1):
        delimiter = " "
    return table_from_rows(numbered_rows(_split(text, delimiter)), wanted, delimiter)


def _opening_rows(text: str, delimiter: str) -> list[Row]:
    rows: list[Row] = []
    # A fault may lie in the delimiter. If not, it comes up again when the table is read.
    with suppress(InputError):
        split = numbered_rows(_split(text[:LONGEST_LINE], delimiter))
        rows.extend(islice(tidy_rows(split), MOST_TITLE_ROWS))
    return rows


def _split(text: str, delimiter: str) -> Iterator[list[str]]:
    # The reader lets an open quote swallow the rest, so it must still see an empty last line.
    lines = _lines(text) if delimiter != " " else (line.strip() + "\n" for line in _lines(text))
    reader = csv.reader(chain(lines, "\n"), delimiter=delimiter, skipinitialspace=True)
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
    number, start = 0, 0
    # A stream holds four bytes a letter, so it gets only a piece of the text at a time.
    while start < len(text):
        match = _LINE_END.search(text, start + _PIECE, start + _PIECE + LONGEST_LINE)
        end = match.end() if match else start + _PIECE + LONGEST_LINE
        if text[end - 1 : end + 1] == "\r\n":
            end += 1
        for line in io.StringIO(text[start:end], newline=""):
            number += 1
            if len(line) >= LONGEST_LINE and len(line.rstrip("\r\n")) >= LONGEST_LINE:
                raise InputError(f"line {number} reaches the limit of {LONGEST_LINE:,} characters")
            yield line
        start = end
