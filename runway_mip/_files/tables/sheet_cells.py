"""Turns the XML of a workbook's cell into what a spreadsheet shows.

openpyxl's own reader is several times slower, and gives formulas or their values but not both.
python-calamine is faster, but shows an error and a formula that was never computed as blanks.
"""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime, time, timedelta
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser, fromstring

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.utils.datetime import from_excel, from_ISO8601
from openpyxl.utils.escape import unescape
from openpyxl.xml.constants import SHEET_MAIN_NS

from runway_mip._files.tables.table import Cell, as_cell

ROWS, VALUE, FORMULA, INLINE, _TEXT, _RUN = (
    f"{{{SHEET_MAIN_NS}}}{tag}" for tag in ("sheetData", "v", "f", "is", "t", "r")
)
_PIECE = 2**12
# Excel keeps a time past 24:00 as a date, counted from the start of the workbook's calendar.
_DAY_ZERO = {1899: datetime(1899, 12, 31), 1904: datetime(1904, 1, 1)}


def shared_strings(xml: bytes) -> list[str]:
    """Return the texts that cells refer to by number."""
    return [text_in(element) for element in children(xml, ".")]


def children(xml: bytes, path: str) -> Iterator[Element]:
    """Yield the children of the element at a path from the root, holding few at a time.

    `iterparse` would do, but it comes back to Python for each of their descendants too.
    """
    builder = TreeBuilder()
    top, parser = builder.start("top", {}), XMLParser(target=builder)
    for at in range(0, len(xml), _PIECE):
        parser.feed(xml[at : at + _PIECE])
        if is_last := at + _PIECE >= len(xml):
            parser.close()
        if (parent := top.find(f"*/{path}")) is not None:
            whole = slice(None if is_last else -1)
            yield from parent[whole]
            del parent[whole]


def text_in(element: Element) -> str:
    """Join a text's runs, without the readings that may be written above them."""
    text = element.findtext(_TEXT, "")
    for run in element.findall(_RUN):
        text += run.findtext(_TEXT, "")
    return unescape(text) if "_x" in text else text


def number_formats(xml: bytes) -> list[str]:
    """Return the number format of each style."""
    styles = fromstring(xml)
    own = {
        one.get("numFmtId"): one.get("formatCode", "") for one in styles.iterfind("{*}numFmts/*")
    }
    ids = (style.get("numFmtId", "0") for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return [own.get(number) or BUILTIN_FORMATS.get(int(number), "") for number in ids]


class Values:
    """Reads a cell's value by its type and its style."""

    def __init__(self, strings: Sequence[str], formats: Sequence[str], epoch: datetime) -> None:
        self._strings, self._epoch = strings, epoch
        self._formats = {str(style): code for style, code in enumerate(formats)}
        self._dates = {code for code in set(formats) if is_date_format(code)}

    def shown(self, kind: str, style: str, text: str) -> Cell | None:
        """Return the value, or None for an error."""
        code = self._formats.get(style, "")
        if kind == "s":
            return self._strings[int(text)]
        if kind == "b":
            return str(bool(int(text)))
        if kind == "d":
            return self._moment(from_ISO8601(text), code)
        if kind != "n":
            return None if kind == "e" else unescape(text)
        number = int(text) if text.lstrip("-").isdigit() else float(text)
        if code in self._dates:
            try:
                moment = from_excel(number, self._epoch, timedelta=is_timedelta_format(code))
            except (OverflowError, ValueError):
                return None
            return self._moment(moment, code)
        if type(number) is int and len(code) > 1 and not code.strip("0"):
            return str(number).zfill(len(code))
        return as_cell(number)

    def _moment(self, value: object, code: str) -> Cell:
        day_zero = _DAY_ZERO[self._epoch.year]
        if isinstance(value, datetime) and timedelta(0) <= value - day_zero <= timedelta(366):
            value -= day_zero
        text = str(as_cell(value))
        if isinstance(value, time | timedelta) and "s" not in re.sub(r"\[\$.*?]", "", code).lower():
            # Shown as 2:30, it leaves the same doubt about hours and minutes as it would in text.
            return re.sub(r"(:\d\d):00(\.0+)?$", r"\1", text)
        return text
