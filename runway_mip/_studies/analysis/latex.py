"""Sets a table in LaTeX so that it fits the page, without running TeX to measure it."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, zip_longest
from typing import NamedTuple

from runway_mip._files.text.messages import printable
from runway_mip._studies.analysis.tables import Table, written_cells

# The text of LaTeX's article class at 10 pt, which is as narrow as one column on A4 gets.
TEXT_WIDTH_MM = 121.0

_POINTS_IN_MM = 72.27 / 25.4
# The em of Computer Modern at each size in points: its small sizes are drawn wider.
_EMS = {9: 9.25, 8: 8.5, 7: 7.98}
# Between columns, in points.
_LEAST_GAP, _MOST_GAP = 5, 12
# The article class has 598 pt of height, of which a float must leave some for its caption.
_MOST_FLOAT_POINTS = 480
_LONGEST_CELL, _LONGEST_HEADER = 26, 20
# At least the width of these signs in Computer Modern, in ems. Any other is taken for a whole em.
_WIDTHS = {
    sign: width
    for signs, width in (
        (".,:;!'|[]ilj", 0.3),
        (" -()ftrsI_", 0.4),
        ("0123456789*/acegoz", 0.5),
        ("bdhknpquvxy", 0.56),
        ("%&+=<>#@±wmABCDEFGHJKLNOPQRSTUVXYZ", 0.84),
    )
    for sign in signs
}
_ESCAPES = str.maketrans(
    {
        **{sign: f"\\{sign}" for sign in "&%$#_{}"},
        # After the \\ that ends a row, LaTeX would take these for its options.
        **{sign: f"{{{sign}}}" for sign in "[*"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "'": r"\textquotesingle{}",
        "`": r"\textasciigrave{}",
        '"': r"\texttt{\char34}",
        "±": r"$\pm$",
    }
)


class _Column(NamedTuple):
    """Neighbours with the same ``group`` share it as a header. A cell is a list of its lines."""

    group: str
    header: list[str]
    cells: list[list[str]]
    is_text: bool


def to_latex(table: Table, width_mm: float = TEXT_WIDTH_MM) -> str:
    """Return the table in the largest size that fits, or else in several parts."""
    columns = _columns(table)
    width = width_mm * _POINTS_IN_MM

    def sizes(names: Sequence[str]) -> list[int]:
        return [
            size for size in _EMS if _gap([columns[n] for n in names], size, width) >= _LEAST_GAP
        ]

    def split(names: list[str]) -> list[list[str]]:
        keys = [name for name in names if name in table.keys] or names[:1]
        parts = []
        for wanted in [names] if sizes(names) else table.parts or [names]:
            parts.append(keys)
            for name in (name for name in wanted if name in names and name not in keys):
                if not sizes([*parts[-1], name]) and parts[-1] != keys:
                    parts.append(keys)
                parts[-1] = sorted([*parts[-1], name], key=names.index)
        return parts

    # A spare column goes only if that saves a part.
    choices = (
        [n for n in columns if n not in table.spare[:k]] for k in range(len(table.spare) + 1)
    )
    parts = min(map(split, choices), key=len)
    size = min(max(sizes(part), default=min(_EMS)) for part in parts)
    titles = [f"{table.title} ({n} of {len(parts)})" for n in range(1, len(parts) + 1)]
    return "\n".join(
        _environment(title, [columns[name] for name in part], table.notes, size, width)
        for title, part in zip(titles if parts[1:] else [table.title], parts, strict=True)
    )


def _escape(text: str) -> str:
    return re.sub("-(?=-)", "-{}", printable(text).translate(_ESCAPES))


def _prose(text: str) -> str:
    """Let a line break inside a long word, such as a path."""
    words = (_wrapped(word, _LONGEST_CELL) for word in text.split(" "))
    return " ".join(r"\allowbreak{}".join(map(_escape, pieces)) for pieces in words)


def _wrapped(text: str, longest: int) -> list[str]:
    """Break after a space, a bracket, a slash or a comma outside a number, or else anywhere."""
    lines = [""]
    for piece in re.findall(
        rf".{{1,{longest}}}?(?:(?<=[ \[/])|(?<=,)(?!\d)|$)|.{{{longest}}}", text
    ):
        if lines[-1] and len((lines[-1] + piece).rstrip()) > longest:
            lines.append("")
        lines[-1] += piece
    return [line.strip() for line in lines]


def _columns(table: Table) -> dict[str, _Column]:
    columns = {}
    for name, cells in zip(table.frame.columns, written_cells(table), strict=True):
        group, _, header = name.rpartition("\n")
        wrapped = [_wrapped(cell, _LONGEST_CELL) for cell in cells]
        lines = _wrapped(printable(header), _LONGEST_HEADER)
        columns[name] = _Column(printable(group), lines, wrapped, name in table.text)
    return columns


def _groups(columns: Sequence[_Column]) -> Iterator[tuple[list[str], list[_Column]]]:
    for group, members in groupby(columns, lambda column: column.group):
        yield _wrapped(group, _LONGEST_HEADER), list(members)


def _gap(columns: Sequence[_Column], size: int, width: float) -> float:
    """Return the points that the width leaves between each two columns."""

    def widest(*cells: list[str]) -> float:
        return max(sum(_WIDTHS.get(sign, 1.05) for sign in line) for cell in cells for line in cell)

    ems = sum(
        max(widest(group), sum(widest(column.header, *column.cells) for column in members))
        for group, members in _groups(columns)
    )
    return (width - ems * _EMS[size]) / max(1, len(columns) - 1)


def _header(columns: Sequence[_Column]) -> list[str]:
    """Return the rows of the header, with a rule under each group of several columns."""
    if not any(len(members) > 1 and any(group) for group, members in _groups(columns)):
        stacks = ([*_wrapped(column.group, _LONGEST_HEADER), *column.header] for column in columns)
        return _rows([[_escape(line) for line in stack if line] for stack in stacks], low=True)
    depth = max(len(group) for group, _ in _groups(columns))
    spans, rules, first = [], "", 1
    for group, members in _groups(columns):
        # At the table's edge, a multicolumn would bring back the space that @{} took away.
        left, right = "@{}" * (first == 1), "@{}" * (first + len(members) > len(columns))
        span = rf"\multicolumn{{{len(members)}}}{{{left}c{right}}}"
        spans.append([f"{span}{{{_escape(line)}}}" for line in [""] * (depth - len(group)) + group])
        if any(group):
            rules += rf"\cmidrule(l{{2pt}}){{{first}-{first + len(members) - 1}}}"
        first += len(members)
    names = [list(map(_escape, column.header)) for column in columns]
    return [*_rows(spans), rules, *_rows(names, low=True)]


def _rows(cells: Sequence[list[str]], *, low: bool = False) -> list[str]:
    """Return a row for each line of the cells, which hang from the top or stand on the bottom."""
    step = -1 if low else 1
    lines = list(zip_longest(*(cell[::step] for cell in cells), fillvalue=""))[::step]
    return [" & ".join(line) + r" \\" for line in lines]


def _environment(
    title: str, columns: Sequence[_Column], notes: Sequence[str], size: int, width: float
) -> str:
    """Return a float or, where that would run off the page, a table that breaks over pages."""
    head = [r"\toprule", *_header(columns), r"\midrule"]
    body = [
        line
        for row in zip(*(column.cells for column in columns), strict=True)
        for line in _rows([list(map(_escape, cell)) for cell in row])
    ]
    alignment = "@{}" + "".join("l" if column.is_text else "r" for column in columns) + "@{}"
    leading = size + 2
    font = rf"\fontsize{{{size}}}{{{leading}}}\selectfont"
    gap = int(min(_MOST_GAP, max(_LEAST_GAP, _gap(columns, size, width))))
    font += rf"\setlength{{\tabcolsep}}{{{gap / 2:g}pt}}"
    below = [r"\par\raggedright", *(_prose(note) + r"\par" for note in notes)]
    note_lines = sum(1 + len(note) * size / 2 // width for note in notes)
    if (len(head) + len(body) + note_lines) * leading <= _MOST_FLOAT_POINTS:
        lines = [
            r"% Needs \usepackage{booktabs}",
            *(
                r"\begin{table}[htbp]",
                r"\centering",
                rf"\caption{{{_prose(title)}}}\smallskip",
                font,
            ),
            *(rf"\begin{{tabular}}{{{alignment}}}", *head, *body, r"\bottomrule", r"\end{tabular}"),
            *(r"\par\medskip", *below, r"\end{table}"),
        ]
    else:
        lines = [
            r"% Needs \usepackage{booktabs,longtable}",
            # Older versions of longtable overfill a page that has a float on it.
            *(r"\clearpage", r"\begingroup", font, rf"\begin{{longtable}}{{{alignment}}}"),
            *(rf"\caption{{{_prose(title)}}} \\", *head, r"\endfirsthead"),
            *(rf"\caption[]{{{_prose(title)}, continued}} \\", *head, r"\endhead"),
            *(r"\bottomrule", r"\endfoot", *body, r"\end{longtable}", *below, r"\endgroup"),
        ]
    return "\n".join([*lines, ""])
