"""Picks the rows that have given values, such as one airport's on one day."""

import unicodedata
from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import date, datetime
from typing import NamedTuple

from runway_mip._files.tables.columns import column_named
from runway_mip._files.tables.dates import counted_day, parse_dated, sole_order
from runway_mip._files.tables.numbers import Entry, parse_number
from runway_mip._files.tables.table import Cell, Row, as_cell, cell_text, tidy_cell
from runway_mip._files.tables.times import (
    UNIX_FORMATS,
    look_like_unix,
    moment_in,
    parse_clock_time,
    undotted,
    unix_text,
)
from runway_mip._files.text.messages import listed, located
from runway_mip._problem.clock import ORDERS
from runway_mip._problem.errors import InputError, shown


class TimeSpelling(NamedTuple):
    """What the user has said of the list's dates and times.

    ``dated_by`` finds, in a header, the columns that hold the date of each column of clock times.
    """

    order: str | None = None
    time_format: str = "auto"
    dated_by: Callable[[list[str]], Mapping[int, Sequence[int]]] = lambda _: {}


class Selection:
    """Keeps a row if it has one of the wanted values in each of the columns."""

    def __init__(
        self, header: list[str], where: Mapping[str, object], spelling: TimeSpelling
    ) -> None:
        with located("--where"):
            self._tests = [_Test(header, name, value, spelling) for name, value in where.items()]
        for test in self._tests:
            if all(map(parse_dated, test.wanted)):
                test.date_columns = spelling.dated_by(header).get(test.column, ())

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

    def __init__(self, header: list[str], name: str, value: object, spelling: TimeSpelling) -> None:
        column = column_named(header, name)
        if column is None:
            raise InputError("it takes a column, not the row's number")
        values = value if isinstance(value, Collection) and not isinstance(value, str) else [value]
        self.name, self.column = name, column
        self.order, self.time_format = spelling.order, spelling.time_format
        self.wanted = [cell_text(as_cell(one)).strip() for one in values]
        self.wants_times = any(
            parse_dated(text) or self._of_day(text) is not None for text in self.wanted
        )
        self.date_columns: Sequence[int] = ()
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
            self._refuse_two_days(doubtful)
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
        cell = _cell_at(row, self.column)
        if not self.date_columns or self._of_day(cell := tidy_cell(cell)) is None:
            return cell
        day = "-".join(cell_text(tidy_cell(_cell_at(row, at))) for at in self.date_columns)
        dated = parse_dated(day := str(counted_day(day) or day))
        # A workbook's date comes with a midnight.
        day = day[: len(day) - len(dated.time)].rstrip("T ") if dated else day
        return f"{day} {cell_text(undotted(cell)).zfill(4)}"

    def _is_as_typed(self, cell: Cell) -> bool:
        text, number = _folded(cell_text(cell)), parse_number(cell)
        return any(
            text == _folded(wanted) or (number is not None and number == parse_number(wanted))
            for wanted in self.wanted
        )

    def _matches(self, cell: Cell, order: str | None) -> bool:
        if self._is_as_typed(cell):
            return True
        if not self.wants_times:
            return False
        if (time := self._of_day(cell)) is not None:
            return any(time == self._of_day(wanted) for wanted in self.wanted)
        cell = self._dated(cell)
        days = {day for wanted in self.wanted for day in _days(wanted, order, is_whole=True)}
        if not days.isdisjoint(_days(cell, order)):
            return True
        moments = {moment for wanted in self.wanted for moment in _moments(wanted, order)}
        # A moment without a time zone is in the cell's.
        own = _moments(cell, order) if moments else set()
        return not moments.isdisjoint(own | {moment.replace(tzinfo=None) for moment in own})

    def _of_day(self, cell: Cell) -> float | None:
        is_hhmm = self.time_format == "hhmm"
        time = parse_clock_time(undotted(cell) if is_hhmm else cell, bare=is_hhmm)
        return None if time is None else time.seconds

    def _dated(self, cell: Cell) -> Cell:
        """Return a Unix time or a spreadsheet's count of days as the date that it stands for."""
        number, per_second = parse_number(cell) or 0.0, UNIX_FORMATS.get(self.time_format)
        if per_second and look_like_unix([number], per_second):
            return unix_text(number / per_second)
        return str(counted_day(cell) or "") or cell

    def _refuse_two_days(self, hits: list[Cell]) -> None:
        found = {day for cell in hits for day in _days(self._dated(cell), self.order)}
        for wanted in self.wanted:
            if len(days := sorted(map(str, found & _days(wanted, self.order)))) > 1:
                doubt = f"{shown(wanted)} may be {' or '.join(days)}"
                raise InputError(f"--where: {doubt}: write the one that is meant")


def _cell_at(row: Row, column: int) -> Cell:
    return row.cells[column] if column < len(row.cells) else ""


def _folded(text: str) -> str:
    """Drop what two typists would differ in, since a row that fails to match is lost unseen."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split()).rstrip(".")


def _days(cell: Cell, order: str | None, *, is_whole: bool = False) -> set[date | None]:
    """Return the days that the cell may mean. A whole day has no time after it."""
    dated = parse_dated(cell)
    if dated is None or (is_whole and dated.time):
        return set()
    return {dated.day(order)} - {None} if order else set(dated.days.values())


def _moments(cell: Cell, order: str | None) -> set[datetime]:
    return {moment for one in ([order] if order else ORDERS) if (moment := moment_in(cell, one))}


def _has_one_reading(cell: Cell) -> bool:
    return len(_days(cell, None)) <= 1
