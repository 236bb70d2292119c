"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983), with geometric cooling."""

import math
from functools import partial
from typing import NamedTuple

from runway_mip._arrays.problem import Plan, Problem
from runway_mip._compiling.decorators import kernel
from runway_mip_heuristics.control import Control
from runway_mip_heuristics.local_search.moves import draw_move, try_move
from runway_mip_heuristics.local_search.rounds import LocalSearch
from runway_mip_heuristics.local_search.subsequences import Subsequence, keep_move, uniform
from runway_mip_heuristics.parameters import AnnealParameters
from runway_mip_heuristics.timing.timetable import Timetable, is_overdue, reject

# The first temperature, in units of what it costs a usual flight to lose one place.
_HEAT = (0.4, 2.0)
# The runs of like flights have set when it is cool, so a small share of the moves goes on to cold.
_QUENCH = 0.15
_AMPLE_MOVES_PER_FLIGHT = 512


class _Cooling(NamedTuple):
    """At iteration k the temperature is `hottest * exp(-decay * k)`."""

    hottest: float
    decay: float


def anneal(
    problem: Problem,
    control: Control,
    initial: Plan | None = None,
    parameters: AnnealParameters = AnnealParameters(),
) -> Plan:
    """Return the best plan found, which breaks a rule only if none was found that keeps them.

    An iteration tries one random move. Each subsequence is heated and cooled on its own, more
    slowly from round to round, so a time limit of any length finds the plan cooled.
    """
    search = LocalSearch(problem, control, initial, parameters.without)
    cool = parameters.final_temperature
    for table, subsequence, moves in search.subsequences(_AMPLE_MOVES_PER_FLIGHT):
        slots = table.current[subsequence.movable.first : subsequence.movable.end]
        rate = subsequence.rate
        # The way to a feasible order may lead over other misses, so it takes a heat to match.
        if is_overdue(problem, slots) and search.vary(0.5, 2.0) > 1:
            rate = table.overdue_rate / _HEAT[1]
        heat = parameters.temperature or max(cool, search.vary(*_HEAT))
        moves = search.affordable(moves)
        quench = int(_QUENCH * moves)
        for hottest, coldest, count in ((heat, cool, moves - quench), (cool, cool / 10, quench)):
            decay = math.log(hottest / coldest) / max(1, count)
            cooling = _Cooling(hottest * rate * table.typical, decay)
            search.run(partial(_iterate, problem, table, subsequence, cooling), count)
    return search.finish()


@kernel
def _iterate(
    problem: Problem,
    table: Timetable,
    subsequence: Subsequence,
    cooling: _Cooling,
    first: int,
    end: int,
) -> int:
    for iteration in range(first, end):
        temperature = cooling.hottest * math.exp(-cooling.decay * iteration)
        # Drawing Metropolis's threshold first lets the timing give up on a move early.
        limit = subsequence.noise - temperature * math.log(1 - uniform(subsequence))
        move = draw_move(problem, table, subsequence)
        change, changed = try_move(problem, table, subsequence, move, limit)
        if change <= limit:
            keep_move(table, subsequence, change, changed)
        else:
            reject(table, changed)
    return end
