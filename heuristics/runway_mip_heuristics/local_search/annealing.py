"""Simulated annealing."""

import math
from functools import partial
from typing import NamedTuple

from runway_mip._arrays.problem import Plan, Problem
from runway_mip._compiling.decorators import kernel
from runway_mip_heuristics.control import Control
from runway_mip_heuristics.local_search.moves import draw_move, try_move
from runway_mip_heuristics.local_search.rounds import LocalSearch
from runway_mip_heuristics.local_search.subsequences import Stretch, keep_move, uniform
from runway_mip_heuristics.timing.timetable import Timetable, is_overdue, reject

# The first temperature, in units of what it costs a usual flight to lose one place.
_HEAT = (0.4, 2.0)
# The runs of like flights have set when it is cool, so a small share of the moves goes on to cold.
_COOL, _COLD = 0.12, 0.012
_QUENCH = 0.15
_AMPLE_MOVES_PER_FLIGHT = 512


class _Cooling(NamedTuple):
    """At iteration k the temperature is `hottest * exp(-decay * k)`."""

    hottest: float
    decay: float


def anneal(problem: Problem, control: Control, initial: Plan | None = None) -> Plan:
    """Return the best plan found, which breaks a rule only if none was found that keeps them.

    An iteration tries one random move. Each stretch is heated and cooled on its own, more slowly
    from round to round, so a time limit of any length finds the plan cooled.
    """
    search = LocalSearch(problem, control, initial)
    for table, stretch, moves in search.stretches(_AMPLE_MOVES_PER_FLIGHT):
        slots = table.current[stretch.movable.first : stretch.movable.end]
        rate = stretch.rate
        # The way to a feasible order may lead over other misses, so it takes a heat to match.
        if is_overdue(problem, slots) and search.vary(0.5, 2.0) > 1:
            rate = table.overdue_rate / _HEAT[1]
        heat, moves = search.vary(*_HEAT), search.affordable(moves)
        quench = int(_QUENCH * moves)
        for hottest, coldest, count in ((heat, _COOL, moves - quench), (_COOL, _COLD, quench)):
            decay = math.log(hottest / coldest) / max(1, count)
            cooling = _Cooling(hottest * rate * table.typical, decay)
            search.run(partial(_iterate, problem, table, stretch, cooling), count)
    return search.finish()


@kernel
def _iterate(
    problem: Problem,
    table: Timetable,
    stretch: Stretch,
    cooling: _Cooling,
    first: int,
    end: int,
) -> int:
    for iteration in range(first, end):
        temperature = cooling.hottest * math.exp(-cooling.decay * iteration)
        # Drawing Metropolis's threshold first lets the timing give up on a move early.
        limit = stretch.noise - temperature * math.log(1 - uniform(stretch))
        move = draw_move(problem, table, stretch)
        change, changed = try_move(problem, table, stretch, move, limit)
        if change <= limit:
            keep_move(table, stretch, change, changed)
        else:
            reject(table, changed)
    return end
