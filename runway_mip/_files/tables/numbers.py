"""Reads the numbers of a table, with a decimal point or a decimal comma."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from runway_mip._files.tables.table import Cell
from runway_mip._problem.errors import InputError, as_number, shown

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([ ,']\d{3})+(\.\d*)?")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_TYPOGRAPHY = str.maketrans("−–\u2019\u00a0\u202f\u2009\uff0e", "--'   .")
_SWAP_MARKS = str.maketrans(".,", ",.")


class Entry(NamedTuple):
    """One cell, with the row and the field that messages name."""

    row: int
    field: str
    cell: Cell

    def __str__(self) -> str:
        return f"row {self.row}: {self.field} {shown(self.cell)}"


def parse_number(cell: Cell, decimal: str = ".") -> float | None:
    """Return the cell's number, or None if it has none. Thousands may be marked."""
    if not isinstance(cell, str):
        return cell
    text = cell.strip().translate(_TYPOGRAPHY)
    if decimal == ",":
        text = text.translate(_SWAP_MARKS)
    if _NUMBER.fullmatch(text):
        return float(text)
    return float(re.sub("[ ,']", "", text)) if _GROUPED.fullmatch(text) else None


def number_in(cell: Cell, what: str, decimal: str = ".") -> float:
    """Return the cell's finite number, or raise an error that names ``what``."""
    number = parse_number(cell, decimal)
    if number is None:
        raise InputError(f"{what} must be a finite number, not {shown(cell)}")
    return as_number(number, what, largest=math.inf)


def decimal_mark(entries: Iterable[Entry], delimiter: str) -> str:
    """Return the mark that the table's numbers show, or raise where it could be either."""
    proofs: dict[str, Entry] = {}
    doubt = None
    # A point between thousands goes with decimal commas, and those go with semicolons.
    doubtful_marks = ".," if delimiter == ";" else ","
    for entry in entries:
        text = entry.cell
        if not isinstance(text, str) or not ("." in text or "," in text):
            continue
        if _EITHER_WAY.fullmatch(text.translate(_TYPOGRAPHY)):
            doubt = doubt or (entry if text[-4] in doubtful_marks else None)
            continue
        for mark in ".,":
            if mark not in proofs and parse_number(text, mark) is not None:
                proofs[mark] = entry
    if len(proofs) == 2:
        first, second = proofs.values()
        raise InputError(f"{second} has another decimal mark than {first}")
    if doubt and not proofs:
        raise InputError(
            f"{doubt} may have decimals or thousands: write another decimal place, "
            "or give a flight list --decimal point or --decimal comma"
        )
    return next(iter(proofs), ".")
