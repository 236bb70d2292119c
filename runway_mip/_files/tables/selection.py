"""Picks the rows that have given values, such as one airport's on one day."""

import unicodedata
from collections.abc import Collection, Mapping
from datetime import date

from runway_mip._files.tables.columns import column_named
from runway_mip._files.tables.dates import parse_dated, sole_order
from runway_mip._files.tables.numbers import Entry, parse_number
from runway_mip._files.tables.table import Cell, Row, as_cell, cell_text, tidy_cell
from runway_mip._files.text.messages import listed, located
from runway_mip._problem.errors import InputError, shown


class Selection:
    """Keeps a row if it has one of the wanted values in each of the columns."""

    def __init__(self, header: list[str], where: Mapping[str, object], order: str | None) -> None:
        with located("--where"):
            self._tests = [_Test(header, name, value, order) for name, value in where.items()]

    def may_keep(self, row: Row) -> bool:
        """Judge a row, tidy or not. A date that may be the wanted one passes, until `settled`."""
        # Every test sees every row, since only a whole column shows the order of its dates.
        is_kept = True
        for test in self._tests:
            is_kept &= test.may_match(row)
        return is_kept

    def settled(self, rows: list[Row]) -> list[Row]:
        """Return those of the rows that passed which still match, now that all have been seen."""
        for test in self._tests:
            rows = test.settled(rows)
        if self._tests and not rows:
            for test in self._tests:
                test.refuse_no_match()
            raise InputError("no row has all the values of --where at once")
        return rows


class _Test:
    """One column's values. A year of rows has few different cells, so each is judged once."""

    def __init__(self, header: list[str], name: str, value: object, order: str | None) -> None:
        column = column_named(header, name)
        if column is None:
            raise InputError("it takes a column, not the row's number")
        values = value if isinstance(value, Collection) and not isinstance(value, str) else [value]
        self.name, self.column, self.order = name, column, order
        self.wanted = [cell_text(as_cell(one)).strip() for one in values]
        self.verdicts: dict[Cell, bool] = {}
        self.first_rows: dict[Cell, int] = {}

    def may_match(self, row: Row) -> bool:
        cell = self._cell(row)
        verdict = self.verdicts.get(cell)
        if verdict is None:
            verdict = self.verdicts[cell] = self._matches(tidy_cell(cell), self.order)
            self.first_rows[cell] = row.number
        return verdict

    def settled(self, rows: list[Row]) -> list[Row]:
        hits = {self._cell(row) for row in rows}
        doubtful = [cell for cell in hits if not self._is_as_typed(cell)]
        if self.order or all(map(_has_one_reading, doubtful)):
            return rows
        seen = (Entry(row, self.name, tidy_cell(cell)) for cell, row in self.first_rows.items())
        order = sole_order(seen)
        right = {cell for cell in hits if self._matches(cell, order)}
        return [row for row in rows if self._cell(row) in right]

    def refuse_no_match(self) -> None:
        if not any(self.verdicts.values()):
            has = listed([cell_text(tidy_cell(cell)) for cell in self.verdicts], most=8)
            raise InputError(
                f"no row has {' or '.join(map(shown, self.wanted))} under {shown(self.name)}"
                + (f", which has {has}" if has else "")
            )

    def _cell(self, row: Row) -> Cell:
        return row.cells[self.column] if self.column < len(row.cells) else ""

    def _is_as_typed(self, cell: Cell) -> bool:
        text, number = _folded(cell_text(cell)), parse_number(cell)
        return any(
            text == _folded(wanted) or (number is not None and number == parse_number(wanted))
            for wanted in self.wanted
        )

    def _matches(self, cell: Cell, order: str | None) -> bool:
        if self._is_as_typed(cell):
            return True
        days = {day for wanted in self.wanted for day in _days(wanted, order, is_whole=True)}
        return bool(days) and not days.isdisjoint(_days(cell, order))


def _folded(text: str) -> str:
    """Drop what two typists would differ in, since a row that fails to match is lost unseen."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split()).rstrip(".")


def _days(cell: Cell, order: str | None, *, is_whole: bool = False) -> set[date | None]:
    """Return the days that the cell may mean. A whole day has no time after it."""
    dated = parse_dated(cell)
    if dated is None or (is_whole and dated.time):
        return set()
    return {dated.day(order)} - {None} if order else set(dated.days.values())


def _has_one_reading(cell: Cell) -> bool:
    return len(_days(cell, None)) <= 1
