"""Recognises a word however it was typed."""

import functools
import re
import unicodedata
from typing import Literal

from runway_mip._problem.errors import InputError, shown

_LANDINGS = {"landing", "arrival", "arr", "a", "aterrizaje", "llegada"}
_TAKEOFFS = {"takeoff", "departure", "dep", "d", "despegue", "salida"}
_TOTALS = {"total", "totals", "grand total", "subtotal", "sum", "total general"}
_NO_VALUE = {"NA", "N/A", "#N/A", "NULL", "\\N"}
DASHES = "-\u2010\u2012–\u2014\u2015−"


def is_no_value(cell: object) -> bool:
    """Say whether a cell is what exports write for a missing value: ``NA``, or a dash."""
    return (
        isinstance(cell, str)
        and cell != ""
        and (cell.upper() in _NO_VALUE or not cell.strip(DASHES))
    )


# Finding a header asks for the same few words hundreds of times.
@functools.lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Drop case, accents, spaces and punctuation, unless there is nothing else."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", text).casefold()) or text.strip()


def operation_in(word: str) -> Literal["landing", "takeoff"] | None:
    """Return the operation that a word stands for, if it stands for one."""
    return (
        "landing" if plain(word) in _LANDINGS else "takeoff" if plain(word) in _TAKEOFFS else None
    )


def as_operation(value: object) -> Literal["landing", "takeoff"]:
    """Return the operation that a word stands for."""
    if isinstance(value, str) and (operation := operation_in(value)):
        return operation
    raise InputError(
        "operation must be landing (arrival, A, aterrizaje) or takeoff (departure, D, despegue), "
        f"not {shown(value)}"
    )


def is_total(text: str) -> bool:
    """Say whether a row or a column with this label holds sums."""
    return text.casefold().rstrip(":") in _TOTALS
