"""What each limit on reordering leaves of the saving against first-come order."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import cast

import pandas as pd
from matplotlib.figure import Figure

from runway_mip._problem.instance import Instance
from runway_mip._reports.chart import chart_text
from runway_mip._reports.figures import NO_QUEUE, has_queue, percent
from runway_mip._studies.analysis.gaps import gap
from runway_mip._studies.analysis.tables import Table
from runway_mip._studies.harness.cases import case_of
from runway_mip._studies.harness.run import Run
from runway_mip._studies.harness.runner import Harness
from runway_mip._studies.record import Record


def plan_shifts(harness: Harness, instance: Instance, shifts: Iterable[int]) -> list[Run]:
    """Return a run of `fifo`, and then one of `exact` for each rising limit and for none."""
    cases = [
        case_of(replace(instance, rules=replace(instance.rules, max_shift=limit)))
        for limit in (*sorted(set(shifts)), None)
    ]
    return harness.plan(cases[-1:], ["fifo"]) + harness.plan(cases, ["exact"])


def shift_table(runs: Sequence[Run], records: Sequence[Record]) -> Table:
    """Return a row for each limit, given the planned runs and their records in that order."""
    limit_of = {run.key: cast(Instance, run.case.content).rules.max_shift for run in runs}
    fifo = next((record["cost"] for record in records if record["method"] == "fifo"), None)
    against = "fifo has no schedule" if fifo is None else f"against fifo's {fifo:,.2f}"
    if not has_queue(cast(Instance, runs[0].case.content)):
        fifo, against = None, f"none claimed, since {NO_QUEUE}"
    exact = pd.DataFrame(
        [record for record in records if record["method"] == "exact"],
        columns=["run", "status", "cost", "bound", "seconds"],
    ).astype({"cost": float, "bound": float, "seconds": float})
    # A schedule also suits every looser limit, and a bound also holds for every tighter one.
    cost = exact["cost"].cummin().ffill()
    bound = exact["bound"][::-1].cummax().ffill()[::-1].where(exact["status"] != "infeasible")
    frame = pd.DataFrame(
        {
            "max shift": [
                "none" if limit_of[key] is None else limit_of[key] for key in exact["run"]
            ],
            "status": exact["status"],
            "cost": cost,
            "bound": bound,
            "gap": [
                gap(*pair) if sum(pair) >= 0 else None for pair in zip(cost, bound, strict=True)
            ],
            "saving": 1 - cost / (fifo or math.nan),
            "at most": 1 - bound / (fifo or math.nan),
            "seconds": exact["seconds"],
        }
    )
    amounts = dict.fromkeys(("cost", "bound", "seconds"), ",.2f")
    shares = dict.fromkeys(("gap", "saving", "at most"), percent)
    notes = [
        f"saving: {against}. at most: the saving that the bound leaves possible.",
        "gap = (cost - bound) / cost.",
    ]
    title = f"Saving against the limit on reordering: {runs[0].case.name}"
    return Table(title, frame, {**amounts, **shares}, notes, text=("max shift", "status"))


def shift_plot(table: Table) -> Figure:
    """Draw the saving against the limit, or the cost if there is no saving to speak of."""
    frame = table.frame
    has_saving = frame["saving"].notna().any()
    found, possible = ("saving", "at most") if has_saving else ("cost", "bound")
    scale = 100 if has_saving else 1
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    # The run with no limit stands a little past the loosest one.
    limits = list(frame["max shift"][:-1])
    places = [*limits, 1.15 * max(limits, default=0) + 1]
    for column, style, label in (
        (found, "C0o-", "best schedule found"),
        (possible, "C1+--", "what the bound allows"),
    ):
        values = list(scale * frame[column])
        axes.plot(limits, values[:-1], style, label=label)
        axes.plot(places[-1], values[-1], style)
    axes.set_xticks(places, [str(limit) for limit in frame["max shift"]])
    axes.set_title(chart_text(table.title))
    axes.set_xlabel("max shift (places from first-come order)")
    axes.set_ylabel("saving against FIFO (%)" if has_saving else "cost")
    axes.grid(alpha=0.3)
    axes.legend()
    return figure
