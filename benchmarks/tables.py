"""Keeps a suite's rows as CSV, and shows them as Markdown."""

import csv
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any

from benchmarks.runs import OTHERS, Row
from runway_mip._files.text.output import csv_text, write_text

_CELLS: dict[str, Callable[[Row], str]] = {
    "solver": lambda row: row.solver,
    "status": lambda row: row.status,
    "cost": lambda row: _shown(row.cost, ",.2f").removesuffix(".00"),
    "bound": lambda row: _shown(row.bound, ",.2f").removesuffix(".00"),
    "gap": lambda row: _shown(row.gap, ".3%") if row.gap != 0 else "0",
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


def read_rows(folder: Path, suite: str) -> list[Row]:
    """Return the rows that `write_tables` left, if any."""
    path = folder / f"{suite}.csv"
    lines = csv.DictReader(path.read_text(encoding="utf-8").splitlines() if path.exists() else [])
    return [Row(**{k: _field(k, text) for k, text in line.items() if text}) for line in lines]


def markdown(rows: Sequence[Row]) -> str:
    """Return a table of the runs, side by side if there are peers, and one of the totals."""
    repeats: dict[tuple[str, str], list[Row]] = {}
    for row in rows:
        repeats.setdefault((row.case, row.solver), []).append(row)
    worst = [_worst(own) for own in repeats.values()]
    has_peers = any(row.solver in OTHERS for row in rows)
    tables = [_side_by_side(worst) if has_peers else _one_by_one(worst)]
    if _by_solver(worst):
        tables.append(_totals(worst))
    parts = [table(*lines) for lines in tables]
    for solver, own in _by_solver(rows).items():
        if len(seeds := sorted({row.seed for row in own})) > 1:
            parts.append(
                f"Each figure of `{solver}` is the worst of the seeds {str(seeds)[1:-1]}.\n"
            )
        if pinned := sum(row.core is not None for row in own):
            parts.append(f"{pinned} run(s) of `{solver}` had one core each, beside another run.\n")
    return "\n".join(parts)


def progress_line(row: Row) -> str:
    """Return the row as one line for the terminal."""
    figures = (f"{name} {cell(row)}" for name, cell in list(_CELLS.items())[2:] if cell(row))
    return f"{row.label}: {', '.join([row.status, *figures])}"


def _worst(repeats: Sequence[Row]) -> Row:
    """Return the worst status of one solver's runs on a case, with the worst of each figure."""
    row = max(repeats, key=lambda r: (not r.is_proven, math.inf if r.cost is None else r.cost))
    return replace(
        row,
        bound=min((r.bound for r in repeats if r.bound is not None), default=None),
        seconds=max((r.seconds for r in repeats if r.seconds is not None), default=None),
        wall_seconds=max(r.wall_seconds for r in repeats),
        megabytes=max(r.megabytes for r in repeats),
    )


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
    cost, above, bound, gap = (_CELLS[n](row) for n in ("cost", "gap to best", "bound", "gap"))
    return cost + (f" ({above})" if above else "") + (f", bound {bound}, gap {gap}" if gap else "")


def _totals(rows: Sequence[Row]) -> Iterator[list[str]]:
    yield [
        *("solver", "limit s", "proven", "worst gap", "worst gap to best"),
        *("total s", "total wall s", "worst s", "worst MB"),
    ]
    for solver, own in _by_solver(rows).items():
        seconds = [row.charged_seconds for row in own]
        gaps = [row.gap_to_best for row in own if row.gap_to_best is not None]
        yield [
            solver,
            ", ".join(dict.fromkeys(_shown(row.time_limit, "g") for row in own)),
            f"{sum(row.is_proven for row in own)} of {len(own)}",
            _shown(max((row.gap for row in own if row.gap is not None), default=None), ".3%"),
            _shown(max(gaps, default=None), ".3%"),
            f"{sum(seconds):.2f}",
            f"{sum(row.wall_seconds for row in own):.2f}",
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


def _field(name: str, text: str) -> Any:
    if name in ("case", "solver", "status", "note"):
        return text
    if name == "misses":
        return tuple(text.split("; "))
    return int(text) if name in ("seed", "core") else float(text)


def _csv_cell(value: object) -> object:
    if isinstance(value, tuple):
        return "; ".join(value)
    return round(value, 6) if isinstance(value, float) else value
