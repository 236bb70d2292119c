"""Fills the figures of the manual from the result files."""

import re
from pathlib import Path

from benchmarks.log import read_rows
from benchmarks.parts import PARTS
from benchmarks.process import CHECKOUT
from benchmarks.summary import FIGURES, Results

FIGURE = re.compile(r"^<!-- figure: (\S+) -->\n.*?^<!-- end -->$", re.MULTILINE | re.DOTALL)
NOT_MEASURED = "Not measured."


def pages() -> list[Path]:
    """Return the Markdown files that may hold figures."""
    below = [path for top in ("docs", "benchmarks") for path in (CHECKOUT / top).rglob("*.md")]
    return [CHECKOUT / "README.md", *sorted(below)]


def read_results(folder: Path) -> Results:
    """Return each part's rows."""
    return {name: read_rows(folder / f"{name}.csv") for name in PARTS}


def make_figures(folder: Path) -> dict[str, str]:
    """Return the Markdown of every figure, by its key."""
    results, machine = read_results(folder), folder / "machine.md"
    figures = {key: write(results) for key, write in FIGURES.items()}
    for name, rows in results.items():
        for key, write_own in PARTS[name].figures.items():
            figures[key] = write_own(rows) if rows else NOT_MEASURED
    figures["machine"] = machine.read_text(encoding="utf-8") if machine.exists() else NOT_MEASURED
    return figures


def filled(text: str, figures: dict[str, str]) -> str:
    """Return a page with each figure's block rewritten."""
    return FIGURE.sub(
        lambda block: f"<!-- figure: {block[1]} -->\n\n{figures[block[1]].strip()}\n\n<!-- end -->",
        text,
    )
