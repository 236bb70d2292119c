"""Draws a schedule: a lane for each runway, above a row for each flight in queue order."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from runway_mip._problem.checker import Verdict
from runway_mip._problem.instance import Instance, queue_order, spacing
from runway_mip._problem.layout import MOST_RUNWAYS
from runway_mip._problem.schedule import Schedule
from runway_mip._reports.chart import LONGEST_LABEL, Chart, chart_text, label_times
from runway_mip._reports.colours import EARLY, LATE, ON_TIME, SEPARATION, WINDOW
from runway_mip._reports.figures import (
    Served,
    counted,
    objective_name,
    objective_value,
    runway_name,
    served_flights,
)

# Past this many flights, rows are too thin to name, and deviations get a panel of their own.
MOST_NAMED_FLIGHTS = 80
# How many of each fit across a panel.
_LETTERS_ACROSS, _BARS_ACROSS = 50, 150

_CLOSED: dict[str, Any] = {"facecolor": "#F5E9B8", "edgecolor": "#6B5D1F", "hatch": "////"}

# The left and right ends of a bar, and the middle of its row.
_Bar = tuple[float, float, float]


def with_runways_used(instance: Instance, schedule: Schedule) -> Instance:
    """Add runways up to the last one used, since `solve` may have been given more."""
    last = min(MOST_RUNWAYS, max((slot.runway for slot in schedule), default=1))
    is_short = isinstance(instance, Instance) and not instance.layout and last > instance.runways
    return replace(instance, runways=last) if is_short else instance


def comparison(instance: Instance, verdicts: dict[str, Verdict]) -> Figure:
    """Return a figure with the schedules side by side, on the same scales."""
    count = len(instance.flights)
    is_crowded = count > MOST_NAMED_FLIGHTS
    rows_height = 6.5 if is_crowded else max(0.3 * min(count, 10), 0.135 * count)
    height = 1.9 + rows_height + 0.3 * min(instance.runways, 10)
    figure = Chart(figsize=(13, height), layout="constrained")
    panels = figure.subplots(
        2 if is_crowded else 1,
        len(verdicts),
        sharex=True,
        sharey="row",
        squeeze=False,
        height_ratios=[3, 2] if is_crowded else None,
    )
    for column, (name, verdict) in zip(panels.T, verdicts.items(), strict=True):
        _draw(column[0], instance, name, verdict)
        if is_crowded:
            _draw_deviations(column[1], instance, served_flights(instance, verdict.schedule))
    for ax in panels.flat:
        label_times(ax, instance)
        ax.label_outer()
    sizes = f"{counted(count, 'flight')}, {counted(instance.runways, 'runway')}"
    title = f"{chart_text(instance.name, 80)}: {sizes}" if instance.name else sizes
    figure.suptitle(title, fontweight="bold")
    figure.legend(handles=_legend(instance), loc="outside lower center", ncols=6, frameon=False)
    return figure


def draw_alone(ax: Axes, instance: Instance, name: str, verdict: Verdict) -> Figure:
    """Draw one schedule on a caller's axes, and return their figure."""
    _draw(ax, instance, name, verdict)
    label_times(ax, instance)
    ax.legend(handles=_legend(instance), loc="lower left", fontsize="small")
    return ax.figure.figure


