"""The bundled reference values: reading them, comparing with them, and improving them."""

import csv
import math
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from runway_mip._files.bundled import bundled_folder
from runway_mip._files.text.output import csv_text, write_text

REFERENCE_VALUES = bundled_folder() / "reference-values.csv"
OURS = "exact"

Line = dict[str, str]


class Reference(NamedTuple):
    """The best cost known, if any, and the best bound."""

    cost: float | None
    bound: float


def find_reference(stem: str, runways: int) -> Reference | None:
    """Return the reference values of a file's name on so many runways, if there are any."""
    return _references().get((stem, runways))


def exceeds(value: float, other: float) -> bool:
    """Return whether it is higher by more than two decimals and a part in a million explain."""
    return value > other + 0.005 + 1e-6 * abs(other)


def improved(line: Line, cost: float, bound: float, *, proven: bool) -> Line:
    """Return the line with whichever of a checked cost and a bound is better than its own."""
    known = float(line["cost"]), float(line["bound"])
    cost = min(known[0], round(cost, 2))
    bound = max(known[1], math.floor(100 * bound) / 100)
    if exceeds(bound, cost):
        raise SystemExit(f"{line['instance']}: a cost of {cost} is below a bound of {bound}")
    if proven or bound > cost:
        bound = cost
    if (cost, bound) == known:
        return line
    source = line["source"] if OURS in line["source"] else f"{OURS} and {line['source']}"
    return line | {"cost": f"{cost:.12g}", "bound": f"{bound:.12g}", "source": source}


def read_lines(path: Path = REFERENCE_VALUES) -> list[Line]:
    """Return the file's lines as text, so that those that stay are written as they were."""
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def write_lines(lines: list[Line], path: Path = REFERENCE_VALUES) -> None:
    """Replace the file."""
    cells: list[Iterable[str]] = [lines[0], *(line.values() for line in lines)]
    write_text(path, csv_text(cells).replace("\r\n", "\n"))


@cache
def _references() -> dict[tuple[str, int], Reference]:
    return {
        (Path(line["instance"]).stem, int(line["runways"])): Reference(
            float(line["cost"]), float(line["bound"])
        )
        for line in read_lines()
    }
