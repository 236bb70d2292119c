"""Sets each run beside the best that is known of its instance. No solver sees any of this."""

import csv
import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import Literal, NamedTuple

import pandas as pd

from runway_mip._files.bundled import bundled_folder
from runway_mip._files.text.messages import LOG
from runway_mip._problem.errors import shown
from runway_mip._reports.figures import objective_name
from runway_mip._studies.record import Record, objective_of

COLUMNS = {
    "instance": "string",
    "flights": "Int64",
    "runways": "Int64",
    "method": "string",
    "seed": "Int64",
    "status": "string",
    "cost": "float",
    "bound": "float",
    "seconds": "float",
    "gap": "float",
    "gap_to": "string",
    "reference": "float",
    "best_known": "float",
    "gap_to_best": "float",
    "real_cost": "float",
    "rules": "string",
    "time_limit": "float",
    "threads": "Int64",
    "iterations": "Int64",
    "reason": "string",
    "source": "string",
    "instance_hash": "string",
    "method_hash": "string",
    "run": "string",
    "displacement": "float",
    "steps": "Int64",
    "steps_proven": "Int64",
    "slowest_step": "float",
    "rpd": "float",
    "work": "float",
    "work_limit": "float",
    "objective": "string",
    "time_unit": "string",
}
# Costs this close, relative to their size, are equal, as they are for the status `optimal`.
SAME_COST = 1e-6
# The reference values are written to two decimals.
REFERENCE_ROUNDING = 0.005


class GapMeasure(NamedTuple):
    """A way to say how far a cost is from the best: its column, and its name in tables."""

    column: str
    name: str
    definition: str


# That of solvers, and the relative percentage deviation of papers on heuristics.
GAP = GapMeasure("gap", "gap", "gap = (cost - value) / cost")
RPD = GapMeasure("rpd", "RPD", "RPD = (cost - best known) / best known")
GAP_MEASURES = {"bound": GAP, "best": RPD}


class _Reference(NamedTuple):
    gap_to: Literal["optimum", "bound", "best"] | None
    reference: float | None
    best_known: float | None


def to_frame(records: Sequence[Record], stored: Sequence[Record] = ()) -> pd.DataFrame:
    """Return a row for each run, with its gap to what any run or reference value proves."""
    by_instance = defaultdict(list)
    for record in (*records, *stored):
        by_instance[record["instance_hash"]].append(record)
    references = {key: _reference(key, runs) for key, runs in by_instance.items()}
    rows = []
    for record in records:
        known = references[record["instance_hash"]]
        gaps = {
            "gap": gap(record["cost"], known.reference),
            "gap_to_best": gap(record["cost"], known.best_known),
            "rpd": _relative_deviation(record["cost"], known.best_known),
        }
        rows.append(record | known._asdict() | gaps | {"objective": objective_of(record)})
    # From objects, since a seed above 2^53 would lose digits as a float.
    return pd.DataFrame(rows, columns=list(COLUMNS), dtype=object).astype(COLUMNS)


def gap(cost: float | None, reference: float | None) -> float | None:
    """Return ``(cost - reference) / cost``, as `solve` does, which allows a reference of 0."""
    if cost is None or reference is None:
        return None
    return (cost - reference) / cost if _exceeds(cost, reference) else 0.0


def _relative_deviation(cost: float | None, best: float | None) -> float | None:
    """Return ``(cost - best) / best``, which a cost above a best of 0 does not have."""
    if cost is None or best is None:
        return None
    if not _exceeds(cost, best):
        return 0.0
    return (cost - best) / best if best > 0 else None


def comparable(records: Sequence[Record], stored: Sequence[Record] = ()) -> pd.DataFrame:
    """Return `to_frame`, with ``instance`` and ``method`` made to tell apart all that differ.

    ``record`` holds each whole record. Of the runs of a user's method before and after a change
    to it, the last stands.
    """
    frame = to_frame(records, stored).assign(record=pd.Series(records, dtype=object))
    frame["runways"] = frame["runways"].fillna(0)
    _tell_apart(frame, "instance", "rules", "{}", within=["runways"])
    _tell_apart(frame, "instance", "instance_hash", "{:.6}", within=["runways"])
    if measured(frame) != "cost" and frame["time_unit"].nunique() > 1:
        frame["instance"] += (" (" + frame["time_unit"] + ")").fillna("")
    _tell_apart(frame, "method", "time_limit", "{:g} s")
    _tell_apart(frame, "method", "work_limit", "work {:.12g}")
    _tell_apart(frame, "method", "iterations", "{} iterations")
    _tell_apart(frame, "method", "threads", "{} threads")
    return frame.drop_duplicates(["instance", "runways", "method", "seed"], keep="last")


def measured(runs: pd.DataFrame) -> str:
    """Return what the runs' costs are: "cost", or another objective with its unit."""
    objective = next(iter(runs["objective"].dropna()), "cost")
    units = " or ".join(runs["time_unit"].dropna().unique())
    return "cost" if objective == "cost" else f"{objective_name(objective)} ({units})"


def titled(title: str, runs: pd.DataFrame) -> str:
    """Return a table's or a plot's title, which names any objective but the cost."""
    return title if measured(runs) == "cost" else f"{title}: {measured(runs)}"


def _tell_apart(
    frame: pd.DataFrame, label: str, detail: str, form: str, within: Sequence[str] = ()
) -> None:
    varies = frame.groupby([label, *within])[detail].transform("nunique", dropna=False) > 1
    frame[label] = [
        f"{name} ({form.format(value)})" if needed and pd.notna(value) and value != "" else name
        for name, value, needed in zip(frame[label], frame[detail], varies, strict=True)
    ]


def _reference(instance_hash: str, runs: list[Record]) -> _Reference:
    costs = [run["cost"] for run in runs if run["cost"] is not None]
    bounds = [math.inf if run["status"] == "infeasible" else run["bound"] or 0.0 for run in runs]
    if instance_hash in _reference_values():
        found = min(costs, default=math.inf)
        cost, bound = (
            found if abs(value - found) <= REFERENCE_ROUNDING else value
            for value in _reference_values()[instance_hash]
        )
        costs.append(cost)
        bounds.append(bound)
    if not costs:
        return _Reference(None, None, None)
    best = min(costs)
    if _exceeds(max(bounds), best):
        message = "A checked schedule of %s costs %.12g, below a bound of %.12g. This is a bug."
        LOG.warning(message, shown(runs[0]["instance"]), best, max(bounds))
    bound = max((bound for bound in bounds if not _exceeds(bound, best)), default=0.0)
    if not _exceeds(best, bound):
        return _Reference("optimum", best, best)
    return _Reference("bound", bound, best) if bound > 0 else _Reference("best", best, best)


def _exceeds(cost: float, other: float) -> bool:
    return cost * (1 - SAME_COST) > other


@cache
def _reference_values() -> dict[str, tuple[float, float]]:
    with (bundled_folder() / "reference-values.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return {row["instance_hash"]: (float(row["cost"]), float(row["bound"])) for row in rows}
