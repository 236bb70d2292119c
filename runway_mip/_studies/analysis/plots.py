"""Plots of a bench: the performance profile, and cost against time."""

import math
from collections.abc import Hashable, Mapping
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.ticker import FuncFormatter, NullFormatter, PercentFormatter

from runway_mip._files.text.messages import FilePath
from runway_mip._files.text.output import whole_file
from runway_mip._reports.chart import chart_text, save_chart
from runway_mip._reports.figures import counted
from runway_mip._studies.analysis.gaps import GAP, GapMeasure, gap, measured, titled

MOST_PANELS = 12
# Shorter times are noise, and would make any ratio huge.
LEAST_SECONDS = 0.01

# Dark enough to print in grey. The lengths share no factor, so 35 methods differ without colour.
_COLOURS = ("#000000", "#D55E00", "#0072B2", "#009E73", "#882255", "#8C6D1F")
_DASHES = ("-", "--", ":", "-.", (0, (6, 1.5, 1, 1.5, 1, 1.5)))
_MARKERS = "os^Dvx*"
_MARKERS_ON_A_LINE = 4

_PLAIN_NUMBER = FuncFormatter(lambda value, _: f"{value:,.10g}")
Style = dict[str, Any]


def performance_profile(runs: pd.DataFrame, measure: GapMeasure = GAP) -> Figure:
    """Draw Dolan and Moré's profile of the time to the best known cost, and that of the gap."""
    # An unreadable or infeasible instance has no cost to reach.
    is_void = (runs["status"] == "infeasible") | runs["flights"].isna()
    runs = runs[~is_void.groupby([runs["instance"], runs["runways"]]).transform("any")]
    # Each problem weighs the same, run or not, and its weight is shared among a method's seeds.
    seeds = runs.groupby(["instance", "runways", "method"])["seed"].transform("size")
    runs = runs.assign(weight=1 / seeds / runs.groupby(["instance", "runways"]).ngroups)
    times = pd.Series(map(_seconds_to_best, runs.to_dict("records")), runs.index, dtype=float)
    fastest = times.groupby([runs["instance"], runs["runways"], runs["seed"]]).transform("min")
    figure = Figure(figsize=(7.5, 3.9), layout="constrained")
    speed, quality = figure.subplots(1, 2, sharey=True)
    styles = _styles(runs[runs["best_known"].notna()])
    speed.set_xscale("log")
    _draw_shares(speed, runs, times / fastest, styles, least=1)
    speed.set(xlabel="time to the best known / the fastest's")
    speed.set(ylabel="problems within this", ylim=(-0.02, 1.02))
    speed.yaxis.set_major_formatter(PercentFormatter(1))
    quality.set_xscale("symlog", linthresh=0.01)
    column, divisor = ("gap_to_best", "cost") if measure is GAP else (measure.column, "best known")
    _draw_shares(quality, runs, 100 * runs[column], styles, least=0)
    quality.set(xlabel=f"(cost - best known) / {divisor}, in %")
    for axes in (speed, quality):
        _plain_time_axis(axes)
    _finish(figure, titled("Performance profile", runs), styles)
    return figure


def cost_against_time(runs: pd.DataFrame) -> Figure:
    """Draw a panel for each of the slowest instances, with a line for each run."""
    runs = runs[runs["cost"].notna()]
    cases = [case for _, case in runs.groupby(["instance", "runways"], sort=False)]
    slowest = sorted(cases, key=lambda case: -case["seconds"].sum())[:MOST_PANELS]
    columns = min(3, len(slowest)) or 1
    rows = math.ceil(len(slowest) / columns) or 1
    figure = Figure(figsize=(2.5 + 3.2 * columns, 1.6 + 2.4 * rows), layout="constrained")
    styles = _styles(runs)
    for number, case in enumerate(slowest, 1):
        _draw_progress(figure.add_subplot(rows, columns, number), case, styles)
    part = f": the {len(slowest)} slowest of {len(cases)} cases" if len(cases) > MOST_PANELS else ""
    _finish(figure, f"{measured(runs).capitalize()} against time{part}", styles)
    return figure


