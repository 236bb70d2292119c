"""Draws how each flight's planned start moved during a replay."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from runway_mip._problem.instance import Instance
from runway_mip._problem.tolerances import TOLERANCE
from runway_mip._replanning.news import News
from runway_mip._replanning.replay import Replay
from runway_mip._reports.chart import LONGEST_LABEL, Chart, chart_text, label_times
from runway_mip._reports.colours import EARLY, LATE, ON_TIME, SEPARATION, WINDOW
from runway_mip._reports.figures import amount, counted, time_text
from runway_mip._solving.result import Move

# Past this many flights, their lines lie too close to show a move.
MOST_TRACED_FLIGHTS = 50

_COLOURS = {"never moved": WINDOW, "ended earlier": EARLY, "ended later": LATE}
_COLOURS["moved back"] = ON_TIME


class _Trace(NamedTuple):
    """A flight's planned start, from each of some times on, until it starts."""

    name: str
    times: list[float]
    starts: list[float]

    @property
    def kind(self) -> str:
        change = self.starts[-1] - self.starts[0]
        if abs(change) > TOLERANCE:
            return "ended later" if change > 0 else "ended earlier"
        return "moved back" if max(self.starts) - min(self.starts) > TOLERANCE else "never moved"


def drift_chart(instance: Instance, replay: Replay, news: Sequence[News], freeze: float) -> Figure:
    """Return each flight's change from its first plan and, if they are few, the plans too."""
    traces = list(_traces(replay, {flight.id: time for time, flight in news}))
    is_traced = 0 < len(traces) <= MOST_TRACED_FLIGHTS
    figure = Chart(figsize=(12, 9 if is_traced else 5), layout="constrained")
    ratios = [3, 1] if is_traced else [1]
    panels = figure.subplots(len(ratios), sharex=True, squeeze=False, height_ratios=ratios)[:, 0]
    kinds = {trace.kind for trace in traces}
    legend: list[Line2D | Patch] = [
        Line2D([], [], color=colour, label=kind)
        for kind, colour in _COLOURS.items()
        if kind in kinds
    ]
    if is_traced:
        _draw_plans(panels[0], instance, traces, freeze)
        legend += [Patch(color=SEPARATION, label="frozen")] if freeze else []
    _draw_lines(panels[-1], traces, from_first=True)
    panels[-1].set_ylabel(f"Change from the first plan ({instance.time_unit})")
    for ax in panels:
        label_times(ax, instance)
        ax.label_outer()
    figure.suptitle(
        f"{chart_text(instance.name or 'Replay', 80)}: cost {amount(replay.cost or 0.0)}, "
        f"displacement {amount(replay.displacement or 0.0)}, {counted(len(replay.moves), 'move')}",
        fontweight="bold",
    )
    figure.legend(handles=legend, loc="outside lower center", ncols=5, frameon=False)
    return figure


def _traces(replay: Replay, appears: dict[str, float]) -> Iterator[_Trace]:
    moves: dict[str, list[Move]] = defaultdict(list)
    for move in replay.moves:
        moves[move.new.id].append(move)
    for slot in replay.schedule or ():
        times = [appears[slot.id], *(move.now for move in moves[slot.id]), slot.start]
        starts = [*(move.old.start for move in moves[slot.id]), slot.start]
        yield _Trace(slot.id, times, starts)


def _draw_plans(ax: Axes, instance: Instance, traces: list[_Trace], freeze: float) -> None:
    _draw_lines(ax, traces, from_first=False)
    starts = [start for trace in traces for start in trace.starts]
    ends = [min(starts), max(starts)]
    ax.plot(ends, ends, color="black", linewidth=0.6)
    ax.fill_betweenx(ends, [end - freeze for end in ends], ends, color=SEPARATION, zorder=0)
    for name, _, (*_, start) in traces:
        label = chart_text(name, LONGEST_LABEL)
        ax.annotate(
            label,
            (start, start),
            xytext=(8, 0),
            textcoords="offset points",
            va="center",
            fontsize=7,
        )
    ax.set_ylabel("Planned start" + ("" if instance.clock else f" ({instance.time_unit})"))
    if instance.clock is not None:
        ax.yaxis.set_major_formatter(lambda time, _: time_text(instance, time).replace("T", "\n"))


def _draw_lines(ax: Axes, traces: list[_Trace], *, from_first: bool) -> None:
    traces = sorted(traces, key=lambda trace: trace.kind != "never moved")
    lines = [
        [
            (time, start - (starts[0] if from_first else 0.0))
            for place, start in enumerate(starts)
            for time in times[place : place + 2]
        ]
        for _, times, starts in traces
    ]
    colours = [_COLOURS[trace.kind] for trace in traces]
    ax.add_collection(LineCollection(lines, colors=colours, linewidths=0.9))
    ax.scatter(
        [line[-1][0] for line in lines], [line[-1][1] for line in lines], s=9, c=colours, zorder=3
    )
    ax.autoscale_view()
