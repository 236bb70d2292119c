"""The least cost under each limit on makespan or worst delay: the epsilon-constraint method."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

from matplotlib.figure import Figure

from runway_mip._objectives.lateness import with_deadlines
from runway_mip._problem.checker import check
from runway_mip._problem.instance import Instance
from runway_mip._problem.objectives import Objective
from runway_mip._problem.tolerances import TOLERANCE
from runway_mip._progress.options import Options
from runway_mip._reductions.tick import common_tick
from runway_mip._reports.figures import amount, objective_text, percent
from runway_mip._solving.arrays import due_starts, to_problem
from runway_mip._solving.methods import Choice
from runway_mip._solving.result import Interrupted, Result
from runway_mip._solving.running import Limit, run_method
from runway_mip._studies.analysis.frontier import (
    Point,
    best_under,
    frontier_axes,
    frontier_frame,
    is_dearer,
)
from runway_mip._studies.analysis.tables import Table

# Where times share no tick, limits lie on so many steps. None is too short to tell from the next.
_STEPS, _SHORTEST_STEP = 1000, 100 * TOLERANCE
# Half of them halve the range, which is enough for four thousand steps.
_MOST_TRIALS_FOR_THE_END = 24


class Tradeoff:
    """Solves under one limit after another, each from its neighbours' schedule and bound.

    Attributes
    ----------
    least
        The result of minimising what is limited, once there is one.
    """

    def __init__(
        self,
        instance: Instance,
        against: Objective,
        choice: Choice,
        time_limit: float,
        options: Options,
    ) -> None:
        self.priced = replace(instance, objective="cost")
        self.limited = replace(instance, objective=against)
        self.least: Result | None = None
        self._solver = choice, time_limit, replace(options, breaks_ties=False)
        self._known: list[Point] = []
        # The limits that get a row. Solves that only look for the loosest one get none.
        self._listed: list[float] = []
        self._first, self._step = 0.0, _SHORTEST_STEP

    def run(self, count: int, on_solve: Callable[[int, int], None]) -> None:
        """Find at most so many points. After Ctrl-C, `points` has those that are done."""
        self._find_least()
        if not self._known:
            return
        on_solve(0, count)
        self._solve(math.inf)
        self._step = self._find_step()
        self._solve(self._first)
        on_solve(1, count)
        last = self._find_last()
        spread = (self._on_step(last * k + self._first * (1 - k)) for k in _middle_first(count))
        for done, limit in enumerate(spread, 2):
            on_solve(done, count)
            self._list(limit)
        # Limits that gave the same schedule leave room for others.
        for _ in range(2 * count):
            if len(self.points()) >= count or (between := self._largest_gap()) is None:
                return
            on_solve(len(self.points()), count)
            self._list(between)

    def points(self) -> list[Point]:
        """Return those from the tightest limit up, each cheaper than the one before."""
        if not self._known:
            return []
        cheapest = best_under(self._known, math.inf)
        limits = sorted({self._first, *self._listed})
        rows = [best_under(self._known, limit) for limit in limits]
        if cheapest.value is not None:
            last = best_under(self._known, cheapest.value)
            rows = [row for row in rows if row.limit < last.limit - TOLERANCE]
            rows.append(last._replace(seconds=last.seconds or cheapest.seconds))
        return rows[:1] + [
            row for before, row in pairwise(rows) if is_dearer(before.cost, row.cost)
        ]

    def _find_least(self) -> None:
        try:
            self.least = run_method(self.limited, *self._solver, None, None)
        except Interrupted as interruption:
            self.least = interruption.result
            raise
        finally:
            if self.least is not None and self.least.cost is not None:
                self._first = self.least.cost
                self._note(self._first, replace(self.least, bound=None))

    def _find_step(self) -> float:
        """Return the tick of all the times, on which the least cost bends or jumps."""
        span = self._loosest() - self._first
        if span <= _SHORTEST_STEP:
            return _SHORTEST_STEP
        due = due_starts(self.priced, self.limited.objective)
        tick = common_tick(with_deadlines(to_problem(self.priced), due + self._first)) or 0.0
        return tick if tick >= _SHORTEST_STEP else max(span / _STEPS, _SHORTEST_STEP)

    def _find_last(self) -> float:
        """Return the least limit that costs nothing, as far as proofs can tell.

        Costs often tie, so the first of the cheapest schedules may be far from the best of them.
        """
        dearer, cheapest = self._first, best_under(self._known, math.inf)
        for trial in range(_MOST_TRIALS_FOR_THE_END if cheapest.status == "optimal" else 0):
            below = self._on_step(self._loosest() - self._step / 2, math.floor)
            if below <= dearer + TOLERANCE:
                break
            point = self._solve(
                self._on_step((dearer + below) / 2, math.ceil) if trial % 2 else below
            )
            if point.status != "optimal":
                break
            dearer = point.limit if is_dearer(point.cost, cheapest.cost) else dearer
        return self._loosest()

    def _largest_gap(self) -> float | None:
        """Return the middle of the stretch with most room, in limit times cost, for a point."""
        limits, gaps = sorted({self._first, *self._listed, math.inf}), []
        for tighter, looser in pairwise(best_under(self._known, limit) for limit in limits):
            width = (looser.value or 0.0) - tighter.limit
            if tighter.status == looser.status == "optimal" and width > 1.5 * self._step:
                fall = (tighter.cost or 0.0) - (looser.cost or 0.0)
                gaps.append((width * fall, self._on_step(tighter.limit + width / 2)))
        return max(gaps)[1] if gaps else None

    def _list(self, limit: float) -> None:
        if limit > self._first and limit not in self._listed:
            self._listed.append(limit)
            self._solve(limit)

    def _solve(self, limit: float) -> Point:
        start = best_under(self._known, limit)
        if start.status != "optimal":
            within = Limit(self.limited.objective, limit, start.bound)
            try:
                self._note(
                    limit, run_method(self.priced, *self._solver, start.schedule, None, within)
                )
            except Interrupted as interruption:
                self._note(limit, interruption.result)
                raise
        return best_under(self._known, limit)

    def _note(self, limit: float, result: Result) -> None:
        point = Point(limit, bound=result.bound, seconds=result.seconds)
        if (schedule := result.schedule) is not None:
            value, priced = check(self.limited, schedule).cost, check(self.priced, schedule)
            point = point._replace(value=value, cost=priced.cost, real_cost=priced.real_cost)
        self._known.append(point._replace(schedule=schedule))

    def _loosest(self) -> float:
        return best_under(self._known, math.inf).value or 0.0

    def _on_step(self, limit: float, rounded: Callable[[float], int] = round) -> float:
        return self._first + self._step * rounded((limit - self._first) / self._step)


def _middle_first(count: int) -> list[float]:
    """Return the shares of the range for all but its ends, each between two that came before."""
    order, spans = [], [(0, count - 1)]
    for low, high in spans:
        if high - low > 1:
            order.append(middle := (low + high) // 2)
            spans += [(low, middle), (middle, high)]
    return [place / (count - 1) for place in order]


def tradeoff_table(tradeoff: Tradeoff) -> Table:
    """Return a row for each point."""
    instance, least = tradeoff.limited, tradeoff.least
    is_fair, what = instance.rules.fair is not None, objective_text(instance)
    amounts = ["limit", "value", "cost", *["real_cost"] * is_fair, "bound"]
    frame = frontier_frame(tradeoff.points())[[*amounts, "gap", "status", "seconds"]]
    notes = [
        f"limit, value: the {what} allowed, and reached. cost: the least found under the limit.",
        "gap = (cost - bound) / cost." + " Costs are scaled for fairness." * is_fair,
    ]
    if least is not None and least.status != "optimal":
        floor = "" if least.bound is None else f", but none below {amount(least.bound)} is"
        notes.append(f"A limit below the first may be possible{floor}.")
    formats: dict[str, str | Callable[[float], str]] = {"gap": percent, "seconds": ",.2f"}
    formats |= dict.fromkeys(amounts, ",.2f")
    title = f"Cost against {what}: {instance.name or 'instance'}"
    return Table(title, frame, formats, notes, text=("status",))


def tradeoff_plot(table: Table, instance: Instance) -> Figure:
    """Draw each point at what its schedule reaches."""
    frame = table.frame
    places, statuses = list(frame["value"]), list(frame["status"])
    figure, axes = frontier_axes(table.title, places, statuses, frame["cost"], frame["bound"])
    axes.set_xlabel(objective_text(instance))
    axes.set_ylabel("cost" if instance.rules.fair is None else "scaled cost")
    return figure
