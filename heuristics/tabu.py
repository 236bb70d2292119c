"""Tabu search."""

from typing import NamedTuple

import numpy as np

from heuristics.compiled import kernel, step
from heuristics.control import Control
from heuristics.local_search import LocalSearch
from heuristics.moves import SWAP, Move, Stretch, draw_move, try_move, uniform
from heuristics.problem import Ints, Plan, Problem
from heuristics.timetable import Records, Timetable, accept, copy_out, reject, restore

_TEN = 0.25


class _Memory(NamedTuple):
    """The best slots of the stretch, and the iteration from which each flight may move again."""

    best: Records
    free_from: Ints
    candidates: int


def tabu_search(problem: Problem, control: Control, initial: Plan | None = None) -> Plan:
    """Return the best plan found, which breaks a rule only if none was found that keeps them.

    An iteration makes the first of some random moves that lowers the cost, or else the least bad.
    """
    search = LocalSearch(problem, control, initial)
    for table, stretch, moves in search.stretches():
        best = table.current[slice(*stretch.scope)].copy()
        candidates = int(2 * (stretch.movable.end - stretch.movable.first))
        memory = _Memory(best, np.zeros(problem.size, dtype=np.int64), candidates)
        excess = 0.0
        for iterations in search.slices(moves // candidates):
            excess = _iterate(problem, table, stretch, memory, iterations, excess)
        restore(table, best, stretch.scope)
    return search.finish()


@kernel
def _iterate(
    problem: Problem,
    table: Timetable,
    stretch: Stretch,
    memory: _Memory,
    iterations: tuple[int, int],
    excess: float,
) -> float:
    """Make the iterations, and return how far the cost then is above the best, as `excess` was."""
    longest_tenure = _TEN * (stretch.movable.end - stretch.movable.first)
    for iteration in range(iterations[0], iterations[1]):
        move = _choose_move(problem, table, stretch, memory, iteration, excess)
        if move.source < 0:
            continue
        free_from = iteration + 2 + int(uniform(stretch) * longest_tenure)
        memory.free_from[table.current[move.source]["flight"]] = free_from
        if move.kind == SWAP:
            memory.free_from[table.current[move.target]["flight"]] = free_from
        change, changed = try_move(problem, table, stretch, move, np.inf)
        accept(table, changed, stretch.scope.end)
        excess += change
        if excess <= 0:
            excess = 0.0
            copy_out(table, stretch.scope, memory.best)
    return excess


@step
def _choose_move(
    problem: Problem,
    table: Timetable,
    stretch: Stretch,
    memory: _Memory,
    iteration: int,
    excess: float,
) -> Move:
    chosen, least = Move(SWAP, -1, -1, 0), np.inf
    for _ in range(memory.candidates):
        move = draw_move(table, stretch, problem.runways)
        is_tabu = memory.free_from[table.current[move.source]["flight"]] > iteration
        if move.kind == SWAP or abs(move.source - move.target) == 1:
            is_tabu |= memory.free_from[table.current[move.target]["flight"]] > iteration
        # Aspiration: a tabu move is allowed if it beats the best cost.
        limit = min(least, -excess - 1e-7) if is_tabu else least
        change, changed = try_move(problem, table, stretch, move, limit)
        reject(table, changed)
        if change < limit:
            chosen, least = move, change
            if least < -1e-7:
                break
    return chosen
