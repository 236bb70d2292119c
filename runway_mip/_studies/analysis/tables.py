"""Tables for the terminal, CSV, Markdown and LaTeX. In each, a user's text stays text."""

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

_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    # After the \\ that ends a row, LaTeX would take these for its options.
    **{sign: f"{{{sign}}}" for sign in "[*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "±": r"$\pm$",
}


@dataclass(frozen=True)
class Table:
    """A frame, and how to show it.

    Attributes
    ----------
    frame
        A header may hold a line break, which only the terminal keeps.
    formats
        A format specification or a function, for the columns that need one.
    text
        The columns that are set flush left.
    spare
        The columns that a narrow terminal does without, in this order.
    """

    title: str
    frame: pd.DataFrame
    formats: Mapping[str, str | Callable[[float], str]]
    notes: Sequence[str]
    text: Sequence[str]
    spare: Sequence[str] = ()


def to_csv(frame: pd.DataFrame, *, header: bool = True) -> str:
    """Return the frame with its numbers at full precision, and blanks for what is not known."""
    rows = [[None if pd.isna(cell) else cell for cell in row] for row in _rows(frame)]
    names = [name.replace("\n", " ") for name in frame.columns]
    return csv_text([names, *rows] if header else rows)


def to_text(table: Table, width: int) -> str:
    """Return aligned columns. Those that do not fit go below, beside the first column again."""
    columns = _aligned_columns(table)

    def fits(gap: int) -> bool:
        return sum(cell_len(lines[0]) + gap for lines in columns.values()) - gap <= width

    for name in table.spare:
        if not fits(1):
            del columns[name]
    gap = "  " if fits(2) else " "
    first, *others = columns.values()
    blocks = [first]
    for column in others:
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


def to_latex(table: Table) -> str:
    """Return a table that needs the booktabs package, with the notes in its caption."""

    def escape(text: str) -> str:
        return printable(text).translate(str.maketrans(_LATEX))

    header, *rows = (" & ".join(map(escape, row)) + r" \\" for row in _grid(table))
    alignment = "".join("l" if name in table.text else "r" for name in table.frame.columns)
    caption = escape(" ".join([f"{table.title}.", *table.notes]))
    return "\n".join(
        [
            *(r"\begin{table}", r"\centering", rf"\caption{{{caption}}}"),
            *(rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", header, r"\midrule", *rows),
            *(r"\bottomrule", r"\end{tabular}", r"\end{table}", ""),
        ]
    )


def _rows(frame: pd.DataFrame) -> Iterator[tuple[Any, ...]]:
    return frame.astype(object).itertuples(index=False, name=None)


def _columns(table: Table) -> list[list[str]]:
    def written(cell: Any, form: str | Callable[[float], str]) -> str:
        return "-" if pd.isna(cell) else form(cell) if callable(form) else format(cell, form)

    return [
        [printable(written(cell, table.formats.get(name, ""))) for cell in table.frame[name]]
        for name in table.frame.columns
    ]


def _aligned_columns(table: Table) -> dict[str, list[str]]:
    depth = max(name.count("\n") for name in table.frame.columns)
    columns = {}
    for name, cells in zip(table.frame.columns, _columns(table), strict=True):
        header = [""] * (depth - name.count("\n")) + [printable(line) for line in name.split("\n")]
        lines = aligned([*header, *cells], flush_left=name in table.text)
        lines.insert(len(header), "-" * cell_len(lines[0]))
        columns[name] = lines
    return columns


def _grid(table: Table) -> list[Sequence[str]]:
    header = [name.replace("\n", " ") for name in table.frame.columns]
    return [header, *zip(*_columns(table), strict=True)]
