"""The kinds of line that a summary on the terminal is made of."""

import os
import sys
from collections.abc import Iterable, Sequence

from rich.console import Console
from rich.text import Text

from runway_mip._files.text.messages import printable
from runway_mip._problem.instance import Instance
from runway_mip._reports.columns import aligned
from runway_mip._reports.figures import (
    counted,
)

_STATUS_STYLES = {"optimal": "bold green", "feasible": "bold cyan"}


def make_console(*, stderr: bool = False) -> Console:
    """Return a console that wraps no line, and has no style at all under NO_COLOR."""
    is_plain = bool(os.environ.get("NO_COLOR"))
    return Console(stderr=stderr, soft_wrap=True, color_system=None if is_plain else "auto")


def print_lines(lines: list[Text]) -> None:
    """Print the lines, with their styles on a terminal."""
    console = make_console()
    if console.color_system is None:
        sys.stdout.writelines(f"{line.plain}\n" for line in lines)
        return
    for line in lines:
        console.print(line)


def heading_line(instance: Instance, *more: str) -> Text:
    """Return the instance's name and size, and then more."""
    sizes = counted(len(instance.flights), "flight"), counted(instance.runways, "runway")
    return Text.assemble(
        (printable(instance.name or "instance"), "bold"), f": {', '.join(sizes + more)}"
    )


def status_line(status: str) -> Text:
    """Return the status in its colour."""
    return Text.assemble(
        (f"{'Status':<10}", "dim"), (status, _STATUS_STYLES.get(status, "bold red"))
    )


def fact_lines(facts: Iterable[tuple[str, str]]) -> list[Text]:
    """Return a line for each label and text."""
    return [Text.assemble((f"{label:<10}", "dim"), printable(text)) for label, text in facts]


def table_lines(header: Sequence[str], rows: list[list[str]]) -> list[Text]:
    """Return a table after a blank line, or nothing if it has no rows."""
    if not rows:
        return []
    columns = [
        aligned(list(map(printable, cells)), flush_left=place == 0)
        for place, cells in enumerate(zip(header, *rows, strict=True))
    ]
    top, *lines = map("  ".join, zip(*columns, strict=True))
    return [Text(), Text(top, style="bold"), *map(Text, lines)]
