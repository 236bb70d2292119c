"""Simulated annealing."""

import math
from typing import NamedTuple

from heuristics.compiled import kernel
from heuristics.control import Control
from heuristics.local_search import LocalSearch
from heuristics.moves import Stretch, draw_move, try_move, uniform
from heuristics.problem import RATE, Plan, Problem
from heuristics.timetable import Records, Timetable, accept, copy_out, reject, restore


class _Cooling(NamedTuple):
    """At iteration k the temperature is `hottest * exp(-decay * k)`."""

    hottest: float
    decay: float
    best: Records


def anneal(problem: Problem, control: Control, initial: Plan | None = None) -> Plan:
    """Return the best plan found, which breaks a rule only if none was found that keeps them.

    An iteration tries one random move. Each stretch is heated and cooled on its own.
    """
    search = LocalSearch(problem, control, initial)
    for table, stretch, moves in search.stretches():
        best = table.current[slice(*stretch.scope)].copy()
        moves = search.affordable(moves)
        rate = problem.late[best["flight"], 0, RATE].mean()
        cooling = _Cooling(1 * rate * table.typical, math.log(100) / moves, best)
        excess = 0.0
        for iterations in search.slices(moves):
            excess = _iterate(problem, table, stretch, cooling, iterations, excess)
        restore(table, best, stretch.scope)
    return search.finish()


@kernel
def _iterate(
    problem: Problem,
    table: Timetable,
    stretch: Stretch,
    cooling: _Cooling,
    iterations: tuple[int, int],
    excess: float,
) -> float:
    """Make the iterations, and return how far the cost then is above the best, as `excess` was."""
    for iteration in range(iterations[0], iterations[1]):
        temperature = cooling.hottest * math.exp(-cooling.decay * iteration)
        # Drawing Metropolis's threshold first lets the timing give up on a move early.
        limit = -temperature * math.log(1 - uniform(stretch))
        move = draw_move(table, stretch, problem.runways)
        change, changed = try_move(problem, table, stretch, move, limit)
        if change > limit:
            reject(table, changed)
            continue
        accept(table, changed, stretch.scope.end)
        excess += change
        if excess <= 0:
            excess = 0.0
            copy_out(table, stretch.scope, cooling.best)
    return excess
