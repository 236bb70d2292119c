"""Tabu search (Glover, 1989), with candidate lists, random tenures and aspiration by cost."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from runway_mip._arrays.problem import Ints, Plan, Problem
from runway_mip._compiling.decorators import kernel, step
from runway_mip_heuristics.control import Control
from runway_mip_heuristics.local_search.moves import SWAP, Move, draw_move, try_move
from runway_mip_heuristics.local_search.rounds import LocalSearch
from runway_mip_heuristics.local_search.subsequences import Subsequence, keep_move, uniform
from runway_mip_heuristics.parameters import TabuParameters
from runway_mip_heuristics.timing.timetable import Timetable, reject

# For each flight of the subsequence. With few candidates the search roams; with many it digs.
# So it begins with few, and ends with many.
_CANDIDATES = (0.25, 2.0)
_LAST_CANDIDATES = 4.0
_PHASES = 4
_TENURE_SHARE = 0.25
# Moves that change no cost are always at hand, and would keep the search from ever climbing out
# of a local optimum. So only one iteration in so many may take them.
_LEVEL_PERIOD = 8
# A short day can afford the most fresh starts, and they need few moves there.
_AMPLE_MOVES_PER_FLIGHT = (32, 128)
# No few moves lead from one pattern of runs on the runways to another, but a fresh start may.
_RESTART_SHARE = 0.7


class _Memory(NamedTuple):
    """What the search keeps while it works on one subsequence.

    Attributes
    ----------
    free_from
        The iteration from which each flight may move again.
    tenure
        The most iterations for which it is held.
    candidates
        The most moves that an iteration tries.
    moves_left
        One number: how many more moves may be tried.
    """

    free_from: Ints
    tenure: float
    candidates: int
    moves_left: Ints


def tabu_search(
    problem: Problem,
    control: Control,
    initial: Plan | None = None,
    parameters: TabuParameters = TabuParameters(),
) -> Plan:
    """Return the best plan found, which breaks a rule only if none was found that keeps them.

    An iteration makes the first of some random moves that lowers the cost, or else the least bad.
    """
    search = LocalSearch(problem, control, initial, parameters.without)
    ample = int(np.clip(problem.size // 2, *_AMPLE_MOVES_PER_FLIGHT))
    for table, subsequence, moves in search.subsequences(ample, _RESTART_SHARE):
        width = subsequence.movable.end - subsequence.movable.first
        tenure = 1 + _TENURE_SHARE * width if parameters.tenure is None else parameters.tenure
        for share in np.geomspace(search.vary(*_CANDIDATES), _LAST_CANDIDATES, _PHASES):
            candidates, each = 2 + int(share * width), moves // _PHASES
            memory = _Memory(
                np.zeros(problem.size, dtype=np.int64), float(tenure), candidates, np.array([each])
            )
            search.run(partial(_iterate, problem, table, subsequence, memory), each, candidates)
    return search.finish()


@kernel
def _iterate(
    problem: Problem,
    table: Timetable,
    subsequence: Subsequence,
    memory: _Memory,
    first: int,
    end: int,
) -> int:
    for iteration in range(first, end):
        if memory.moves_left[0] <= 0:
            return iteration
        chosen, least = Move(SWAP, 0, 0, 0, 0, np.inf), np.inf
        may_stay_level = (iteration + 1) % _LEVEL_PERIOD == 0
        for _ in range(memory.candidates):
            memory.moves_left[0] -= 1
            move = draw_move(problem, table, subsequence)
            limit = least
            if _is_tabu(table, memory, move, iteration):
                # Aspiration: a tabu move is allowed if it beats the best cost.
                limit = min(least, -subsequence.excess[0] - subsequence.noise)
            change, changed = try_move(problem, table, subsequence, move, limit)
            reject(table, changed)
            if change < limit and (may_stay_level or abs(change) > subsequence.noise):
                chosen, least = move, change
            if least < -subsequence.noise:
                break
        if least < np.inf:
            tenure = math.ceil(uniform(subsequence) * memory.tenure)
            _forbid(table, memory, chosen, iteration + 1 + tenure)
            change, changed = try_move(problem, table, subsequence, chosen, np.inf)
            keep_move(table, subsequence, change, changed)
    return end


@step
def _is_tabu(table: Timetable, memory: _Memory, move: Move, iteration: int) -> bool:
    free_from: int = memory.free_from[table.current[move.source]["flight"]]
    # Passing a neighbour is the same move as being passed by it.
    if move.kind == SWAP or abs(move.source - move.target) == 1:
        free_from = max(free_from, memory.free_from[table.current[move.target]["flight"]])
    return iteration < free_from


@step
def _forbid(table: Timetable, memory: _Memory, move: Move, until: int) -> None:
    memory.free_from[table.current[move.source]["flight"]] = until
    if move.kind == SWAP:
        memory.free_from[table.current[move.target]["flight"]] = until
