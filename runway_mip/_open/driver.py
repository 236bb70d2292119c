"""Solves a problem under a user's rows: the blocks that they touch by the model, the rest as usual.

Without the rows, the problem falls into blocks whose bounds add up. Rows tie some blocks into
groups, and each group's optimum under its rows replaces theirs. That is still a bound, since it
drops only the spacing between groups. Blocks whose plans clash are tied too, until all fit.
"""

import math
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from runway_mip._arrays.problem import NO_SHIFT_LIMIT, Floats, Plan, Problem, restrict
from runway_mip._decomposition.splitting import block_order, fit_together
from runway_mip._exact.driver import solve_exactly
from runway_mip._model.extension.presolve import implied_bounds
from runway_mip._model.extension.rows import LEADS, USES
from runway_mip._model.extension.search import ExtendedSearch
from runway_mip._model.method import FIRST_TURN, solve_mip, tabu_start
from runway_mip._model.parameters import MipParameters
from runway_mip._model.proof import add_statistics
from runway_mip._open.group import Group
from runway_mip._open.grouping import find_groups, part_numbers
from runway_mip._open.horizon import firm_rows, within
from runway_mip._open.lateness import LatenessRelaxation
from runway_mip._open.relaxation import is_absorbed, relaxation, without_idle_rows
from runway_mip._open.repair import keep_order
from runway_mip._progress.search import Part, Search
from runway_mip._reductions.windows import lone_costs

# The relaxation starts afresh in each turn, so its first is as long as most busy days need.
_RELAXED_WORK, _RELAXED_WORK_PER_FLIGHT = 0.5, 0.01
# Groups are few, so little is lost by long turns, and much by starting afresh.
_GROWTH = 4


def solve_extended(
    search: ExtendedSearch,
    parameters: MipParameters,
    *,
    uses_exact: bool,
    default_horizon: float,
    priced: Problem,
    initial: Plan | None = None,
) -> None:
    """Search until the plan is proven, nothing is left to try, or the budget is spent.

    A horizon that the user gave is among the problem's limits. The default one, if finite, holds
    for plans but not for the reported bound. `priced` has the instance's own costs, to break ties.
    """
    firm = firm_rows(search.problem, search.extension, default_horizon)
    if (problem := relaxation(search.problem, firm)) is None:
        search.prove(math.inf)
        search.reason = "the added rows and bounds cannot all hold within the flights' limits"
    else:
        priced = problem._replace(early=priced.early, late=priced.late)
        implied = implied_bounds(search.problem, firm)
        whole = search.part(problem, without_idle_rows(problem, search.extension, implied))
        search.values = whole.values
        _Driver(search, whole, parameters, uses_exact, default_horizon).run(priced, initial)


