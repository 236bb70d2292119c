"""The least cost against a limit, whatever is limited. `shifts` and `tradeoff` both use it.

A schedule suits every limit that it keeps, and a bound under one limit holds under every tighter
one. So each limit gets the best that any solve shows of it.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from runway_mip._problem.schedule import Schedule
from runway_mip._problem.tolerances import TIE, TOLERANCE
from runway_mip._reports.chart import chart_text
from runway_mip._solving.conclusion import status_beside
from runway_mip._studies.analysis.gaps import gap


class Point(NamedTuple):
    """What is known under a limit, which is infinite for none.

    Attributes
    ----------
    value
        The tightest limit that its schedule is known to keep.
    """

    limit: float
    status: str = "unknown"
    value: float | None = None
    cost: float | None = None
    bound: float | None = None
    seconds: float | None = None
    real_cost: float | None = None
    schedule: Schedule | None = None


def best_under(points: Sequence[Point], limit: float) -> Point:
    """Return the cheapest schedule that keeps the limit, and the highest bound that holds there."""
    own = next((point for point in reversed(points) if point.limit == limit), Point(limit))
    if own.status == "infeasible":
        return own
    bounds = [point.bound for point in points if point.limit >= limit and point.bound is not None]
    bound = max(bounds, default=None)
    suited = [
        (point.cost, point.value, point)
        for point in points
        if point.cost is not None and point.value is not None and point.value <= limit + TOLERANCE
    ]
    if not suited:
        return own._replace(bound=bound)
    least = min(cost for cost, _, _ in suited)
    cost, _, best = min((one for one in suited if not is_dearer(one[0], least)), key=lambda s: s[1])
    status, bound = status_beside(cost, bound)
    return best._replace(limit=limit, status=status, bound=bound, seconds=own.seconds)


def is_dearer(cost: float | None, other: float | None) -> bool:
    """Return whether a cost is above another by more than a tie. No cost is above any."""
    return other is not None and (math.inf if cost is None else cost) > other * (1 + TIE)


def frontier_frame(points: Sequence[Point]) -> pd.DataFrame:
    """Return a row for each point, with its gap."""
    frame = pd.DataFrame(points, columns=Point._fields).drop(columns="schedule")
    frame["gap"] = [gap(point.cost, point.bound) for point in points]
    return frame.astype({name: float for name in frame.columns if name != "status"})


def frontier_axes(
    title: str, places: Sequence[float], statuses: Sequence[str], found: pd.Series, bound: pd.Series
) -> tuple[Figure, Axes]:
    """Draw what was found at each place: filled if it is proven, and else beside its bound."""
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    at = pd.Series(places, index=found.index, dtype=float)
    is_proven = pd.Series(statuses, index=found.index) == "optimal"
    is_open = ~is_proven & found.notna()
    axes.plot(at, found, color="C0", linewidth=0.8, linestyle=":", drawstyle="steps-post")
    if is_proven.any():
        axes.plot(at[is_proven], found[is_proven], "C0o", label="proven optimal")
    if is_open.any():
        axes.plot(at[is_open], found[is_open], "C1o", fillstyle="none", label="best found")
    if (is_bounded := ~is_proven & bound.notna()).any():
        axes.vlines(at[is_bounded], bound[is_bounded], found[is_bounded], color="C1", linewidth=0.8)
        axes.plot(at[is_bounded], bound[is_bounded], "C1_", label="what the bound allows")
    axes.set_title(chart_text(title))
    axes.ticklabel_format(style="plain", useOffset=False)
    axes.grid(alpha=0.3)
    if len(axes.lines) > 1:
        axes.legend()
    return figure, axes
