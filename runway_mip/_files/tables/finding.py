"""Makes a table of a file's rows: no title, no footer, and only the rows that are wanted."""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import dropwhile, tee

from runway_mip._files.tables.footer import MOST_FOOTER_ROWS, footer_start
from runway_mip._files.tables.header import HeaderScore, best_header, is_data, opening_rows
from runway_mip._files.tables.selection import Selection, TimeSpelling
from runway_mip._files.tables.table import Row, Table, cell_text, filled, tidy_cell, tidy_rows
from runway_mip._files.text.json_text import refuse_too_many
from runway_mip._files.text.messages import listed
from runway_mip._problem.errors import InputError, shown


@dataclass(frozen=True)
class Wanted:
    """Which table to find in a file, and which of its rows.

    Attributes
    ----------
    header
        Whether the table has one. None lets its first row decide.
    no_header
        The advice for a first row that turns out to be data, if that is to be refused.
    too_many
        The advice for more rows than the limit.
    """

    score: HeaderScore
    sheet: str | None = None
    header: bool | None = True
    no_header: str = ""
    too_many: str = ""
    where: Mapping[str, object] = field(default_factory=dict)
    spelling: TimeSpelling = field(default_factory=TimeSpelling)


def table_from_rows(rows: Iterator[Row], wanted: Wanted, delimiter: str = "") -> Table:
    """Return the table that starts at the best header among the first rows."""
    rows, ahead = tee(rows)
    opening = opening_rows(ahead)
    del ahead
    if not opening:
        raise InputError("every row is empty")
    (points, _), place = best_header(opening, wanted.score)
    top = opening[place]
    starts_with_data = not points and is_data(opening[place:])
    notes = []
    if wanted.header is False or (wanted.header is None and starts_with_data):
        width = max(len(row.cells) for row in opening[place : place + 3])
        header = [str(position + 1) for position in range(width)]
        first, above = top.number, []
        notes += _left_out("title", opening[:place])
    elif starts_with_data and wanted.no_header:
        raise InputError(
            f"there is no header: row {top.number} holds {listed(filled(top))}; {wanted.no_header}"
        )
    else:
        header = list(map(cell_text, top.cells))
        first, above = top.number + 1, [top]
    footer: list[Row] = []
    body = dropwhile(lambda row: row.number < first, rows)
    data = _above_footer(body, above, footer, len(filled(top)))
    selection = Selection(header, wanted.where, wanted.spelling)
    kept: list[Row] = []
    # Tidying is most of the work, so it waits until a row is known to be wanted.
    for row in tidy_rows(filter(selection.may_keep, _fitted(data, header) if delimiter else data)):
        # Pasted exports and printed pages repeat their header.
        if not above or row.cells != top.cells:
            kept.append(row)
            refuse_too_many(len(kept), wanted.too_many)
    kept = selection.settled(kept)
    # A workbook leaves out the empty cells at the end of a row.
    width = max([len(header), *(len(row.cells) for row in kept)])
    for row in kept:
        row.cells.extend([""] * (width - len(row.cells)))
    notes += _left_out("footer", footer)
    return Table(header + [""] * (width - len(header)), kept, delimiter, tuple(notes))


def _above_footer(
    rows: Iterable[Row], above: list[Row], footer: list[Row], width: int
) -> Iterator[Row]:
    """Yield all rows but the footer's, which go into ``footer`` at the end."""
    last: deque[Row] = deque()
    for row in rows:
        last.append(row)
        if len(last) > MOST_FOOTER_ROWS:
            above = [last.popleft()]
            yield above[0]
    tidy = list(tidy_rows([*above, *last]))
    footer += tidy[footer_start(tidy, max(1, len(tidy) - len(last)), width) :]
    yield from (row for row in last if not footer or row.number < footer[0].number)


def _fitted(rows: Iterable[Row], header: list[str]) -> Iterator[Row]:
    """Refuse a row of another width, whose cells may have slipped into the wrong columns."""
    for row in rows:
        if (count := len(row.cells)) == len(header):
            yield row
            continue
        cells = list(map(tidy_cell, row.cells))
        if any(cells[len(header) :]):
            cause = "a cell may hold a delimiter without quotes"
        elif any(cells) and any(header[count:]):
            cause = "the file is cut off, or a delimiter is missing"
        else:
            yield Row(row.number, row.cells[: len(header)])
            continue
        raise InputError(
            f"row {row.number}: the header has {len(header)} cells, but this row {count}: {cause}"
        )


def _left_out(what: str, rows: list[Row]) -> list[str]:
    if not rows:
        return []
    first, last = rows[0].number, rows[-1].number
    place = f"row {first}" if first == last else f"rows {first} to {last}"
    return [f"left out {place} as a {what}: {shown(', '.join(map(cell_text, filled(rows[0]))))}"]