def _draw(ax: Axes, instance: Instance, name: str, verdict: Verdict) -> None:
    served = served_flights(instance, verdict.schedule)
    count = len(instance.flights)
    lane = max(1.2, count / (30 if count <= MOST_NAMED_FLIGHTS else 14))
    lane *= min(1, 6 / instance.runways) if count > MOST_NAMED_FLIGHTS else 1
    # Flights count down from row 1, and the lanes lie above row 0.
    lanes = {r: (r - instance.runways - 0.7) * lane for r in range(1, instance.runways + 1)}
    rows = {instance.flights[index].id: row for row, index in enumerate(queue_order(instance), 1)}
    _draw_lanes(ax, instance, [entry for entry in served if entry.runway in lanes], lanes, lane)
    _draw_flights(ax, instance, served, rows)
    _draw_closures(ax, instance, lanes, lane)
    _label_rows(ax, instance, lanes, rows)
    ax.axhline(0, color="black", linewidth=0.6)
    ax.set_ylim(count + 1 + count / 100, lanes[1] - 0.7 * lane)
    broken = "" if verdict else f", {counted(len(verdict.violations), 'violation')}"
    is_scaled = instance.objective == "cost" and instance.rules.fair is not None
    what = "scaled cost" if is_scaled else objective_name(instance.objective)
    ax.set_title(
        f"{chart_text(name, 40)}: {what} {objective_value(instance, verdict.cost)}{broken}"
    )


def _draw_lanes(
    ax: Axes, instance: Instance, served: list[Served], lanes: dict[int, float], lane: float
) -> None:
    by_runway = sorted(served, key=lambda entry: entry.runway)
    held = [
        (leader.start, leader.start + spacing(instance, leader.flight, after.flight), lanes[runway])
        for runway, queue in groupby(by_runway, key=lambda entry: entry.runway)
        for leader, after in pairwise(queue)
    ]
    _draw_bars(ax, held, 0.75 * lane, [SEPARATION], edge=0)
    used = [(entry.start, entry.finish, lanes[entry.runway]) for entry in served]
    is_crowded = len(instance.flights) > MOST_NAMED_FLIGHTS
    bars = _draw_bars(ax, used, 0.75 * lane, _colours(served), edge=0.4 if is_crowded else 1.5)
    if is_crowded or not served:
        return
    lefts, rights = zip(
        *(bar[:2] for bar in used), *_windows_in_view(instance, served).values(), strict=True
    )
    span = max(rights) - min(lefts)
    # A white edge parts flights that follow at once, but would hide a thin bar.
    if all(entry.flight.duration > span / _BARS_ACROSS for entry in served):
        bars.set(edgecolor="white", linewidth=0.5)
    if all(e.flight.duration > span * len(e.flight.id) / _LETTERS_ACROSS for e in served):
        for entry in served:
            place = (entry.start + entry.finish) / 2, lanes[entry.runway]
            label = chart_text(entry.flight.id, LONGEST_LABEL)
            ax.text(*place, label, ha="center", va="center", c="white", size=8)


def _draw_closures(ax: Axes, instance: Instance, lanes: dict[int, float], lane: float) -> None:
    closures = [
        (*span, lanes[number])
        for number, runway in enumerate(instance.layout.runways if instance.layout else (), 1)
        for span in runway.closed
    ]
    if closures:
        # A closure far from the traffic must not stretch the axis.
        bars = _draw_bars(ax, closures, 0.95 * lane, [_CLOSED["facecolor"]], 0.5, in_limits=False)
        bars.set(**_CLOSED)


def _draw_flights(ax: Axes, instance: Instance, served: list[Served], rows: dict[str, int]) -> None:
    is_crowded = len(rows) > MOST_NAMED_FLIGHTS
    edge = 0.5 if is_crowded else 1.5
    in_view = _windows_in_view(instance, served)
    windows = [(*window, rows[flight_id]) for flight_id, window in in_view.items()]
    _draw_bars(ax, windows, 0.8, [WINDOW], edge).set_zorder(2.1 if is_crowded else 1)
    off = [entry for entry in served if entry.lateness]
    ax.hlines(
        [rows[entry.flight.id] for entry in off],
        [entry.finish - entry.lateness for entry in off],
        [entry.finish for entry in off],
        colors=_colours(off),
        linewidth=0.3 if is_crowded else 1.1,
    )
    used = [(entry.start, entry.finish, rows[entry.flight.id]) for entry in served]
    _draw_bars(ax, used, 0.45, _colours(served), 1.2 if is_crowded else 2).set_zorder(3)
    for entry in served if instance.runways > 1 and not is_crowded else ():
        end = max(entry.finish, in_view[entry.flight.id][1]), rows[entry.flight.id]
        label = _runway_label(instance, entry.runway) if instance.layout else f"R{entry.runway}"
        ax.annotate(label, end, (4, 0), textcoords="offset points", va="center", size=7)


