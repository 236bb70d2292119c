"""Tables for the terminal, CSV and Markdown. In each, a user's text stays text."""

import re
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
from rich.cells import cell_len

from runway_mip._files.text.messages import printable
from runway_mip._files.text.output import csv_text
from runway_mip._reports.columns import aligned


@dataclass(frozen=True)
class Table:
    """A frame, and how to show it.

    Attributes
    ----------
    frame
        A header may hold a line break, above which is its group, such as a method.
    formats
        A format specification or a function, for the columns that need one.
    text
        The columns that are set flush left.
    spare
        The columns that a narrow terminal or page does without, in this order.
    keys
        The columns that say which row it is, and that each part of a wide table repeats. By
        default, the first.
    parts
        The columns that stay together, where a page is too narrow for all.
    """

    title: str
    frame: pd.DataFrame
    formats: Mapping[str, str | Callable[[float], str]]
    notes: Sequence[str]
    text: Sequence[str]
    spare: Sequence[str] = ()
    keys: Sequence[str] = ()
    parts: Sequence[Sequence[str]] = ()


def to_csv(frame: pd.DataFrame, *, header: bool = True) -> str:
    """Return the frame with its numbers at full precision, and blanks for what is not known."""
    rows = [[None if pd.isna(cell) else cell for cell in row] for row in _rows(frame)]
    names = [name.replace("\n", " ") for name in frame.columns]
    return csv_text([names, *rows] if header else rows)


def to_text(table: Table, width: int) -> str:
    """Return aligned columns. Those that do not fit go below, beside the keys again."""
    columns = _aligned_columns(table)

    def fits(gap: int) -> bool:
        return sum(cell_len(lines[0]) + gap for lines in columns.values()) - gap <= width

    for name in table.spare:
        if not fits(1):
            del columns[name]
    gap = "  " if fits(2) else " "
    repeated = () if fits(1) else table.keys
    keys = [name for name in columns if name in repeated] or list(columns)[:1]
    first = [gap.join(cells) for cells in zip(*map(columns.pop, keys), strict=True)]
    blocks = [first]
    for column in columns.values():
        if cell_len(blocks[-1][0] + gap + column[0]) > width and blocks[-1] != first:
            blocks.append(first)
        blocks[-1] = [left + gap + right for left, right in zip(blocks[-1], column, strict=True)]
    body = "\n\n".join("\n".join(line.rstrip() for line in block) for block in blocks)
    notes = [textwrap.fill(printable(note), width) for note in table.notes]
    return "\n".join([printable(table.title), "", body, "", *notes, ""])


def to_markdown(table: Table) -> str:
    """Return a heading, a pipe table and the notes."""

    def escape(text: str) -> str:
        return re.sub(r"[\\`*_\[\]<>|&$~#]", r"\\\g<0>", printable(text))

    rows = [f"| {' | '.join(map(escape, row))} |" for row in _grid(table)]
    rule = " | ".join("---" if name in table.text else "---:" for name in table.frame.columns)
    lines = [rows[0], f"| {rule} |", *rows[1:], "", *map(escape, table.notes), ""]
    return "\n".join([f"### {escape(table.title)}", "", *lines])


def _rows(frame: pd.DataFrame) -> Iterator[tuple[Any, ...]]:
    return frame.astype(object).itertuples(index=False, name=None)


def written_cells(table: Table) -> list[list[str]]:
    """Return the text of each column's cells."""

    def written(cell: Any, form: str | Callable[[float], str]) -> str:
        return "-" if pd.isna(cell) else form(cell) if callable(form) else format(cell, form)

    return [
        [printable(written(cell, table.formats.get(name, ""))) for cell in table.frame[name]]
        for name in table.frame.columns
    ]


def _aligned_columns(table: Table) -> dict[str, list[str]]:
    depth = max(name.count("\n") for name in table.frame.columns)
    columns = {}
    for name, cells in zip(table.frame.columns, written_cells(table), strict=True):
        header = [""] * (depth - name.count("\n")) + [printable(line) for line in name.split("\n")]
        lines = aligned([*header, *cells], flush_left=name in table.text)
        lines.insert(len(header), "-" * cell_len(lines[0]))
        columns[name] = lines
    return columns


def _grid(table: Table) -> list[Sequence[str]]:
    header = [name.replace("\n", " ") for name in table.frame.columns]
    return [header, *zip(*written_cells(table), strict=True)]
