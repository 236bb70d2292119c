"""Solves the model, again in a finer unit of cost for as long as that sharpens the bound."""

import math
from collections.abc import Callable, Iterable
from typing import Any

from ortools.sat.python import cp_model

from benchmarks.peers import Answer
from benchmarks.peers.cp_sat.costs import add_objective
from benchmarks.peers.cp_sat.rules import Movement, add_rules
from benchmarks.peers.cp_sat.ticks import Ticks, find_ticks
from runway_mip import Instance, Slot, check

# On 500 flights the full presolve takes much of the time before any search begins.
LIGHT_PRESOLVE = {"cp_model_probing_level": 0, "symmetry_level": 0, "max_presolve_iterations": 1}
MOST_FLIGHTS_FOR_FULL_PRESOLVE = 50
# One worker proves a dozen flights twice as fast by search alone, unless the ticks are many.
MOST_TICKS_FOR_SEARCH_ALONE = 10
SEARCH_ALONE = {**LIGHT_PRESOLVE, "cp_model_presolve": False, "linearization_level": 0}
# Rounding Unix times to doubles moves a checked cost by less than this factor.
_HEADROOM = 1.001

Slots = tuple[Slot, ...]


def solve(
    instance: Instance,
    time_limit: float,
    *,
    workers: int,
    hint: Iterable[Slot] = (),
    on_schedule: Callable[[Slots], object] = lambda slots: None,
) -> Answer:
    """Return the best schedule and the bound; `on_schedule` sees each schedule on the way."""
    ticks = find_ticks(instance)
    best: Slots = ()
    cost, bound, seconds = math.inf, 0.0, 0.0
    while True:
        model, most = cp_model.CpModel(), cost * _HEADROOM
        movements = add_rules(model, instance, ticks)
        unit = add_objective(model, instance, ticks, movements, most)
        _add_hint(model, ticks, movements, best or hint)
        solver = _new_solver(len(movements), ticks, max(0.0, time_limit - seconds), workers)
        listener = _Listener(ticks, movements, on_schedule)
        status = solver.status_name(solver.solve(model, listener)).lower()
        seconds += solver.wall_time
        if status == "model_invalid" or (status == "infeasible" and best):
            raise RuntimeError(f"CP-SAT ended with {status} {model.validate()}")
        if status == "infeasible":
            return Answer(status, seconds)
        bound = max(bound, float(unit * solver.response_proto.inner_objective_lower_bound))
        if listener.last and (found := check(instance, listener.last).cost) < cost:
            best, cost = listener.last, found
        if not best:
            return Answer("unknown", seconds, bound)
        is_close = cost - bound <= 1e-8 * cost
        if is_close or status != "optimal" or cost > most / 2:
            status = "optimal" if is_close else status.replace("unknown", "feasible")
            return Answer(status, seconds, min(bound, cost), cost, best)


class _Listener(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
    def __init__(
        self, ticks: Ticks, movements: list[Movement], on_schedule: Callable[[Slots], object]
    ) -> None:
        super().__init__()
        self._ticks, self._movements, self._on_schedule = ticks, movements, on_schedule
        self.last: Slots = ()

    def on_solution_callback(self) -> None:
        self.last = tuple(
            Slot(
                one.flight.id,
                1 + [*map(self.value, one.uses)].index(1),
                self._ticks.time(self.value(one.start)),
            )
            for one in self._movements
        )
        self._on_schedule(self.last)


def _new_solver(flights: int, ticks: Ticks, seconds: float, workers: int) -> Any:
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = workers
    solver.parameters.max_time_in_seconds = seconds
    # It would take Ctrl-C for the end of its time, and the benchmark would carry on.
    solver.parameters.catch_sigint_signal = False
    is_search_enough = workers == 1 and ticks.per_unit <= MOST_TICKS_FOR_SEARCH_ALONE
    presolve = LIGHT_PRESOLVE if flights > MOST_FLIGHTS_FOR_FULL_PRESOLVE else {}
    for name, value in (SEARCH_ALONE if is_search_enough else presolve).items():
        setattr(solver.parameters, name, value)
    return solver


def _add_hint(model: Any, ticks: Ticks, movements: list[Movement], slots: Iterable[Slot]) -> None:
    by_id = {one.flight.id: one for one in movements}
    for slot in slots:
        model.add_hint(by_id[slot.id].start, ticks.moment(slot.start))
        for runway, uses in enumerate(by_id[slot.id].uses, start=1):
            model.add_hint(uses, runway == slot.runway)
