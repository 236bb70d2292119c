"""Tells the notes below a table from its last rows, and from a row that was cut off."""

import re
from collections.abc import Sequence

from runway_mip._files.tables.header import is_figure
from runway_mip._files.tables.table import Row, cell_text, filled

MOST_FOOTER_ROWS = 30

_CREDIT = re.compile(r"(data )?(sources?|fuentes?) ?:|copyright|©", re.I)
_REMARK = re.compile(r"(sources?|notes?|notas?|remarks?) ?:", re.I)
_MARK = re.compile(r"[#*†(\[]|[-=_`]{3}|end$|eof$", re.I)
_MOST_WORDS_IN_AN_ID = 2


def footer_start(rows: Sequence[Row], first: int, width: int) -> int:
    """Return where the footer starts among a table's last rows, from ``first`` on."""
    start = len(rows)
    for place in reversed(range(first, len(rows))):
        if _opens_a_note(rows, place, width):
            start = place
        elif _may_be_data(rows[place]) and not cell_text(filled(rows[place])[0]).endswith(":"):
            break
    return start


def _may_be_data(row: Row) -> bool:
    cells = filled(row)
    return len(cells) > 1 and any(map(is_figure, cells))


def _opens_a_note(rows: Sequence[Row], place: int, width: int) -> bool:
    row = rows[place]
    cells = filled(row)
    text = cell_text(cells[0])
    # A gap sets a row off, unless all rows have one.
    gaps = [rows[at].number - rows[at - 1].number > 1 for at in (place - 1, place) if at > 0]
    is_set_off = gaps == [False, True]
    # A credit may have commas and a year, but a remark beside figures may be a flight's own.
    data = [other for other in rows[:place] if _may_be_data(other)]
    if _CREDIT.match(text) and data and not _CREDIT.match(str(data[0].cells[0])):
        return True
    if _REMARK.match(text) and (is_set_off or not _may_be_data(row)):
        return True
    if len(cells) >= width or (_may_be_data(row) and not is_set_off):
        return False
    if text.endswith(":") or (len(cells) == 1 and (is_set_off or _MARK.match(text))):
        return True
    # An id may have words too, so prose must have more than the rows of data have there.
    column = row.cells.index(cells[0])
    words = [len(cell_text(cell).split()) for other in data for cell in other.cells[column:][:1]]
    return bool(words) and len(text.split()) > max(*words, _MOST_WORDS_IN_AN_ID)
