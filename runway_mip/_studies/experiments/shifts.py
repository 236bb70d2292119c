"""What each limit on reordering leaves of the saving against first-come order."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import cast

from matplotlib.figure import Figure

from runway_mip._problem.instance import Instance
from runway_mip._reports.figures import NO_QUEUE, has_queue, objective_text, percent
from runway_mip._studies.analysis.frontier import Point, best_under, frontier_axes, frontier_frame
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
    instances = {run.key: cast(Instance, run.case.content) for run in runs}
    instance = instances[runs[0].key]
    fifo = next((record["cost"] for record in records if record["method"] == "fifo"), None)
    against = "fifo has no schedule" if fifo is None else f"against fifo's {fifo:,.2f}"
    if not has_queue(instance):
        fifo, against = None, f"none claimed, since {NO_QUEUE}"
    points = [_point(instances[run["run"]], run) for run in records if run["method"] == "exact"]
    frame = frontier_frame([best_under(points, point.limit) for point in points])
    frame["max shift"] = ["none" if p.limit == math.inf else int(p.limit) for p in points]
    frame["saving"] = 1 - frame["cost"] / (fifo or math.nan)
    frame["at most"] = 1 - frame["bound"] / (fifo or math.nan)
    frame = frame[["max shift", "status", "cost", "bound", "gap", "saving", "at most", "seconds"]]
    amounts = dict.fromkeys(("cost", "bound", "seconds"), ",.2f")
    shares = dict.fromkeys(("gap", "saving", "at most"), percent)
    notes = [
        f"saving: {against}. at most: the saving that the bound leaves possible.",
        "gap = (cost - bound) / cost.",
    ]
    saving = "Saving"
    if instance.objective != "cost":
        saving += f" in {objective_text(instance)}"
        notes.append(f"cost and bound are the {objective_text(instance)}.")
    title = f"{saving} against the limit on reordering: {runs[0].case.name}"
    return Table(title, frame, {**amounts, **shares}, notes, text=("max shift", "status"))


def shift_plot(table: Table, measure: str = "cost") -> Figure:
    """Draw the saving against the limit, or what is measured if there is no saving to speak of."""
    frame = table.frame
    has_saving = frame["saving"].notna().any()
    found, bound = frame["cost"], frame["bound"]
    if has_saving:
        found, bound = 100 * frame["saving"], 100 * frame["at most"]
    # The run with no limit stands a little past the loosest one.
    limits = list(frame["max shift"][:-1])
    places = [*limits, 1.15 * max(limits, default=0) + 1]
    figure, axes = frontier_axes(table.title, places, list(frame["status"]), found, bound)
    axes.lines[0].set_data(limits, list(found[:-1]))
    axes.set_xticks(places, [str(limit) for limit in frame["max shift"]])
    axes.set_xlabel("max shift (places from first-come order)")
    axes.set_ylabel("saving against FIFO (%)" if has_saving else measure)
    return figure


def _point(instance: Instance, record: Record) -> Point:
    limit = math.inf if instance.rules.max_shift is None else instance.rules.max_shift
    return Point(limit, record["status"], limit, record["cost"], record["bound"], record["seconds"])
