"""Branch and bound on rows that read only starts, runways and orders, with no MIP solver.

A node is a plain problem: limits, rights to runways and precedences, as far as the rows imply them.
Its optimum bounds the node. If that plan breaks a row, the node is split so that the row implies
more. Where a few rows touch a long queue, this proves in seconds what the model does not in hours.
"""

import heapq
import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from runway_mip._arrays.problem import BEGINS, CLOSED_FROM, Floats, Plan, Problem, alike_runways
from runway_mip._model.extension.rows import COST, LEADS, OWN, START, Extension
from runway_mip._open.relaxation import Tools, relaxation
from runway_mip._problem.tolerances import CLOSED_GAP, TOLERANCE
from runway_mip._progress.search import Search
from runway_mip._reductions.tick import common_divisor
from runway_mip._work import rates

_FIRST_WORK_PER_FLIGHT = 0.03
# A node sees a row only once it is branched on, so with many rows its bound is idle.
_MOST_ROWS = 40


class _Node(NamedTuple):
    problem: Problem
    extension: Extension
    guide: Plan | None
    work: float


class _Trial(Search):
    """Ends as soon as it is shown to hold nothing below the cost to beat."""

    cutoff = math.inf

    def should_stop(self) -> bool:
        return (self.bound or 0.0) >= self.cutoff or super().should_stop()


def can_branch(extension: Extension) -> bool:
    """Return whether the objective is the flights' costs, and few rows read only the three."""
    kinds = extension.columns.kind[extension.matrix.indices]
    is_few = 0 < len(extension.limit) <= _MOST_ROWS
    return extension.is_plain and is_few and not np.isin(kinds, (COST, OWN)).any()


