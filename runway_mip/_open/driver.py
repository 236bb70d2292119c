"""Solves a problem under a user's rows: the blocks that they touch by the model, the rest as usual.

Without the rows, the problem falls into blocks whose bounds add up. Rows tie some blocks into
groups, and each group's optimum under its rows replaces theirs. That is still a bound, since it
drops only the spacing between groups. Blocks whose plans clash are tied too, until all fit.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from runway_mip._arrays.problem import NO_SHIFT_LIMIT, Floats, Ints, Plan, restrict
from runway_mip._decomposition.splitting import block_order, fit_together
from runway_mip._model.extension.presolve import implied_bounds, propagate
from runway_mip._model.extension.rows import LEADS, NO_FLIGHT, USES
from runway_mip._model.extension.search import ExtendedSearch
from runway_mip._model.method import FIRST_TURN, GROWTH, tabu_start
from runway_mip._model.parameters import MipParameters
from runway_mip._model.proof import add_statistics
from runway_mip._open.group import Group
from runway_mip._open.horizon import within
from runway_mip._open.relaxation import with_precedences
from runway_mip._open.repair import keep_order
from runway_mip._problem.tolerances import TOLERANCE
from runway_mip._progress.search import Part, Search
from runway_mip._reductions.windows import lone_costs

Method = Callable[[Search], None]

# `exact` starts afresh in each turn, and needs about half of this on a busy day.
_RELAXED_WORK_PER_FLIGHT = 0.006


class Driver:
    """One run. The search has the horizon among its limits, and only true bounds are reported."""

    def __init__(
        self,
        search: ExtendedSearch,
        parameters: MipParameters,
        method: Method,
        default_horizon: float = math.inf,
    ) -> None:
        """`method` solves problems that have no rows. A given horizon is a limit already."""
        self._search, self._parameters, self._method = search, parameters, method
        self._last_start, extension = default_horizon, search.extension
        columns = implied_bounds(search.problem, extension)
        if np.any(columns.lower > columns.upper + TOLERANCE):
            search.prove(math.inf)
            search.reason = "the added rows and bounds cannot all hold"
        problem = with_precedences(propagate(search.problem, extension), extension)
        self._whole = search.part(problem, extension)
        search.problem = within(search.problem, default_horizon)
        self._relaxed = Search(extension.counted_problem(problem), search.options, self._follow)
        order = block_order(problem)
        self._parts = [Part(order, float(lone_costs(self._relaxed.problem).sum()), None)]
        self._clashes = np.zeros((0, 2), dtype=np.int64)
        self._groups: dict[bytes, Group] = {}
        self._free: list[Part] = []
        self._turns: dict[Group, float] = {}

    def run(self, initial: Plan | None = None) -> None:
        """Search until the plan is proven, nothing is left to try, or the budget is spent."""
        search, work = self._search, FIRST_TURN
        if initial is not None:
            self._relaxed.offer(initial)
        can_relax = True
        while not search.should_stop():
            if can_relax:
                can_relax = self._relax(work)
            if not search.is_closed:
                self._solve_groups(work)
            if not can_relax and not any(group.has_work for group in self._groups.values()):
                break
            if any(group.bound == math.inf for group in self._groups.values()):
                break
            if not search.should_stop():
                self._repair_the_whole(work)
            work *= GROWTH
        self._explain()

    def _relax(self, work: float) -> bool:
        """Go on with the problem that has no rows, and return whether more work would help."""
        search, relaxed, parameters = self._search, self._relaxed, self._parameters
        if not parameters.blocks or not relaxed.problem.size:
            if parameters.warm_start and search.options.heuristics and relaxed.problem.size:
                relaxed.budget = search.budget.share()
                tabu_start(relaxed)
            return False
        has_rows = len(search.extension.limit) or search.extension.columns.objective.any()
        work *= (
            (1 + _RELAXED_WORK_PER_FLIGHT * relaxed.problem.size) / FIRST_TURN
            if has_rows
            else math.inf
        )
        relaxed.budget = search.budget.share(work)
        self._method(relaxed)
        search.engines = relaxed.engines
        if relaxed.bound == math.inf:
            search.prove(math.inf)
        elif math.fsum(p.bound for p in relaxed.parts) >= math.fsum(p.bound for p in self._parts):
            self._parts = relaxed.parts or self._parts
        return not relaxed.is_closed and relaxed.budget.is_spent()

    def _follow(self, relaxed: Search) -> None:
        """Pass on what the relaxation finds, where it holds under the rows as it is."""
        search = self._search
        if relaxed.plan is not None and relaxed.cost != getattr(self, "_followed", None):
            self._followed = relaxed.cost
            search.offer(relaxed.plan)
        if relaxed.bound is not None and not search.extension.columns.objective.any():
            search.prove(relaxed.bound + search.extension.constant)

    def _solve_groups(self, work: float) -> None:
        """Give each group a turn, and tie blocks that clash, until all have had so much work."""
        search = self._search
        while not search.should_stop():
            self._regroup()
            for group in self._groups.values():
                if group.has_work and self._turns.get(group, 0.0) < work:
                    self._take_turn(group, work)
                    self._report_bound()
            self._report_bound()
            if not self._assemble():
                return

    def _take_turn(self, group: Group, work: float) -> None:
        is_first, self._turns[group] = group not in self._turns, work
        if is_first or group.search.plan is None:
            group.repair(work / 4)
        parameters, statistics = self._parameters, self._search.statistics
        if is_first and statistics is not None:
            self._assemble(ties=False)
            if statistics.warm_start_cost is None and self._search.plan is not None:
                statistics.warm_start_cost = self._search.cost
        if work == FIRST_TURN * GROWTH**2 and parameters.blocks and parameters.cuts:
            group.bound_stretches(self._method)
        group.proof.take_turn(work)

    def _regroup(self) -> None:
        """Find the groups that rows and clashes make, and keep those that are as they were."""
        search, parts = self._search, self._parts
        extension, part_of = search.extension, self._part_of()
        columns, count = extension.columns, len(parts)
        # The nodes are the parts, one for all that concerns no flight, and the columns.
        node = count + 1 + np.arange(len(columns.kind))
        entries = node[extension.matrix.indices]
        is_ours = columns.flight != NO_FLIGHT
        ties = [
            np.array([entries, entries[extension.matrix.indptr[extension.row_of_entry]]]),
            np.array([node, part_of[columns.flight]])[:, is_ours],
            np.array([node, part_of[columns.second_flight]])[:, is_ours],
            part_of[self._clashes].T,
        ]
        label = _components(count + 1 + len(node), ties)
        label[~np.isin(label, label[:count])] = label[count]
        if search.problem.max_shift != NO_SHIFT_LIMIT:
            label = _with_parts_between(label, count)
        is_read = columns.objective != 0
        is_read[extension.matrix.indices] = True
        is_tied = np.isin(label, label[node[is_read | ~is_ours]])
        is_tied |= np.isin(label, label[part_of[self._clashes]])
        is_tied[:count] |= self._is_unsettled()
        self._free = [part for part, tied in zip(parts, is_tied, strict=False) if not tied]
        old, self._groups = self._groups, {}
        for own in np.unique(label[is_tied]):
            members = [part for part, its in zip(parts, label, strict=False) if its == own]
            chosen = np.flatnonzero(label[node] == own)
            key = b"".join(part.flights.tobytes() for part in members)
            group = old.get(key) or Group(
                self._whole, members, chosen, self._last_start, self._parameters
            )
            for plan, values in self._starting_points(old):
                group.offer(plan, values)
            self._groups[key] = group

    def _is_unsettled(self) -> list[bool]:
        """Return, for each part, whether the relaxation has left it to the model."""
        plan = self._relaxed.plan
        if not self._parameters.blocks or not self._search.problem.size:
            return [True] * len(self._parts)
        return [
            plan is not None and bool(np.any(plan.start[part.flights] > self._last_start))
            for part in self._parts
        ]

    def _starting_points(self, groups: dict[bytes, Group]) -> list[tuple[Plan, Floats]]:
        search = self._search
        side_by_side = self._side_by_side(groups)
        points = [] if side_by_side is None else [side_by_side]
        return points if search.plan is None else [*points, (search.plan, search.values)]

    def _side_by_side(self, groups: dict[bytes, Group]) -> tuple[Plan, Floats] | None:
        """Return the groups' plans amid the relaxation's, or None if some flight has none."""
        search, relaxed = self._search, self._relaxed.plan or self._relaxed.attempt
        size, values = search.problem.size, search.values.copy()
        plan = Plan(np.zeros(size, dtype=np.int64), np.full(size, np.nan))
        if relaxed is not None:
            plan.runway[:], plan.start[:] = relaxed
        for group in groups.values():
            group.write(plan, values)
        return None if np.isnan(plan.start).any() else (plan, values)

    def _assemble(self, *, ties: bool = True) -> bool:
        """Offer all plans as one, and return whether blocks that clash have been tied."""
        search, groups = self._search, self._groups.values()
        together = self._side_by_side(self._groups)
        if together is None or any(group.search.plan is None for group in groups):
            return False
        (plan, values), columns = together, search.extension.columns
        if search.offer_solution(plan, values) or not search.problem.size:
            return False
        order = np.concatenate([part.flights for part in self._parts])
        edges = np.cumsum([0, *(len(part.flights) for part in self._parts)])
        # Renumbering a block's runways could break a row that reads them.
        reads_runways = np.isin(columns.kind, (USES, LEADS))
        read = np.append(columns.flight[reads_runways], columns.second_flight[reads_runways])
        ordered = restrict(self._whole.problem, order), Plan(plan.runway[order], plan.start[order])
        fitted, clashes = fit_together(*ordered, edges, pinned=self._part_of()[read])
        plan.runway[order] = fitted.runway
        if search.offer_solution(plan, values) or not len(clashes) or not ties:
            return False
        if any(group.has_work for group in groups):
            return False
        known = len(self._groups), len(self._free)
        self._clashes = np.vstack([self._clashes, order[edges[clashes]]])
        self._regroup()
        return sum(known) > len(self._groups) + len(self._free)

    def _repair_the_whole(self, work: float) -> None:
        """Find a plan to report meanwhile, where the groups' plans do not fit."""
        search, together = self._search, self._side_by_side(self._groups)
        if together is not None and self._free and self._parameters.warm_start:
            nobody = np.zeros(search.problem.size, dtype=bool)
            keep_order(search, together[0], nobody, self._parameters, work)

    def _report_bound(self) -> None:
        is_ours = math.isfinite(self._last_start)
        groups, free = self._groups.values(), [part.bound for part in self._free]
        bounds = [group.bound_with_no_horizon if is_ours else group.bound for group in groups]
        self._search.prove(_total([*bounds, *free, self._search.extension.constant]))

    def _part_of(self) -> Ints:
        """Return each flight's part, and last, for NO_FLIGHT, the number after them."""
        part_of = np.full(self._search.problem.size + 1, len(self._parts))
        for number, part in enumerate(self._parts):
            part_of[part.flights] = number
        return part_of

    def _explain(self) -> None:
        search, groups = self._search, list(self._groups.values())
        free = [(None, part.bound) for part in (self._free if groups else self._parts)]
        add_statistics(search, [*((group.proof, group.bound) for group in groups), *free])
        if search.is_closed:
            return
        inside = _total(
            [*(g.bound for g in groups), *(b for _, b in free), search.extension.constant]
        )
        reasons = [group.proof.obstacle for group in groups if group.proof.obstacle]
        if inside > search.bound and math.isfinite(self._last_start):
            what = "every" if search.plan is None else "a better"
            reasons.insert(0, f"the default horizon may rule out {what} schedule: give a horizon")
        elif not search.budget.is_spent():
            reasons.append(self._relaxed.reason or "the numbers are too large for a proof")
        search.reason = reasons[0] if reasons else None


def _total(bounds: list[float]) -> float:
    return math.inf if math.inf in bounds else math.fsum(bounds)


def _components(size: int, ties: list[Ints]) -> Ints:
    one, other = np.hstack(ties)
    graph = coo_array((np.ones(len(one)), (one, other)), shape=(size, size))
    label: Ints = connected_components(graph, directed=False)[1]
    return label


def _with_parts_between(label: Ints, count: int) -> Ints:
    """Under a shift limit only a stretch of the queue says anything about the whole."""
    label = label.copy()
    for first in range(count):
        last = np.flatnonzero(label[:count] == label[first]).max()
        label[np.isin(label, label[first:last])] = label[first]
    return label
