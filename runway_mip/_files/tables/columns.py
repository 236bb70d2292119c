"""Finds which columns of a table hold which fields."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from runway_mip._files.tables.table import Cell, Row, Table, cell_text
from runway_mip._files.text.messages import listed, suggestion, warn
from runway_mip._files.text.words import plain
from runway_mip._problem.errors import InputError, shown

ROW_NUMBER = "#"


class Record(NamedTuple):
    """A row's number, and its cells that are not blank, by field."""

    row: int
    cells: dict[str, Cell]


@dataclass(frozen=True)
class Layout:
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
        return len(known & {plain(cell_text(cell)) for cell in rows[0].cells})

    def find(self, header: list[str]) -> dict[str, list[int | None]]:
        """Return the columns of each field that the table has. None is the row's number."""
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


def records(table: Table, columns: Mapping[str, list[int | None]]) -> list[Record]:
    """Return each row's cells by field."""
    return [
        Record(
            row.number,
            {name: cell for name, at in columns.items() if (cell := _joined(row, at)) != ""},
        )
        for row in table.rows
    ]


def unused_headers(table: Table, columns: Mapping[str, list[int | None]]) -> list[str]:
    """Return the names of the columns that hold something, but no field."""
    used = {column for found in columns.values() for column in found}
    return [
        text or f"column {column + 1}"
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
    return [_column_named(header, part) for part in parts]


def _column_named(header: list[str], name: str) -> int | None:
    exact = [column for column, text in enumerate(header) if text == name]
    alike = exact or [column for column, text in enumerate(header) if plain(text) == plain(name)]
    if len(alike) > 1:
        raise InputError(f"{len(alike)} columns are named {shown(name)}")
    if not alike and name != ROW_NUMBER:
        hint = suggestion(name, header) or f"; the header has {listed(header, 30)}"
        raise InputError(f"there is no column {shown(name)}{hint}")
    return alike[0] if alike else None


def _joined(row: Row, columns: list[int | None]) -> Cell:
    cells = [str(row.number) if column is None else row.cells[column] for column in columns]
    return cells[0] if len(cells) == 1 else "-".join(filter(None, map(cell_text, cells)))
