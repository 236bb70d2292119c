"""Finds a table's header below whatever title it has, or finds that there is none."""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice

from runway_mip._files.tables.dates import parse_dated
from runway_mip._files.tables.numbers import parse_number
from runway_mip._files.tables.table import Cell, Row, cell_text, filled, tidy_rows
from runway_mip._files.tables.times import parse_clock_time
from runway_mip._files.text.words import is_no_value

MOST_TITLE_ROWS = 50

# Says how much the first of some rows looks like the header of the rest.
HeaderScore = Callable[[list[Row]], int]


def opening_rows(rows: Iterable[Row]) -> list[Row]:
    """Return the tidied rows among which a header may be."""
    return list(islice(tidy_rows(rows), MOST_TITLE_ROWS))


def best_header(rows: list[Row], score: HeaderScore) -> tuple[tuple[int, int], int]:
    """Return the merit and the place of the likeliest header: failing all else, a wide row."""

    def merit(place: int) -> tuple[int, int]:
        points = score(rows[place:])
        return points, 0 if points else len(filled(rows[place]))

    place = max(range(len(rows)), key=merit, default=0)
    best = merit(place) if rows else (0, 0)
    # A wide row may be a row of data, below a header or a first flight that has a blank.
    while place and not best[0] and is_data(rows[place:]):
        if 2 * len(filled(rows[place - 1])) <= best[1]:
            break
        place -= 1
    return best, place


def is_data(rows: Sequence[Row]) -> bool:
    """Say whether the first row has numbers and times wherever the rows below it have them."""
    first = rows[0].cells
    texts = list(map(cell_text, filled(rows[0])))
    # pandas heads its columns 0, 1, 2, ...
    if any(texts == list(map(str, range(start, start + len(texts)))) for start in (0, 1)):
        return False
    if not any(map(is_figure, first)):
        return False
    below = [row.cells for row in rows[1:6] if 2 * len(filled(row)) > len(texts)]
    for column, cell in enumerate(first):
        others = [cells[column] for cells in below if column < len(cells) and _has(cells[column])]
        if _has(cell) and not is_figure(cell) and others and all(map(is_figure, others)):
            return False
    return True


def is_figure(cell: Cell) -> bool:
    """Say whether the cell is a number, a time or a date."""
    number = parse_number(cell) if parse_number(cell, ",") is None else 0
    return number is not None or bool(parse_clock_time(cell) or parse_dated(cell))


def _has(cell: Cell) -> bool:
    return cell != "" and not is_no_value(cell)
