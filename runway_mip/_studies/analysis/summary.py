"""The two tables of a bench: the methods side by side on each instance, and their summary."""

from collections.abc import Callable, Hashable, Mapping

import numpy as np
import pandas as pd

from runway_mip._reports.figures import amount, counted, percent
from runway_mip._studies.analysis.gaps import GAP, GapMeasure, measured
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


def side_by_side(runs: pd.DataFrame, measure: GapMeasure = GAP) -> Table:
    """Return a row for each instance and number of runways, with each method's cost and gap."""
    methods = list(runs["method"].unique())
    value = measured(runs).partition(" (")[0]
    costs, gaps = ([f"{method}\n{what}" for method in methods] for what in (value, measure.name))
    references = ["gap to", "value"] if measure is GAP else ["best known"]
    rows = []
    for _, case in runs.groupby(["instance", "runways"], sort=False):
        first = case.iloc[0]
        row = [first["instance"], first["flights"], first["runways"] or None]
        if measure is GAP:
            row += [first["gap_to"], first["reference"]]
        else:
            row.append(_best_known_cell(case))
        for method in methods:
            own = case[case["method"] == method]
            row += [
                _cost_cell(own),
                own.loc[own["cost"].notna(), measure.column].mean(skipna=False),
            ]
        rows.append(row)
    headers = ["instance", "flights", "runways", *references]
    headers += [header for pair in zip(costs, gaps, strict=True) for header in pair]
    frame = pd.DataFrame(rows, columns=headers, dtype=object)
    notes = [f"{measure.definition}. A cost with * was proven optimal by that method."]
    if measure is GAP:
        notes += [f"Gap to {kind}: the value is {_GAP_TO[kind]}." for kind in _kinds_of_gap(runs)]
    else:
        notes.append("best known: the least of any run or reference value, with * if optimal.")
    notes += _undefined(runs, measure)
    if runs["seed"].nunique() > 1:
        notes.append(f"Costs and {measure.name}s are means over the seeds that gave a schedule.")
    if value != "cost":
        notes.append(f"A cost here is the {measured(runs)}; the CSV has the real cost too.")
    elif runs["rules"].str.startswith("fair").any():
        notes.append("Under fair rules costs are scaled; the CSV has the real cost too.")
    spare = ["flights"]
    if frame["runways"].nunique() == 1:
        spare.append("runways")
    is_reached = (
        (runs[measure.column] == 0).groupby([runs["instance"], runs["runways"]]).any().all()
    )
    if is_reached:
        spare.append(references[-1])
    return Table(
        "Methods side by side",
        frame,
        {"value": amount, **dict.fromkeys(gaps, percent)},
        notes,
        text=("instance", "gap to"),
        spare=spare,
        keys=("instance", "runways"),
        parts=(["flights", *costs], [*references, *gaps]),
    )


def summary(runs: pd.DataFrame, measure: GapMeasure = GAP) -> Table:
    """Return a row for each method. Gaps to optima and gaps to bounds are never mixed."""
    samples = {f"\n{measure.name}": runs[measure.column]}
    definition = f"{measure.definition}."
    if measure is GAP:
        kinds = _kinds_of_gap(runs)
        samples = {f" gap\nto {k}": runs["gap"].where(runs["gap_to"].isin([k])) for k in kinds}
        definition = f"{measure.definition}, where the header names the value."
    frame = pd.DataFrame(
        [_summarise(method, own, samples) for method, own in runs.groupby("method", sort=False)]
    )
    gaps = [name for name in frame.columns if name.endswith(tuple(samples))]
    notes = [
        definition,
        *_undefined(runs, measure),
        f"solved: gave a checked schedule; {measure.name}s are over those runs. "
        "proven: optimal or infeasible.",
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


def _summarise(
    method: Hashable, runs: pd.DataFrame, samples: Mapping[str, "pd.Series[float]"]
) -> dict[str, object]:
    row: dict[str, object] = {
        "method": method,
        "runs": len(runs),
        "solved": runs["cost"].count(),
        "proven": runs["status"].isin(["optimal", "infeasible"]).sum(),
        "at best": (runs["gap_to_best"] == 0).sum(),
    }
    for header, sample in samples.items():
        gaps = sample.loc[runs.index]
        row[f"mean{header}"], row[f"worst{header}"] = gaps.mean(), gaps.max()
    if runs["steps"].count():
        row["mean\ndisplacement"] = runs["displacement"].mean()
        row["steps"], row["steps\nproven"] = runs["steps"].sum(), runs["steps_proven"].sum()
    # A method must not look faster for crashing. An unreadable instance is not its fault, and a
    # folder of schedules may have no times at all.
    crashed = (runs["status"] == "error") & runs["flights"].notna() & (runs["seconds"].count() > 0)
    seconds = runs["seconds"].mask(crashed, runs["time_limit"])
    return row | {"seconds": shifted_geometric_mean(seconds)}


def _kinds_of_gap(runs: pd.DataFrame) -> list[str]:
    return [kind for kind in _GAP_TO if runs["gap_to"].isin([kind]).any()]


def _undefined(runs: pd.DataFrame, measure: GapMeasure) -> list[str]:
    count = int((runs["cost"].notna() & runs[measure.column].isna()).sum())
    note = (
        f"A cost above a best of 0 has no {measure.name}, which leaves out {counted(count, 'run')}."
    )
    return [note] if count else []


def _best_known_cell(case: pd.DataFrame) -> str | None:
    best, is_proven = case["best_known"].iloc[0], case["gap_to"].isin(["optimum"]).any()
    return None if pd.isna(best) else amount(best) + ("*" if is_proven else "")


def _cost_cell(runs: pd.DataFrame) -> str | None:
    solved = runs["cost"].count()
    if solved == 0:
        return "/".join(runs["status"].unique()) or None
    proven = "*" if (runs["status"] == "optimal").all() else ""
    partly = f" ({solved} of {len(runs)})" if solved < len(runs) else ""
    return f"{amount(runs['cost'].mean())}{proven}{partly}"
