"""The two tables of a bench: the methods side by side on each instance, and their summary."""

from collections.abc import Callable, Hashable

import numpy as np
import pandas as pd

from runway_mip._reports.figures import amount, percent
from runway_mip._studies.analysis.tables import Table

# Keeps runs of a few milliseconds from ruling the geometric mean.
SHIFT_SECONDS = 1.0

_GAP_TO = {
    "optimum": "the proven optimum",
    "bound": "a proven lower bound, so the true gap may be smaller",
    "best": "the best cost known, with nothing proven",
}
_REPLAY_FORMATS: dict[str, str | Callable[[float], str]] = {
    "mean\ndisplacement": amount,
    "steps": ",.0f",
    "steps\nproven": ",.0f",
}


def side_by_side(runs: pd.DataFrame) -> Table:
    """Return a row for each instance and number of runways, with each method's cost and gap."""
    methods = list(runs["method"].unique())
    rows = []
    for _, case in runs.groupby(["instance", "runways"], sort=False):
        first = case.iloc[0]
        row = [first["instance"], first["flights"], first["runways"] or None]
        row += [first["gap_to"], first["reference"]]
        for method in methods:
            own = case[case["method"] == method]
            row += [_cost_cell(own), own["gap"].mean()]
        rows.append(row)
    headers = ["instance", "flights", "runways", "gap to", "value"]
    headers += [f"{method}\n{what}" for method in methods for what in ("cost", "gap")]
    notes = ["gap = (cost - value) / cost. A cost with * was proven optimal by that method."]
    notes += [f"Gap to {kind}: the value is {_GAP_TO[kind]}." for kind in _kinds_of_gap(runs)]
    if runs["seed"].nunique() > 1:
        notes.append("Costs and gaps are means over the seeds that gave a schedule.")
    if runs["rules"].str.startswith("fair").any():
        notes.append("Under fair rules costs are scaled; the CSV has the real cost too.")
    formats = {"value": amount, **{f"{method}\ngap": percent for method in methods}}
    frame = pd.DataFrame(rows, columns=headers, dtype=object)
    spare = ["flights"]
    if frame["runways"].nunique() == 1:
        spare.append("runways")
    if (runs["gap"] == 0).groupby([runs["instance"], runs["runways"]]).any().all():
        spare.append("value")
    return Table("Methods side by side", frame, formats, notes, ("instance", "gap to"), spare)


def summary(runs: pd.DataFrame) -> Table:
    """Return a row for each method. Gaps to optima and gaps to bounds are never mixed."""
    kinds = _kinds_of_gap(runs)
    frame = pd.DataFrame(
        [_summarise(method, own, kinds) for method, own in runs.groupby("method", sort=False)]
    )
    gaps = [name for name in frame.columns if "gap" in name]
    notes = [
        "solved: gave a checked schedule; gaps are over those runs. proven: optimal or infeasible.",
        f"at best: reached the best cost known. seconds: geometric mean, shifted by "
        f"{SHIFT_SECONDS:g} s.",
    ]
    return Table(
        "Summary",
        frame,
        {"seconds": ".2f", **_REPLAY_FORMATS, **dict.fromkeys(gaps, percent)},
        notes,
        text=("method",),
    )


def shifted_geometric_mean(seconds: "pd.Series[float]") -> float:
    """Return the usual average of solving times, leaving out those that are missing."""
    return float(np.exp(pd.Series(np.log(seconds + SHIFT_SECONDS)).mean()) - SHIFT_SECONDS)


def _summarise(method: Hashable, runs: pd.DataFrame, kinds: list[str]) -> dict[str, object]:
    row: dict[str, object] = {
        "method": method,
        "runs": len(runs),
        "solved": runs["cost"].count(),
        "proven": runs["status"].isin(["optimal", "infeasible"]).sum(),
        "at best": (runs["gap_to_best"] == 0).sum(),
    }
    for kind in kinds:
        gaps = runs.loc[runs["gap_to"].isin([kind]), "gap"]
        row[f"mean gap\nto {kind}"] = gaps.mean()
        row[f"worst gap\nto {kind}"] = gaps.max()
    if runs["steps"].count():
        row["mean\ndisplacement"] = runs["displacement"].mean()
        row["steps"], row["steps\nproven"] = runs["steps"].sum(), runs["steps_proven"].sum()
    # A method must not look faster for crashing. An unreadable instance is not its fault, and a
    # folder of schedules has no times at all.
    crashed = (runs["status"] == "error") & runs["flights"].notna() & (runs["seconds"].count() > 0)
    seconds = runs["seconds"].mask(crashed, runs["time_limit"])
    return row | {"seconds": shifted_geometric_mean(seconds)}


def _kinds_of_gap(runs: pd.DataFrame) -> list[str]:
    return [kind for kind in _GAP_TO if runs["gap_to"].isin([kind]).any()]


def _cost_cell(runs: pd.DataFrame) -> str | None:
    solved = runs["cost"].count()
    if solved == 0:
        return "/".join(runs["status"].unique()) or None
    proven = "*" if (runs["status"] == "optimal").all() else ""
    partly = f" ({solved} of {len(runs)})" if solved < len(runs) else ""
    return f"{amount(runs['cost'].mean())}{proven}{partly}"
