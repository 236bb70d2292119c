"""Finds which columns of a table hold which fields."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from runway_mip._files.tables.header import is_data
from runway_mip._files.tables.numbers import Entry
from runway_mip._files.tables.table import Cell, Faulty, Row, Table, cell_text
from runway_mip._files.text.messages import listed, suggestion, warn
from runway_mip._files.text.words import plain
from runway_mip._problem.errors import InputError, shown

ROW_NUMBER = "#"

# The columns of each field. None is the row's number.
Columns = dict[str, list[int | None]]


class Record(NamedTuple):
    """A row's number, and its cells that are not blank, by field."""

    row: int
    cells: dict[str, Cell]


@dataclass(frozen=True)
class Schema:
    """The fields that a kind of table has.

    Attributes
    ----------
    fields
        Each is found under its own name, in any case and with any spaces or accents.
    synonyms
        Other headers, in plain form, with the field that each stands for.
    chosen
        The user's own header for a field: several joined by ``+``, or none if it is blank.
    """

    fields: Sequence[str]
    synonyms: Mapping[str, str] = field(default_factory=dict)
    chosen: Mapping[str, str] = field(default_factory=dict)

    def score(self, rows: list[Row]) -> int:
        """Count the known headers in the first row."""
        parts = [part for header in self.chosen.values() for part in (header, *header.split("+"))]
        known = {*map(plain, [*self.fields, *parts]), *self.synonyms} - {""}
        found = known & {plain(cell_text(cell)) for cell in rows[0].cells}
        # A column's position, or a value taken for its header, must not make a flight the header.
        is_own = not found.isdisjoint([*map(plain, self.fields), *self.synonyms])
        return 0 if found and not is_own and is_data(rows) else len(found)

    def find(self, header: list[str]) -> Columns:
        """Return the columns of each field that the table has."""
        found = {name: _chosen_columns(header, text) for name, text in self.chosen.items() if text}
        fields = {**self.synonyms, **{plain(name): name for name in self.fields}}
        for column, text in enumerate(header):
            name = fields.get(plain(text))
            if name is None or name in self.chosen:
                continue
            if name in found:
                raise InputError(f"two columns hold {name}: the second is number {column + 1}")
            found[name] = [column]
        return found


def records(table: Table, columns: Columns) -> list[Record]:
    """Return each row's cells by field."""
    return [
        Record(
            row.number,
            {name: cell for name, at in columns.items() if (cell := _joined(row, at)) != ""},
        )
        for row in table.rows
    ]


def refuse_faulty(rows: Sequence[Record], but: str = "") -> None:
    """Raise at the first row that holds a spreadsheet's error, other than the one given."""
    for row, cells in rows:
        faults = [cell for cell in cells.values() if isinstance(cell, Faulty)]
        if any(cell != but for cell in faults):
            raise InputError(f"row {row}: {'; '.join(dict.fromkeys(c.cause for c in faults))}")


def entries(rows: Sequence[Record], fields: Sequence[str]) -> list[Entry]:
    """Return the cells of these fields, row by row."""
    return [
        Entry(row, name, cells[name]) for row, cells in rows for name in fields if name in cells
    ]


def rewritten(
    rows: Sequence[Record], fields: Sequence[str], rewrite: Callable[[Entry], Cell]
) -> list[Record]:
    """Return the rows with each cell of these fields rewritten."""
    return [
        Record(r.row, r.cells | {entry.field: rewrite(entry) for entry in entries([r], fields)})
        for r in rows
    ]


def unused_headers(table: Table, columns: Columns) -> list[str]:
    """Return the names of the columns that hold something, but no field."""
    return [name for _, name in unused_columns(table, columns)]


def unused_columns(table: Table, columns: Columns) -> list[tuple[int, str]]:
    """Return the places and the names of those columns."""
    used = {column for found in columns.values() for column in found}
    return [
        (column, text or f"column {table.positions[column] if table.positions else column + 1}")
        for column, text in enumerate(table.header)
        if column not in used and (text or any(row.cells[column] != "" for row in table.rows))
    ]


def report_ignored(source: str, headers: Sequence[str]) -> None:
    """Name the ignored columns, once."""
    if headers:
        warn(source, f"ignored columns: {listed(headers, most=30)}")


def missing_column(what: str, header: list[str], fix: str = "") -> InputError:
    """Return the error for a column that is not there."""
    return InputError(f"there is no column for {what}; the header has {listed(header, 30)}{fix}")


def _chosen_columns(header: list[str], text: str) -> list[int | None]:
    parts = [text] if text in header else [part.strip() for part in text.split("+")]
    return [column_named(header, part) for part in parts]


def column_named(header: list[str], name: str) -> int | None:
    """Return the column with that header, or else at that position. None is the row's number."""
    exact = [column for column, text in enumerate(header) if text == name]
    alike = exact or [column for column, text in enumerate(header) if plain(text) == plain(name)]
    if len(alike) > 1:
        raise InputError(f"{len(alike)} columns are named {shown(name)}")
    if not alike and name in map(str, range(1, len(header) + 1)):
        return int(name) - 1
    if not alike and name != ROW_NUMBER:
        hint = suggestion(name, header) or f"; the header has {listed(header, 30)}"
        raise InputError(f"there is no column {shown(name)}{hint}")
    return alike[0] if alike else None


def _joined(row: Row, columns: list[int | None]) -> Cell:
    cells = [str(row.number) if column is None else row.cells[column] for column in columns]
    if faults := [cell for cell in cells if isinstance(cell, Faulty)]:
        return faults[0]
    return cells[0] if len(cells) == 1 else "-".join(filter(None, map(cell_text, cells)))
