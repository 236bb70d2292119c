"""Reads a table from an xlsx workbook, and writes one to it."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.utils.escape import unescape

from runway_mip._files.tables.table import (
    MOST_TITLE_ROWS,
    Cell,
    HeaderScore,
    Row,
    Table,
    as_cell,
    best_header,
    filled_rows,
    table_from_rows,
)
from runway_mip._files.text.content import MOST_BYTES
from runway_mip._files.text.json_text import refuse_too_many
from runway_mip._files.text.messages import listed
from runway_mip._files.text.output import escape_cell
from runway_mip._problem.errors import InputError, shown

# Excel keeps a time past 24:00 as a date, counted from here.
_DAY_ZERO = datetime(1899, 12, 31)
# What XML cannot hold, and text that would be mistaken for its escape.
_NOT_FOR_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


def workbook_table(data: bytes, score: HeaderScore, sheet: str | None = None) -> Table:
    """Return the table on the named sheet, or else on the one sheet with the best header."""
    with _damage_reported():
        filled = _count_filled_rows(data)
        refuse_too_many(filled - MOST_TITLE_ROWS)
        book = _Workbook(data)
        names = book.formulas.sheetnames
        if sheet is not None and sheet not in names:
            raise InputError(f"no sheet is {shown(sheet)}: see {listed(names)}")
        sheet = sheet or _best_sheet(book, score)
        _, title_rows = best_header(book.opening_rows(sheet), score)
        refuse_too_many(filled - title_rows - 1)
        return table_from_rows(book.rows(sheet), score)


def write_workbook(rows: Iterable[Iterable[object]], path: Path) -> None:
    """Write one sheet, in which text is never a formula and numbers keep every digit."""
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("schedule")
    for row in rows:
        sheet.append([None if value is None else _typed_cell(sheet, value) for value in row])
    book.save(path)


class _Workbook:
    """Opens a workbook twice, since openpyxl gives either the formulas or their values."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self.formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True)

    @cached_property
    def values(self) -> openpyxl.Workbook:
        return openpyxl.load_workbook(io.BytesIO(self.data), read_only=True, data_only=True)

    def rows(self, sheet: str) -> Iterator[Row]:
        return filled_rows(list(map(_cell, row)) for row in self._computed_rows(sheet))

    def opening_rows(self, sheet: str) -> list[Row]:
        return list(islice(self.rows(sheet), MOST_TITLE_ROWS))

    def _computed_rows(self, sheet: str) -> Iterator[Any]:
        value_rows, consumed = None, 0
        for index, row in enumerate(_all_rows(self.formulas[sheet])):
            if not any(cell.data_type == "f" for cell in row):
                yield row
                continue
            value_rows = value_rows or _all_rows(self.values[sheet])
            values = next(islice(value_rows, index - consumed, None))
            consumed = index + 1
            for cell, value in zip(row, values, strict=True):
                if cell.data_type == "f" and value.value is None and value.data_type == "n":
                    raise InputError(
                        f"row {index + 1}: the formula in {cell.coordinate} has no stored value: "
                        "open the workbook in a spreadsheet and save it"
                    )
            yield values


def _all_rows(sheet: Any) -> Iterator[Any]:
    # Some programs state a smaller size than the sheet has, which would hide rows.
    sheet.reset_dimensions()
    yield from sheet.iter_rows()


def _best_sheet(book: _Workbook, score: HeaderScore) -> str:
    merits = {
        sheet.title: best_header(book.opening_rows(sheet.title), score)[0]
        for sheet in book.formulas.worksheets
        if sheet.sheet_state == "visible"
    }
    best = [title for title, merit in merits.items() if merit == max(merits.values())]
    if len(best) > 1 and merits[best[0]][0] > 0:
        raise InputError(
            f"the sheets {listed(best)} all hold such a table: keep one, "
            "or choose a flight list's with --sheet"
        )
    return best[0]


def _cell(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, datetime) and value.year == 1900:
        value -= _DAY_ZERO
    if type(value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    return unescape(value) if isinstance(value, str) else as_cell(value)


def _typed_cell(sheet: Any, value: object) -> Any:
    # Left to itself, openpyxl rounds numbers to 16 digits and takes "#N/A" for an error.
    if isinstance(value, str):
        text = _NOT_FOR_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", escape_cell(value))
    else:
        text = repr(value)
    cell = WriteOnlyCell(sheet, text)
    cell.data_type = "s" if isinstance(value, str) else "n"
    return cell


def _count_filled_rows(data: bytes) -> int:
    """Count a lone sheet's rows that end in a value, far sooner than parsing it would."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
            raise InputError(f"unpacked, it is larger than the limit of {MOST_BYTES >> 20} MB")
        sheets = [name for name in archive.namelist() if re.fullmatch(r".*worksheets/[^/]+", name)]
        xml = archive.read(sheets[0]) if len(sheets) == 1 else b""
    ends = xml.count(b"</v></c></row>") + xml.count(b"</is></c></row>")
    return ends - xml.count(b"<v></v></c></row>")


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        # openpyxl warns about styles and extensions that it drops, which are of no use here.
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # A damaged workbook can raise nearly anything inside openpyxl.
        cause = f"the file is cut off, damaged or not an xlsx workbook: {shown(str(error))}"
        raise InputError(cause) from None
