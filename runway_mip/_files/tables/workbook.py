"""Finds a table in an xlsx workbook, and writes one to it."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell

from runway_mip._files.tables.finding import Wanted, table_from_rows
from runway_mip._files.tables.footer import MOST_FOOTER_ROWS
from runway_mip._files.tables.header import MOST_TITLE_ROWS, HeaderScore, best_header, opening_rows
from runway_mip._files.tables.sheets import Workbook
from runway_mip._files.tables.table import Table
from runway_mip._files.text.content import MOST_BYTES
from runway_mip._files.text.json_text import refuse_too_many
from runway_mip._files.text.messages import listed
from runway_mip._files.text.output import escape_cell
from runway_mip._problem.errors import InputError, shown

# What XML cannot hold, and text that would be mistaken for its escape.
_NOT_FOR_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


def workbook_table(data: bytes, wanted: Wanted) -> Table:
    """Return the table on the named sheet, or else on the one sheet with the best header."""
    with _damage_reported():
        filled = _count_filled_rows(data)
        if not wanted.where:
            refuse_too_many(filled - MOST_TITLE_ROWS - MOST_FOOTER_ROWS, wanted.too_many)
        book = Workbook(data)
        if wanted.sheet is not None and wanted.sheet not in book.names:
            raise InputError(f"no sheet is {shown(wanted.sheet)}: see {listed(book.names)}")
        sheet = book.sheet(wanted.sheet or _best_sheet(book, wanted.score))
        return replace(table_from_rows(sheet.rows(), wanted), positions=sheet.columns)


def write_workbook(rows: Iterable[Iterable[object]], path: Path) -> None:
    """Write one sheet, in which text is never a formula and numbers keep every digit."""
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("schedule")
    for row in rows:
        sheet.append([None if value is None else _typed_cell(sheet, value) for value in row])
    book.save(path)


def _best_sheet(book: Workbook, score: HeaderScore) -> str:
    if len(book.visible) == 1:
        return book.visible[0]
    openings = {name: opening_rows(book.sheet(name).rows()) for name in book.visible}
    merits = {name: best_header(rows, score)[0] for name, rows in openings.items()}
    best = [title for title, merit in merits.items() if merit == max(merits.values())]
    if len(best) > 1 and merits[best[0]][0] > 0:
        raise InputError(
            f"the sheets {listed(best)} all hold such a table: keep one, "
            "or choose a flight list's with --sheet"
        )
    return best[0]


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
