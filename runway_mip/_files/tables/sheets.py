"""Reads the cells of an xlsx workbook as a spreadsheet shows them."""

import io
import re
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from functools import cached_property
from itertools import islice
from typing import Any

import openpyxl
from openpyxl.reader.excel import ExcelReader
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.escape import unescape

from runway_mip._files.tables.header import is_figure
from runway_mip._files.tables.table import Cell, Faulty, Row, as_cell, numbered_rows

# Excel keeps a time past 24:00 as a date, counted from the start of the workbook's calendar.
_DAY_ZERO = {1899: datetime(1899, 12, 31), 1904: datetime(1904, 1, 1)}
_MERGE = re.compile(rb"mergeCell\s+ref=[\"']([A-Z]+\d+:[A-Z]+\d+)")
_RECALCULATES = re.compile(rb"fullCalcOnLoad=[\"'](1|true)")


class Workbook:
    """Opens a workbook twice, since openpyxl gives either the formulas or their values."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._reader = ExcelReader(io.BytesIO(data), read_only=True)
        self._reader.read()
        self._formulas = self._reader.wb
        self._day_zero = _DAY_ZERO[self._formulas.epoch.year]
        self.names = [sheet.title for sheet in self._formulas.worksheets]
        self.visible = [
            name for name in self.names if self._formulas[name].sheet_state == "visible"
        ]

    def rows(self, sheet: str) -> Iterator[Row]:
        """Yield the rows that have a value of their own, with those of merged cells filled in."""
        merges = sorted(self._merges(sheet), key=lambda merge: -merge[1])
        active: list[tuple[int, int, int, Cell]] = []
        width = 0
        for row in numbered_rows(self._cells(sheet)):
            width = max(width, len(row.cells))
            while merges and merges[-1][1] <= row.number:
                left, top, right, bottom = merges.pop()
                if top == row.number and left <= len(row.cells):
                    value = row.cells[left - 1]
                    # Words that span columns are a title or a note, and belong to none of them.
                    active.append((left, right if is_figure(value) else left, bottom, value))
            active = [merge for merge in active if merge[2] >= row.number]
            for left, right, _, value in active:
                end = min(right, width)
                row.cells.extend([""] * (end - len(row.cells)))
                row.cells[left - 1 : end] = [value] * (end - left + 1)
            yield row

    @cached_property
    def _values(self) -> openpyxl.Workbook:
        return openpyxl.load_workbook(io.BytesIO(self._data), read_only=True, data_only=True)

    def _merges(self, sheet: str) -> Iterator[Any]:
        # openpyxl gives merges only if it holds every cell in memory.
        for entry, part in self._reader.parser.find_sheets():
            if entry.name == sheet:
                for match in _MERGE.finditer(self._reader.archive.read(part.target)):
                    yield range_boundaries(match[1].decode())

    def _cells(self, sheet: str) -> Iterator[list[Cell]]:
        placeholders: set[int] | None = None
        for formulas, values in self._formulas_and_values(sheet):
            cells = [self._cell(value) for value in values]
            for column, formula in enumerate(formulas if formulas is not values else ()):
                value = values[column]
                if formula.data_type != "f" or not _is_zero(value.value):
                    continue
                if placeholders is None:
                    placeholders = self._placeholder_columns(sheet)
                if column in placeholders or (value.value is None and value.data_type == "n"):
                    cells[column] = Faulty(
                        "=",
                        f"the formula in {formula.coordinate} has no stored value: "
                        "open the workbook in a spreadsheet and save it",
                    )
            yield cells

    def _placeholder_columns(self, sheet: str) -> set[int]:
        """Return the columns whose formulas all hold 0, if the workbook asks to be computed.

        That is how a library writes a formula whose value it does not know.
        """
        part = self._reader.archive.read(self._reader.parser.workbook_part_name)
        if not _RECALCULATES.search(part):
            return set()
        is_computed: dict[int, bool] = {}
        for formulas, values in self._formulas_and_values(sheet):
            for column, (formula, value) in enumerate(zip(formulas, values, strict=True)):
                if formula.data_type == "f":
                    is_computed[column] = is_computed.get(column) or not _is_zero(value.value)
        return {column for column, computed in is_computed.items() if not computed}

    def _formulas_and_values(self, sheet: str) -> Iterator[tuple[Any, Any]]:
        value_rows, consumed = None, 0
        for index, row in enumerate(_all_rows(self._formulas[sheet])):
            if not any(cell.data_type == "f" for cell in row):
                yield row, row
                continue
            value_rows = value_rows or _all_rows(self._values[sheet])
            yield row, next(islice(value_rows, index - consumed, None))
            consumed = index + 1

    def _cell(self, cell: Any) -> Cell:
        value = cell.value
        if cell.data_type == "e" and value:
            return Faulty(value, f"the cell {cell.coordinate} holds the error {value!r}")
        if isinstance(value, datetime) and timedelta(0) <= value - self._day_zero <= timedelta(366):
            value -= self._day_zero
        if isinstance(value, time | timedelta):
            text = str(as_cell(value))
            # Shown as 2:30, it leaves the same doubt about hours and minutes as it would in text.
            shows_seconds = "s" in re.sub(r"\[\$.*?]", "", cell.number_format).lower()
            return text if shows_seconds else re.sub(r"(:\d\d):00(\.0+)?$", r"\1", text)
        if type(value) is int and re.fullmatch("00+", cell.number_format or ""):
            return str(value).zfill(len(cell.number_format))
        return unescape(value) if isinstance(value, str) else as_cell(value)


def _is_zero(value: object) -> bool:
    """Say whether a value is blank or 0, in whichever format it is shown."""
    return not value or value == time(0)


def _all_rows(sheet: Any) -> Iterator[Any]:
    # Some programs state a smaller size than the sheet has, which would hide rows.
    sheet.reset_dimensions()
    yield from sheet.iter_rows()
