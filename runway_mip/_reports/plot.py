"""The public chart of a schedule."""

from __future__ import annotations

from typing import TYPE_CHECKING

from runway_mip._files.text.messages import FilePath
from runway_mip._files.text.output import ensure_suffix, whole_file
from runway_mip._files.writing import schedule_in
from runway_mip._problem.checker import check
from runway_mip._problem.instance import Instance
from runway_mip._problem.schedule import Schedule
from runway_mip._reports.figures import fifo_verdict, has_queue
from runway_mip._solving.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PLOT_SUFFIXES = (".png", ".svg", ".pdf")


def plot(
    instance: Instance,
    schedule: Schedule | Result,
    path: FilePath | None = None,
    *,
    ax: Axes | None = None,
) -> Figure:
    """Draw a Gantt chart of the runways, with each flight's window and deviation, beside FIFO.

    Parameters
    ----------
    schedule
        A schedule, or a result that has one.
    path
        Where to save the figure, as ``.png``, ``.svg`` or ``.pdf``.
    ax
        Draws the schedule alone, on these axes.
    """
    from runway_mip._reports import gantt
    from runway_mip._reports.chart import save_chart

    if path is not None:
        ensure_suffix(path, PLOT_SUFFIXES, "a plot")
    name = f"{schedule.method}, {schedule.status}" if isinstance(schedule, Result) else "Schedule"
    slots = schedule_in(schedule)
    instance = gantt.with_runways_used(instance, slots)
    verdict = check(instance, slots)
    if ax is None:
        baseline = "FIFO" if has_queue(instance) else "FIFO with no releases, so no baseline"
        figure = gantt.comparison(instance, {name: verdict, baseline: fifo_verdict(instance)})
    else:
        figure = gantt.draw_alone(ax, instance, name, verdict)
    if path is not None:
        with whole_file(path) as draft:
            save_chart(figure, draft)
    return figure
