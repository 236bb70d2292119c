"""Writes a suite's rows as CSV and as a Markdown table."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, fields
from pathlib import Path

from benchmarks.runs import PEERS, Row
from runway_mip._files.text.output import csv_text, write_text

_CELLS: dict[str, Callable[[Row], str]] = {
    "solver": lambda row: row.solver,
    "status": lambda row: row.status,
    "cost": lambda row: _shown(row.cost, ",.2f").removesuffix(".00"),
    "bound": lambda row: _shown(row.bound, ",.2f").removesuffix(".00"),
    "gap to best": lambda row: _shown(row.gap_to_best, ".3%") if row.gap_to_best != 0 else "0",
    "s": lambda row: _shown(row.seconds, ".2f"),
    "wall s": lambda row: _shown(row.wall_seconds, ".2f"),
    "MB": lambda row: _shown(row.megabytes, ".0f"),
}


def write_tables(rows: Sequence[Row], folder: Path, suite: str) -> None:
    """Replace the suite's two files."""
    lines: list[list[object]] = [[field.name for field in fields(Row)]]
    lines += [[_csv_cell(value) for value in asdict(row).values()] for row in rows]
    write_text(folder / f"{suite}.csv", csv_text(lines).replace("\r\n", "\n"))
    write_text(folder / f"{suite}.md", markdown(rows))


def markdown(rows: Sequence[Row]) -> str:
    """Return a table of the runs, side by side if there are peers, and one of the totals."""
    has_peers = any(row.solver in PEERS for row in rows)
    tables = [_side_by_side(rows) if has_peers else _one_by_one(rows)]
    if _by_solver(rows):
        tables.append(_totals(rows))
    return "\n".join(table(*table) for table in tables)


def progress_line(row: Row) -> str:
    """Return the row as one line for the terminal."""
    figures = (f"{name} {cell(row)}" for name, cell in list(_CELLS.items())[2:] if cell(row))
    return f"{row.label}: {', '.join([row.status, *figures])}"


def _one_by_one(rows: Sequence[Row]) -> Iterator[list[str]]:
    yield ["case", *_CELLS]
    for row in rows:
        yield [row.case, *(cell(row) for cell in _CELLS.values())]


def _side_by_side(rows: Sequence[Row]) -> Iterator[list[str]]:
    solvers = list(_by_solver(rows))
    yield ["case", "best known", *(f"{s}{unit}" for s in solvers for unit in ("", " s", " MB"))]
    for case in dict.fromkeys(row.case for row in rows):
        runs = {row.solver: row for row in rows if row.case == case}
        best = next((row.best_known for row in runs.values() if row.best_known is not None), None)
        cells = [case, _shown(best, ",.2f").removesuffix(".00")]
        for row in map(runs.get, solvers):
            cells += [_outcome(row), _CELLS["s"](row), _CELLS["MB"](row)] if row else [""] * 3
        yield cells


def _outcome(row: Row) -> str:
    """Say `optimal`, or else how far the run got."""
    if row.status != "feasible":
        return row.status
    return f"{_CELLS['cost'](row)} ({_CELLS['gap to best'](row)}), bound {_CELLS['bound'](row)}"


def _totals(rows: Sequence[Row]) -> Iterator[list[str]]:
    yield ["solver", "proven", "worst gap to best", "total s", "worst s", "worst MB"]
    for solver, own in _by_solver(rows).items():
        seconds = [row.charged_seconds for row in own]
        gaps = [row.gap_to_best for row in own if row.gap_to_best is not None]
        yield [
            solver,
            f"{sum(row.status == 'optimal' for row in own)} of {len(own)}",
            _shown(max(gaps, default=None), ".3%"),
            f"{sum(seconds):.2f}",
            f"{max(seconds):.2f}",
            f"{max(row.megabytes for row in own):.0f}",
        ]


def _by_solver(rows: Sequence[Row]) -> dict[str, list[Row]]:
    solvers = dict.fromkeys(row.solver for row in rows if row.solver)
    return {solver: [row for row in rows if row.solver == solver] for solver in solvers}


def table(header: list[str], *lines: list[str]) -> str:
    """Return a Markdown table."""
    alignment = ["---", *["--:"] * (len(header) - 1)]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in (header, alignment, *lines))


def _shown(value: float | None, form: str) -> str:
    return "" if value is None else format(value, form)


def _csv_cell(value: object) -> object:
    if isinstance(value, tuple):
        return "; ".join(value)
    return round(value, 6) if isinstance(value, float) else value