class Branching:
    """Best bound first. The tree lasts from turn to turn."""

    def __init__(self, tools: Tools) -> None:
        search, self._method, self._repair, guide = tools
        self._search = search
        self._tick = _tick(search.problem, search.extension)
        self._is_named = search.extension.mentions(search.problem).runways
        self._tickets, self._heap = itertools.count(), list[tuple[float, int, _Node]]()
        # The least bound of the nodes that could be neither solved nor split.
        self._stuck, self._broken = math.inf, 0
        work = _FIRST_WORK_PER_FLIGHT * search.problem.size
        self._push(search.bound, _Node(search.problem, search.extension, guide, work))

    @property
    def has_work(self) -> bool:
        """Whether there is a node left, and it could still raise the bound."""
        return bool(self._heap) and self._heap[0][0] < self._stuck

    def take_turn(self, work: float) -> None:
        """Solve nodes until so much work is done, and report the least bound of those left."""
        search, until = self._search, self._search.budget.spent + work
        while self.has_work and search.budget.spent < until and not search.should_stop():
            bound, _, node = heapq.heappop(self._heap)
            self._visit(bound, node)
            least = min(self._heap[0][0] if self._heap else math.inf, self._stuck)
            search.prove(search.cost if least >= self._cutoff else least)

    @property
    def _cutoff(self) -> float:
        return self._search.cost * (1 - CLOSED_GAP)

    def _push(self, bound: float, node: _Node) -> None:
        heapq.heappush(self._heap, (bound, -next(self._tickets), node))

    def _visit(self, bound: float, node: _Node) -> None:
        search = self._search
        search.budget.charge(1000 * rates.CALL)
        if (problem := relaxation(node.problem, node.extension)) is None:
            return
        trial = _Trial(problem, replace(search.options, threads=1))
        trial.budget, trial.cutoff = search.budget.share(node.work), self._cutoff
        if node.guide is not None and not trial.offer(node.guide):
            trial.offer_retimed(node.guide)
        self._method(trial)
        bound = max(bound, trial.cost if trial.is_closed else trial.bound or 0.0)
        if trial.plan is not None and trial.cost < self._cutoff and not search.offer(trial.plan):
            # A repair costs more than a small node, so they grow rarer.
            self._broken += 1
            if math.isqrt(self._broken) ** 2 == self._broken:
                self._repair(trial.plan)
        if bound >= self._cutoff:
            return
        node = node._replace(guide=trial.plan or node.guide)
        children = [] if trial.plan is None else list(self._children(node, problem, trial.plan))
        if not trial.is_closed and trial.budget.is_spent() and not children:
            children = [node._replace(work=3 * node.work)]
        for child in children:
            self._push(bound, child)
        if not children:
            self._stuck = min(self._stuck, bound)

    def _children(self, node: _Node, problem: Problem, plan: Plan) -> Iterator[_Node]:
        """Split the node on a variable of a broken row: runways first, then orders, then times."""
        extension = node.extension
        values = extension.values_of(problem, plan, self._search.values)
        broken = extension.broken_rows(problem, values)
        entries = np.flatnonzero(broken[extension.row_of_entry])
        places = extension.matrix.indices[entries]
        columns = extension.columns.select(places)
        placed = np.append(columns.flight, columns.second_flight)[np.tile(columns.kind != START, 2)]
        for flight in placed[problem.allowed[placed].sum(axis=1) > 1].tolist():
            yield from self._on_each_runway(node, problem, flight)
            return
        for place in places[(columns.kind == LEADS) & (columns.lower < columns.upper)].tolist():
            for value in (0.0, 1.0):
                lower, upper = extension.columns.lower.copy(), extension.columns.upper.copy()
                lower[place] = upper[place] = value
                fixed = extension.columns._replace(lower=lower, upper=upper)
                yield node._replace(extension=replace(extension, columns=fixed))
            return
        is_start = columns.kind == START
        flights, entries = columns.flight[is_start], entries[is_start]
        width = (problem.latest - problem.release)[flights]
        if width.max(initial=0.0) > TOLERANCE:
            flight, entry = flights[width.argmax()], entries[width.argmax()]
            excess = (extension.matrix @ values - extension.limit)[extension.row_of_entry[entry]]
            # Halfway to where this flight alone would mend the row, both sides lose the plan.
            middle = plan.start[flight] - excess / extension.matrix.data[entry] / 2
            yield from self._on_each_side(node, problem, int(flight), float(middle))

    def _on_each_runway(self, node: _Node, problem: Problem, flight: int) -> Iterator[_Node]:
        """Of alike runways that no row names, one stands for all: they can trade their flights."""
        runways = np.arange(problem.runways)
        kinds = np.where(self._is_named, -1 - runways, alike_runways(node.problem))
        usable = runways[problem.allowed[flight]]
        for runway in usable[np.unique(kinds[usable], return_index=True)[1]]:
            allowed = node.problem.allowed.copy()
            allowed[flight] = runways == runway
            yield node._replace(problem=node.problem._replace(allowed=allowed))

    def _on_each_side(
        self, node: _Node, problem: Problem, flight: int, middle: float
    ) -> Iterator[_Node]:
        first, last = problem.release.item(flight), problem.latest.item(flight)
        before = after = middle if first < middle < last else (first + last) / 2
        if (tick := self._tick) is not None:
            # Some optimum starts on the ticks, so nothing between two of them is needed.
            before = tick * math.floor(before / tick + TOLERANCE)
            before = min(before, tick * (math.ceil(last / tick - TOLERANCE) - 1))
            after = before + tick
        release, latest = node.problem.release.copy(), node.problem.latest.copy()
        latest[flight], release[flight] = before, after
        yield node._replace(problem=node.problem._replace(latest=latest))
        yield node._replace(problem=node.problem._replace(release=release))


def _tick(problem: Problem, extension: Extension) -> float | None:
    """Return a step on whose multiples some optimum starts, or None.

    With all that is discrete fixed, timing is a linear programme over differences of starts, if
    the rows are such too. Its vertices lie on any grid that its numbers do.
    """
    row, factor = extension.row_of_entry, extension.matrix.data
    is_start = extension.columns.kind[extension.matrix.indices] == START
    up, down, count = (
        np.bincount(row, is_start * terms, minlength=len(extension.limit))
        for terms in (np.maximum(factor, 0), np.maximum(-factor, 0), np.ones(len(factor)))
    )
    if np.any((count > 2) | ((count == 2) & (up != down))):
        return None
    scale: Floats = np.where(count > 0, np.maximum(up, down), np.inf)
    moments = np.concatenate([problem.release, problem.latest, problem.opens, problem.closes])
    times = [
        moments,
        problem.closures[:, CLOSED_FROM:],
        extension.limit / scale,
        factor / scale[row] * ~is_start,
    ]
    times += [problem.duration, problem.separation, problem.between, problem.arc_gap]
    times += [problem.early[:, :, BEGINS], problem.late[:, :, BEGINS]]
    return common_divisor(np.concatenate(times, axis=None), float(np.abs(moments).max()))