def _windows_in_view(instance: Instance, served: list[Served]) -> dict[str, tuple[float, float]]:
    """Cut off the far end of a window that stands for "any time", which would squash the rest."""
    first = min((min(entry.start, entry.flight.window[1]) for entry in served), default=0.0)
    last = max((max(entry.finish, entry.flight.window[0]) for entry in served), default=0.0)
    margin = (last - first) or math.inf
    in_view = {}
    for flight in instance.flights:
        opens, closes = flight.window
        left, right = min(closes, first - margin), max(opens, last + margin)
        in_view[flight.id] = max(opens, left), min(closes, right)
    return in_view


def _draw_deviations(ax: Axes, instance: Instance, served: list[Served]) -> None:
    finishes = [entry.finish for entry in served]
    lateness = [entry.lateness for entry in served]
    ax.vlines(finishes, 0, lateness, colors=_colours(served), linewidth=0.4, alpha=0.5)
    ax.scatter(finishes, lateness, s=4, c=_colours(served), linewidths=0)
    ax.set_ylabel(f"Finish after the window ({instance.time_unit})")


def _draw_bars(
    ax: Axes,
    bars: Sequence[_Bar],
    height: float,
    colours: list[str],
    edge: float,
    *,
    in_limits: bool = True,
) -> PolyCollection:
    half = height / 2
    corners = [
        [(left, y - half), (right, y - half), (right, y + half), (left, y + half)]
        for left, right, y in bars
    ]
    collection = PolyCollection(corners, facecolors=colours, edgecolors=colours, linewidths=edge)
    ax.add_collection(collection, autolim=in_limits)
    return collection


def _runway_label(instance: Instance, runway: int) -> str:
    return chart_text(runway_name(instance, runway), LONGEST_LABEL)


def _label_rows(
    ax: Axes, instance: Instance, lanes: dict[int, float], rows: dict[str, int]
) -> None:
    labels = {
        middle: f"Runway {_runway_label(instance, runway)}" for runway, middle in lanes.items()
    }
    if len(rows) <= MOST_NAMED_FLIGHTS:
        labels |= {row: chart_text(flight_id, LONGEST_LABEL) for flight_id, row in rows.items()}
        ax.set_ylabel("Flight, in queue order")
    else:
        places = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(0, len(rows))
        labels |= {place: f"{place:,.0f}" for place in places if 0 < place <= len(rows)}
        ax.set_ylabel("Place in the queue")
    ax.set_yticks(list(labels))
    ax.tick_params(axis="y", labelsize=7 if 25 < len(rows) <= MOST_NAMED_FLIGHTS else 9)
    ax.set_yticklabels(list(labels.values()))
    ax.grid(axis="y", color=SEPARATION, linewidth=0.4)


def _legend(instance: Instance) -> list[Patch | Line2D]:
    has_closures = instance.layout and any(runway.closed for runway in instance.layout.runways)
    return [
        Patch(color=WINDOW, label="window to finish in"),
        Patch(color=ON_TIME, label="on time"),
        Line2D([], [], color=EARLY, marker="s", markevery=[0], label="early"),
        Line2D([], [], color=LATE, marker="s", markevery=[0], label="late"),
        Patch(color=SEPARATION, label="separation"),
        *([Patch(**_CLOSED, linewidth=0.5, label="closed")] if has_closures else []),
    ]


def _colours(served: list[Served]) -> list[str]:
    return [LATE if e.lateness > 0 else EARLY if e.lateness < 0 else ON_TIME for e in served]
