"""The bundled reference values, and how to compare a cost with them."""

import csv
from functools import cache
from pathlib import Path
from typing import NamedTuple

from benchmarks.runs import Case
from runway_mip._files.bundled import bundled_folder


class Reference(NamedTuple):
    """The best cost and the best bound known for a case with no shift limit."""

    cost: float
    bound: float


def find_reference(case: Case) -> Reference | None:
    """Return the reference values of the case's file name and runways, if there are any."""
    return _references().get((case.path.stem, case.runways))


def exceeds(value: float, other: float) -> bool:
    """Return whether it is higher by more than two decimals and a part in a million explain."""
    return value > other + 0.005 + 1e-6 * abs(other)


@cache
def _references() -> dict[tuple[str, int], Reference]:
    with (bundled_folder() / "reference-values.csv").open(encoding="utf-8") as file:
        return {
            (Path(row["instance"]).stem, int(row["runways"])): Reference(
                float(row["cost"]), float(row["bound"])
            )
            for row in csv.DictReader(file)
        }
