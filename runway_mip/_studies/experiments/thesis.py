"""The thesis's experiment: its own day under both cost shapes, and then many simulated days."""

import math
from collections.abc import Sequence
from typing import cast

import pandas as pd

from runway_mip._files.reading import read
from runway_mip._problem.checker import check
from runway_mip._problem.errors import as_count
from runway_mip._problem.instance import Instance
from runway_mip._problem.schedule import Slot
from runway_mip._reports.figures import amount, counted, served_flights
from runway_mip._studies.analysis.gaps import GAP, to_frame
from runway_mip._studies.analysis.statistics import comparisons, interval
from runway_mip._studies.analysis.tables import Table
from runway_mip._studies.harness.cases import case_of
from runway_mip._studies.harness.run import Case
from runway_mip._studies.record import Record
from runway_mip._studies.simulation.day import simulate

THESIS_DAYS = ("aicm-day", "aicm-day-banded")
BASELINE = "fifo"
CONFIDENCE = 0.95
# The least differences that matter: one point of saving, and the thesis's 30 minutes of delay.
_DIFFERENCES = {"saving (%)": 1.0, "delay (min)": 30.0}
_TABLE_6_2 = {
    "total cost": "cost",
    "mean cost": "cost mean",
    "variance of cost": "cost var",
    "s.d. of cost": "cost std",
    "total delay": "delay sum",
    "mean delay": "delay mean",
    "variance of delay": "delay var",
    "s.d. of delay": "delay std",
    "worst delay": "delay max",
    "flights on time": "on time",
    "flights early": "early",
    "saving (%)": "saving",
    "gap (%)": "gap",
    "seconds": "seconds",
}


def study_cases(days: int, flights: int) -> list[Case]:
    """Return the thesis's day in both shapes, and the days that seeds 0, 1, ... give."""
    seeds = range(as_count(days, "the number of days", least=0, most=10_000))
    simulated = [simulate(flights, seed) for seed in seeds]
    return [case_of(day) for day in (*map(read, THESIS_DAYS), *simulated)]


def study_tables(
    cases: Sequence[Case], records: Sequence[Record], stored: Sequence[Record] = ()
) -> list[Table]:
    """Return table 6.2 for each cost shape, and the savings over the simulated days."""
    days = {case.name: cast(Instance, case.content) for case in cases}
    measures = pd.DataFrame([_measure(days[run["instance"]], run) for run in records])
    runs = to_frame(records, stored).join(measures)
    runs = runs.reindex(columns=list(dict.fromkeys([*runs, *_TABLE_6_2.values()])))
    baseline = runs["cost"].where(runs["method"] == BASELINE).groupby(runs["instance"])
    runs["saving"] = 100 * (1 - runs["cost"] / baseline.transform("max"))
    runs["gap"] = 100 * runs["gap"].where(runs["gap_to"].isin(["optimum", "bound"]))
    is_published = runs["instance"].isin(THESIS_DAYS)
    published = runs[is_published].groupby("instance", sort=False)
    tables = [_table_6_2(days[str(name)], day) for name, day in published]
    return tables + _simulated_tables(runs[~is_published])


def _measure(day: Instance, record: Record) -> dict[str, float]:
    """Describe the flights' costs and delays, from the stored schedule."""
    if not record["schedule"]:
        return {}
    priced = check(day, [Slot(**slot) for slot in record["schedule"]]).schedule
    served = served_flights(day, priced)
    cost = pd.Series([flight.cost for flight in served])
    lateness = pd.Series([flight.lateness for flight in served])
    moments = {
        f"{quantity} {moment}": float(values.agg(moment))
        for quantity, values in (("cost", cost), ("delay", lateness.clip(lower=0)))
        for moment in ("sum", "mean", "var", "std", "max")
    }
    return moments | {"on time": (lateness == 0).sum(), "early": (lateness < 0).sum()}


def _table_6_2(day: Instance, runs: pd.DataFrame) -> Table:
    rows = [["status", *runs["status"]]]
    for label, column in _TABLE_6_2.items():
        whole = label.startswith("flights") or label == "variance of cost"
        form = ",.0f" if whole else ",.2f"
        rows.append([label, *(None if math.isnan(x) else format(x, form) for x in runs[column])])
    first = runs.iloc[0]
    notes = [
        "Costs in USD, delays in minutes past the window. saving: against fifo.",
        f"{GAP.definition}, to the {first['gap_to']}, {amount(first['reference'])}.",
    ]
    frame = pd.DataFrame(rows, columns=["measure", *runs["method"]])
    return Table(f"The thesis's day, {day.cost_shape} costs", frame, {}, notes, text=("measure",))


def _simulated_tables(runs: pd.DataFrame) -> list[Table]:
    """Compare the methods on the days for which each of them has a schedule."""
    methods = list(runs["method"].unique())
    solved = runs["saving"].groupby(runs["instance"]).transform("count")
    complete = runs[solved == len(methods)]
    if complete.empty:
        return []
    tables = [_savings(complete, runs["instance"].nunique())]
    for (measure, difference), column in zip(
        _DIFFERENCES.items(), ("saving", "delay mean"), strict=True
    ):
        sample = complete.pivot(index="instance", columns="method", values=column)[methods[::-1]]
        tables += comparisons(sample, measure, difference, CONFIDENCE)[1:]
    return tables


def _savings(runs: pd.DataFrame, days_run: int) -> Table:
    rows = [
        (
            method,
            *interval(own["saving"], CONFIDENCE),
            *own[["gap", "delay mean", "delay max", "on time", "seconds"]].mean(),
        )
        for method, own in runs.groupby("method", sort=False)
    ]
    headers = ["saving (%)", "low", "high", "gap (%)", "delay", "worst delay", "on time", "seconds"]
    days = runs["instance"].nunique()
    notes = [
        f"Means over the days. low, high: the {CONFIDENCE:.0%} confidence interval of the saving.",
        f"{GAP.definition}, to each day's optimum or, where none was proven, to its lower bound.",
    ]
    if days < days_run:
        notes.append(
            f"Left out: {counted(days_run - days, 'day')} on which a method has no schedule."
        )
    frame = pd.DataFrame(rows, columns=["method", *headers])
    title = f"Saving against fifo over {counted(days, 'simulated day')}"
    return Table(title, frame, dict.fromkeys(headers, ",.2f"), notes, text=("method",))