def save(figure: Figure, path: FilePath) -> None:
    """Write the figure in the format that the path's suffix names."""
    # Publishers refuse the Type 3 fonts that a PDF would have by default.
    with whole_file(path) as draft, rc_context({"pdf.fonttype": 42}):
        save_chart(figure, draft)


def _steps(run: Mapping[Hashable, Any]) -> list[tuple[float, float]]:
    """Return the times at which a run's cost fell, and lastly its end."""
    points = [(seconds, cost) for seconds, cost, _ in run["record"]["progress"] if cost is not None]
    points.append((run["seconds"], run["cost"]))
    return [(max(LEAST_SECONDS, time), cost) for time, cost in points if not math.isnan(time)]


def _seconds_to_best(run: Mapping[Hashable, Any]) -> float:
    if run["gap_to_best"] != 0:
        return math.nan
    return next((time for time, cost in _steps(run) if not gap(cost, run["best_known"])), math.nan)


def _draw_shares(
    axes: Axes,
    runs: pd.DataFrame,
    values: "pd.Series[float]",
    styles: dict[str, Style],
    least: float,
) -> None:
    """Draw the share of all problems that a method has at or below each value. NaN is above all."""
    end = 2 * max([1.0, *values.dropna()])
    axes.set_xlim(least, end)
    scale = axes.xaxis.get_transform()
    left, right = scale.transform(np.array([least, end], dtype=float))
    evenly = np.linspace(left, right, _MARKERS_ON_A_LINE * len(styles) + 2)[1:-1]
    marks = scale.inverted().transform(evenly)
    for number, (method, style) in enumerate(styles.items()):
        own = values[runs["method"] == method]
        edges = sorted({least, end, *own.dropna()})
        shares = [runs["weight"][own.index[own <= edge]].sum() for edge in edges]
        axes.step(edges, shares, where="post", markevery=[], **style)
        # Staggered, so that lines which coincide still show each one's marker.
        places = marks[number :: len(styles)]
        heights = np.take(shares, np.searchsorted(edges, places, side="right") - 1)
        marker = MarkerStyle(style["marker"], fillstyle="none")
        axes.scatter(places, heights, color=style["color"], marker=marker)


def _draw_progress(axes: Axes, case: pd.DataFrame, styles: dict[str, Style]) -> None:
    for run in case.to_dict("records"):
        style = styles[run["method"]]
        if steps := _steps(run):
            axes.step(*zip(*steps, strict=True), where="post", markevery=[-1], **style)
        else:
            axes.axhline(run["cost"], **style)
    first = case.iloc[0]
    axes.axhline(first["reference"], color="0.85", linewidth=5, zorder=1)
    title = f"{first['instance']}, {counted(first['runways'], 'runway')}"
    axes.set_title(f"{chart_text(title)}\ngrey band: {first['gap_to']}", fontsize="medium")
    axes.set(xscale="log", xlabel="seconds", ylabel=measured(case))
    axes.set_xlim(0.7 * LEAST_SECONDS, 2 * max([0.1, *case["seconds"].dropna()]))
    axes.yaxis.set_major_formatter(_PLAIN_NUMBER)
    _plain_time_axis(axes)


def _plain_time_axis(axes: Axes) -> None:
    axes.xaxis.set_major_formatter(_PLAIN_NUMBER)
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.grid(alpha=0.3)


def _styles(runs: pd.DataFrame) -> dict[str, Style]:
    """Tell the methods apart by dashes and markers, so that no colour is needed."""
    looks = zip(cycle(_COLOURS), cycle(_DASHES), cycle(_MARKERS))
    return {
        method: {"color": colour, "linestyle": dashes, "marker": marker, "fillstyle": "none"}
        for method, (colour, dashes, marker) in zip(runs["method"].unique(), looks, strict=False)
    }


def _finish(figure: Figure, title: str, styles: dict[str, Style]) -> None:
    figure.suptitle(title)
    lines = [Line2D([], [], **style) for style in styles.values()]
    if lines:
        labels = list(map(chart_text, styles))
        # An inch holds about 12 letters, and a line's sample takes as much as 10.
        columns = max(1, int(12 * figure.get_figwidth() / (10 + max(map(len, labels)))))
        figure.legend(lines, labels, loc="outside lower center", ncols=columns, handlelength=4)
