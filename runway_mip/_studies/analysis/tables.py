"""Tables for the terminal, CSV, Markdown and LaTeX. In each, a user's text stays text."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
from rich.cells import cell_len

from runway_mip._files.messages import printable
from runway_mip._files.output import csv_text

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
        The format specification of the columns that need one.
    text
        The columns that are set flush left.
    """

    title: str
    frame: pd.DataFrame
    formats: Mapping[str, str]
    notes: Sequence[str]
    text: Sequence[str]


def amount(cost: float) -> str:
    """Write a cost to two decimals, or to four digits if it is tiny, with no trailing zeros."""
    if pd.isna(cost):
        return "-"
    return f"{cost:.4g}" if cost < 10 else f"{cost:,.2f}".rstrip("0").rstrip(".")


def to_csv(frame: pd.DataFrame, *, header: bool = True) -> str:
    """Return the frame with its numbers at full precision, and blanks for what is not known."""
    rows = [[None if pd.isna(cell) else cell for cell in row] for row in _rows(frame)]
    names = [name.replace("\n", " ") for name in frame.columns]
    return csv_text([names, *rows] if header else rows)


def to_text(table: Table, width: float) -> str:
    """Return aligned columns. Those that do not fit go below, with the first column again."""
    headers = [[printable(line) for line in name.split("\n")] for name in table.frame.columns]
    depth = max(map(len, headers))
    columns = []
    for name, header, cells in zip(table.frame.columns, headers, _columns(table), strict=True):
        size = max(map(cell_len, [*header, *cells]))
        lines = [*[""] * (depth - len(header)), *header, "-" * size, *cells]
        columns.append([_pad(line, size, name in table.text) for line in lines])
    gap = "  " if sum(cell_len(column[0]) + 2 for column in columns) - 2 <= width else " "
    blocks = [columns[0]]
    for column in columns[1:]:
        if cell_len(blocks[-1][0] + gap + column[0]) > width and blocks[-1] != columns[0]:
            blocks.append(columns[0])
        blocks[-1] = [left + gap + right for left, right in zip(blocks[-1], column, strict=True)]
    body = "\n\n".join("\n".join(line.rstrip() for line in block) for block in blocks)
    return "\n".join([printable(table.title), "", body, "", *map(printable, table.notes), ""])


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
    return [
        [
            "-" if pd.isna(cell) else printable(format(cell, table.formats.get(str(name), "")))
            for cell in cells
        ]
        for name, cells in table.frame.items()
    ]


def _grid(table: Table) -> list[Sequence[str]]:
    header = [name.replace("\n", " ") for name in table.frame.columns]
    return [header, *zip(*_columns(table), strict=True)]


def _pad(text: str, size: int, flush_left: bool) -> str:
    padding = " " * (size - cell_len(text))
    return text + padding if flush_left else padding + text