class _Driver:
    def __init__(
        self,
        search: ExtendedSearch,
        whole: ExtendedSearch,
        parameters: MipParameters,
        uses_exact: bool,
        default_horizon: float,
    ) -> None:
        self._search, self._parameters, self._last_start = search, parameters, default_horizon
        self._method: Callable[[Search], None] = (
            solve_exactly if uses_exact else lambda plain: solve_mip(plain, parameters)
        )
        self._branches = uses_exact and parameters.blocks
        self._whole, problem = whole, whole.problem
        search.problem = within(search.problem, default_horizon)
        counted = search.extension.counted_problem(problem)
        self._relaxed, self._followed = Search(counted, search.options, self._follow), math.inf
        self._parts = [Part(block_order(problem), float(lone_costs(counted).sum()), None)]
        self._ties = np.zeros((0, 2), dtype=np.int64)
        self._groups: dict[bytes, Group] = {}
        self._free = self._parts

    def run(self, priced: Problem, initial: Plan | None) -> None:
        search, parameters, work = self._search, self._parameters, FIRST_TURN
        can_relax = parameters.blocks and priced.size > 0
        lateness = LatenessRelaxation.find(search, priced) if can_relax else None
        if lateness is not None:
            self._relaxed = lateness.relaxed
        if initial is not None:
            self._relaxed.offer(initial)
        if not can_relax and parameters.warm_start and search.options.heuristics and priced.size:
            self._relaxed.budget = search.budget.share()
            tabu_start(self._relaxed)
        while not search.should_stop():
            if can_relax:
                more = (_RELAXED_WORK + _RELAXED_WORK_PER_FLIGHT * priced.size) * work / FIRST_TURN
                can_relax = (
                    lateness.take_turn(self._method, more) if lateness else self._relax(more)
                )
            self._solve_groups(work)
            groups = self._groups.values()
            if any(group.bound == math.inf for group in groups):
                break
            if not can_relax and not any(group.has_work for group in groups):
                break
            self._repair_the_whole(work)
            work *= _GROWTH
        self._explain()

    def _relax(self, work: float) -> bool:
        """Go on with the problem that has no rows, and return whether more work would help."""
        search, relaxed = self._search, self._relaxed
        relaxed.budget = search.budget.share(math.inf if is_absorbed(search.extension) else work)
        self._method(relaxed)
        search.engines = relaxed.engines
        if relaxed.parts and _total(p.bound for p in relaxed.parts) >= _total(
            p.bound for p in self._parts
        ):
            self._parts = self._free = relaxed.parts
        return not relaxed.is_closed and relaxed.budget.is_spent()

    def _follow(self, relaxed: Search) -> None:
        """Pass on what the relaxation finds, where it holds under the rows as it is."""
        search, bound = self._search, relaxed.bound
        if relaxed.plan is not None and relaxed.cost < self._followed:
            self._followed = relaxed.cost
            search.offer(relaxed.plan)
        if bound == math.inf or (
            bound is not None and not search.extension.columns.objective.any()
        ):
            search.prove(bound)

    def _solve_groups(self, work: float) -> None:
        """Give each group a turn, and tie blocks that clash, until all have had so much work."""
        search, is_due = self._search, not self._search.is_closed
        # Even when the time is up, the relaxation's blocks give a bound.
        while is_due:
            self._regroup()
            due = [group for group in self._groups.values() if group.work < work]
            for group in due:
                if not group.work or group.search.plan is None:
                    group.repair(work)
            self._assemble()
            if search.statistics is not None and search.statistics.warm_start_cost is None:
                is_start = search.plan is not None and self._parameters.warm_start
                search.statistics.warm_start_cost = search.cost if is_start else None
            for group in due:
                if group.has_work and not search.should_stop():
                    group.search.on_change = partial(self._show, [group.search.cost])
                    group.take_turn(work, self._method if self._branches else None)
                    self._report_bound()
            self._report_bound()
            clashes = self._assemble()
            # Renumbering may have moved a clash into a group, so the plans as they are come next.
            is_tied = self._tie(clashes) or (bool(clashes) and self._tie(self._assemble(pins=True)))
            is_due = is_tied and not search.should_stop()

    def _show(self, shown: list[float], part: Search) -> None:
        """Report a group's better plan during its turn, if it fits."""
        if part.cost < shown[0]:
            shown[0] = part.cost
            self._assemble()

    def _regroup(self) -> None:
        """Find the groups that rows and clashes make, and keep those that are as they were."""
        search, plan = self._search, self._relaxed.plan
        is_all_wanted = not self._parameters.blocks or not search.problem.size
        is_late = [
            plan is not None and np.any(plan.start[p.flights] > self._last_start)
            for p in self._parts
        ]
        found, self._free = find_groups(
            self._parts,
            self._whole.extension,
            self._ties,
            np.array(is_late) | is_all_wanted,
            in_stretches=search.problem.max_shift != NO_SHIFT_LIMIT,
        )
        starts = [self._side_by_side(), search.plan and (search.plan, search.values)]
        old, self._groups = self._groups, {}
        for parts, columns in found:
            key = b"".join(part.flights.tobytes() for part in parts)
            self._groups[key] = group = old.get(key) or Group(
                self._whole, parts, columns, self._last_start, self._parameters
            )
            if len(found) == 1 and not self._free:
                group.prove(search.bound)
            for start in filter(None, starts):
                group.offer(*start)

    def _side_by_side(self) -> tuple[Plan, Floats] | None:
        """Return the groups' plans amid the relaxation's, or None if some flight has none."""
        search, relaxed = self._search, self._relaxed.plan or self._relaxed.attempt
        size, values = search.problem.size, search.values.copy()
        plan = Plan(np.zeros(size, dtype=np.int64), np.full(size, np.nan))
        if relaxed is not None:
            plan.runway[:], plan.start[:] = relaxed
        for group in self._groups.values():
            group.write(plan, values)
        return None if np.isnan(plan.start).any() else (plan, values)

    def _assemble(self, *, pins: bool = False) -> list[tuple[int, int]]:
        """Offer all plans as one, and return a flight from each of every two blocks that clash."""
        search, together = self._search, self._side_by_side()
        if together is None or any(group.search.plan is None for group in self._groups.values()):
            return []
        (plan, values), columns = together, search.extension.columns
        if search.offer_solution(plan, values) or len(self._parts) == 1:
            return []
        order = np.concatenate([part.flights for part in self._parts])
        edges = np.cumsum([0, *(len(part.flights) for part in self._parts)])
        # Renumbering a block's runways could break a row that reads them.
        read = columns.select(np.flatnonzero(np.isin(columns.kind, (USES, LEADS))))
        pinned = part_numbers(self._parts)[np.append(read.flight, read.second_flight)]
        ordered = restrict(self._whole.problem, order), Plan(plan.runway[order], plan.start[order])
        fitted, clashes = fit_together(
            *ordered, edges, range(len(edges)) if pins else pinned.tolist()
        )
        plan.runway[order] = fitted.runway
        return [] if search.offer_solution(plan, values) else order[edges[clashes]].tolist()

    def _tie(self, clashes: list[tuple[int, int]]) -> bool:
        """Tie the blocks that clash, unless a plan may yet change; return whether any were."""
        group_of = np.arange(self._search.problem.size) + len(self._groups)
        for number, group in enumerate(self._groups.values()):
            group_of[group.flights] = number if not group.has_work else -1
        new = [pair for pair in clashes if -1 not in group_of[list(pair)]]
        new = [(one, other) for one, other in new if group_of[one] != group_of[other]]
        self._ties = np.vstack([self._ties, np.array(new, dtype=np.int64).reshape(-1, 2)])
        return bool(new)

    def _repair_the_whole(self, work: float) -> None:
        """Find a plan to report meanwhile, where the groups' plans do not fit."""
        search, together = self._search, self._side_by_side()
        if (
            together
            and self._parameters.warm_start
            and not search.should_stop()
            and self._assemble()
        ):
            nobody = np.zeros(search.problem.size, dtype=bool)
            keep_order(search, together[0], nobody, work)

    def _report_bound(self) -> None:
        is_ours, groups = math.isfinite(self._last_start), self._groups.values()
        bounds = [group.bound_with_no_horizon if is_ours else group.bound for group in groups]
        self._search.prove(_total([*bounds, *(part.bound for part in self._free)]))

    def _explain(self) -> None:
        search, groups = self._search, list(self._groups.values())
        final = [*((g.proof, g.bound) for g in groups), *((None, p.bound) for p in self._free)]
        add_statistics(search, final)
        if groups:
            closed = sum(search.is_closed or group.search.is_closed for group in groups)
            counts = {"relaxation": len(self._free), "model": closed, "open": len(groups) - closed}
            search.engines = {name: count for name, count in counts.items() if count}
        reasons = [group.proof.obstacle for group in groups if group.proof.obstacle]
        if groups and _total(bound for _, bound in final) > search.bound:
            what = "every" if search.plan is None else "a better"
            reasons.insert(0, f"the default horizon may rule out {what} schedule: give a horizon")
        elif not search.budget.is_spent():
            reasons.append(self._relaxed.reason or "the numbers are too large for a proof")
        search.reason = reasons[0] if reasons and not search.is_closed else None


def _total(bounds: Iterable[float]) -> float:
    bounds = list(bounds)
    return math.inf if math.inf in bounds else math.fsum(bounds)
