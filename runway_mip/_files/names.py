"""Finds the runway or the flight that a second file or a flag names, however it was saved."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence

from runway_mip._files.tables.numbers import parse_number
from runway_mip._files.tables.table import Cell, cell_text
from runway_mip._files.tables.times import is_padded
from runway_mip._files.text.words import plain
from runway_mip._problem.errors import InputError, shown
from runway_mip._problem.layout import Layout, runway_index

_RUNWAY_WORD = re.compile(r"^\s*(runway|rwy|rw|pista)[\s._-]*(?=\d)", re.IGNORECASE)


class Names:
    """Some names, each of which may be written in another case, spacing or padding with zeros."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact = set(names)
        self._alike: dict[tuple[str, ...], list[str]] = defaultdict(list)
        for name in self._exact:
            self._alike[_key(name)].append(name)

    def find(self, text: str) -> str | None:
        """Return the very name, or else the only one that is like it."""
        if text in self._exact:
            return text
        alike = self._alike.get(_key(text), [])
        return alike[0] if len(alike) == 1 else None


class Runways:
    """The runways of a layout, by name and by number from 1."""

    def __init__(self, layout: Layout) -> None:
        self._layout, self.names = layout, [runway.name for runway in layout.runways]
        self._names = Names(self.names)

    def spelt(self, text: str) -> str:
        """Return the name as the layout spells it, or unchanged if that has no such runway."""
        return self._names.find(text) or self._names.find(_RUNWAY_WORD.sub("", text)) or text

    def by_name(self, text: str) -> int | None:
        """Return the number of the runway with that name."""
        name = self.spelt(text)
        return self.names.index(name) + 1 if name in self.names else None

    def by_number(self, cell: Cell, decimal: str = ".", *, may_pad: bool = False) -> int | None:
        """Return the cell as a runway's number. A name like 02 is none, unless ``may_pad``."""
        number = parse_number(cell, decimal)
        is_name = not may_pad and is_padded(cell) and self.by_name(cell_text(cell))
        is_number = number in range(1, len(self.names) + 1) and not is_name
        return int(number) if number and is_number else None

    def named(self, text: str) -> int:
        """Return the number of the runway that is asked for by name."""
        name, number = self.by_name(text), self.by_number(text)
        if text not in self.names and name and number and name != number:
            raise InputError(f"{self.doubt(text, name, number)}: write its name in full")
        return name or runway_index(self._layout, text) + 1

    def doubt(self, text: str, name: int, number: int) -> str:
        """Say that a cell is one runway's name and another's number."""
        named, numbered = shown(self.names[name - 1]), shown(self.names[number - 1])
        return (
            f"runway {text} may be the one named {named}, or number {number}, which is {numbered}"
        )


def respelt_ids(ids: Sequence[str], known: Collection[str]) -> dict[str, str]:
    """Return the known id for each that is spelt otherwise, where only one can be meant."""
    strangers = Names(set(ids).difference(known))
    absent = Names(set(known).difference(ids))
    if set(ids).isdisjoint(known) and all(without_row_number(text) != text for text in ids):
        # The plan was made with --column id=HEADER+#, and the list is read without the #.
        numbered = Counter(map(without_row_number, ids))
        found = {text: absent.find(without_row_number(text)) for text in ids}
        found = {t: n for t, n in found.items() if numbered[without_row_number(t)] == 1}
        if any(found.values()):
            return {text: name for text, name in found.items() if name}
    pairs = ((text, absent.find(text)) for text in ids)
    return {text: name for text, name in pairs if name and strangers.find(name) == text}


def without_row_number(name: str) -> str:
    """Return what an id holds beside a row's number."""
    return re.sub(r"-\d+$|^\d+(-|$)", "", name, count=1)


def _key(name: str) -> tuple[str, ...]:
    # A spreadsheet drops the zero of 09, and pandas may add one to 9.
    parts = re.findall(r"\d+|[^\W\d_]+", re.sub(r"^(\d+)\.0$", r"\1", name))
    return tuple(part.lstrip("0") if part.isdigit() else plain(part) for part in parts) or (name,)
