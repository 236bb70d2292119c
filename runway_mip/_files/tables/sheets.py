"""Reads the rows of an xlsx workbook as a spreadsheet shows them."""

import io
import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import cast
from xml.etree.ElementTree import Element

from openpyxl.reader.excel import ExcelReader
from openpyxl.utils.cell import column_index_from_string, get_column_letter, range_boundaries
from openpyxl.xml.constants import ARC_STYLE, SHARED_STRINGS

from runway_mip._files.tables.header import is_figure
from runway_mip._files.tables.sheet_cells import (
    FORMULA,
    INLINE,
    ROWS,
    VALUE,
    Values,
    children,
    number_formats,
    shared_strings,
    text_in,
)
from runway_mip._files.tables.table import Cell, Faulty, Row, refuse_far_row

_MERGE = re.compile(rb"mergeCell\s+ref=[\"']([A-Z]+\d+:[A-Z]+\d+)")
_FAR_COLUMN = re.compile(rb" r=[\"']([A-Z]{2,3})\d")
_RECALCULATES = re.compile(rb"fullCalcOnLoad=[\"'](1|true)")
_LAST_COLUMN = 16_384
# More empty columns than this in a run are closed up, or one stray cell would widen every row.
_WIDEST_GAP = 26
_DIGITS = "0123456789"

_Range = tuple[int, int, int, int]


class Workbook:
    """A workbook's sheets, and what their cells share."""

    def __init__(self, data: bytes) -> None:
        reader = ExcelReader(io.BytesIO(data), read_only=True)
        reader.read_manifest()
        reader.read_workbook()
        self._archive = archive = reader.archive
        sheets = [
            (sheet, part.target)
            for sheet, part in reader.parser.find_sheets()
            if part.target in reader.valid_files and "chartsheet" not in part.Type
        ]
        self._parts = {sheet.name: part for sheet, part in sheets}
        self.names = list(self._parts)
        self.visible = [sheet.name for sheet, _ in sheets if sheet.state == "visible"]
        shared = next((p for p in reader.package.Override if p.ContentType == SHARED_STRINGS), None)
        strings = shared_strings(archive.read(shared.PartName[1:])) if shared else []
        formats = number_formats(archive.read(ARC_STYLE)) if ARC_STYLE in reader.valid_files else []
        self._values = Values(strings, formats, reader.wb.epoch)
        settings = archive.read(reader.parser.workbook_part_name)
        self._recalculates = _RECALCULATES.search(settings) is not None

    def sheet(self, name: str) -> "Sheet":
        """Return the sheet of that name."""
        return Sheet(self._archive.read(self._parts[name]), self._values, self._recalculates)


class Sheet:
    """One sheet. ``columns`` has the number, from 1, of the column at each place in a row."""

    def __init__(self, xml: bytes, values: Values, recalculates: bool) -> None:
        self._xml, self._recalculates = xml, recalculates
        self._shown = lru_cache(maxsize=2**16)(values.shown)
        self._placeholders: set[int] | None = None
        far = {column_index_from_string(name.decode()) for name in set(_FAR_COLUMN.findall(xml))}
        used = sorted({_WIDEST_GAP, *far})
        gaps = (range(a + 1, b) for a, b in pairwise(used) if b - a > _WIDEST_GAP)
        self.columns = sorted(set(range(1, _LAST_COLUMN + 1)).difference(*gaps))
        self._places = {get_column_letter(n): place for place, n in enumerate(self.columns)}

    def rows(self) -> Iterator[Row]:
        """Yield the rows that have a value of their own, with those of merged cells filled in."""
        # Each range has both its corners, so none of its four numbers is None.
        found = (cast("_Range", range_boundaries(r.decode())) for r in _MERGE.findall(self._xml))
        merges = sorted(found, key=lambda merge: -merge[1])
        active: list[tuple[int, int, int, Cell]] = []
        width = 0
        for row in self._own_rows():
            width = max(width, len(row.cells))
            while merges and merges[-1][1] <= row.number:
                left, top, right, bottom = merges.pop()
                left, right = bisect_left(self.columns, left), bisect_right(self.columns, right)
                if top == row.number and left < len(row.cells):
                    value = row.cells[left]
                    # Words that span columns are a title or a note, and belong to none of them.
                    active.append((left, right if is_figure(value) else left + 1, bottom, value))
            active = [merge for merge in active if merge[2] >= row.number]
            for left, right, _, value in active:
                end = min(right, width)
                row.cells.extend([""] * (end - len(row.cells)))
                row.cells[left:end] = [value] * (end - left)
            yield row

    def _own_rows(self) -> Iterator[Row]:
        for number, row in self._elements():
            cells: list[Cell] = []
            for place, element in self._placed(row):
                if (cell := self._cell(element, place, number)) != "":
                    if place != len(cells):
                        cells.extend([""] * (place + 1 - len(cells)))
                        cells[place] = cell
                    else:
                        cells.append(cell)
            if cells:
                yield Row(number, cells)

    def _elements(self) -> Iterator[tuple[int, Element]]:
        number = 0
        for row in children(self._xml, ROWS):
            number = int(float(row.get("r", number + 1)))
            refuse_far_row(number)
            yield number, row

    def _placed(self, row: Element) -> Iterator[tuple[int, Element]]:
        place, places = -1, self._places
        for cell in row:
            name = cell.get("r")
            place = place + 1 if name is None else places[name.rstrip(_DIGITS)]
            yield place, cell

    def _cell(self, element: Element, place: int, number: int) -> Cell:
        kind, text = element.get("t", "n"), element.findtext(VALUE)
        if kind == "inlineStr" and (inline := element.find(INLINE)) is not None:
            return text_in(inline)
        is_suspect = element.find(FORMULA) is not None and _is_zero(kind, text)
        if is_suspect and ((kind == "n" and not text) or place in self._placeholder_columns()):
            cause = "has no stored value: open the workbook in a spreadsheet and save it"
            return Faulty("=", f"the formula in {self._name(place, number)} {cause}")
        cell = self._shown(kind, element.get("s", "0"), text) if text else ""
        if cell is None:
            error = text if text and kind == "e" else "#VALUE!"
            return Faulty(error, f"the cell {self._name(place, number)} holds the error {error!r}")
        return cell

    def _name(self, place: int, number: int) -> str:
        return f"{get_column_letter(self.columns[place])}{number}"

    def _placeholder_columns(self) -> set[int]:
        """Return the columns whose formulas all hold 0, if the workbook asks to be computed.

        That is how a library writes a formula whose value it does not know.
        """
        if self._placeholders is None:
            zeros: dict[bool, set[int]] = {True: set(), False: set()}
            for _, row in self._elements() if self._recalculates else ():
                for place, cell in self._placed(row):
                    if cell.find(FORMULA) is not None:
                        zeros[_is_zero(cell.get("t", "n"), cell.findtext(VALUE))].add(place)
            self._placeholders = zeros[True] - zeros[False]
        return self._placeholders


def _is_zero(kind: str, text: str | None) -> bool:
    return not text or (kind in ("n", "b") and float(text) == 0)
