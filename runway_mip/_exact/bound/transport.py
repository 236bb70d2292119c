"""First multipliers, from the duals of a transportation problem.

Each flight's share of runway time is poured into buckets of time, at its cost there. The duals
price runway time, and so say what serving each flight is worth. They are only a start for the
ascent: any multipliers give a valid bound, so nothing here needs to be exact.
"""

import highspy
import numpy as np

from heuristics.evaluation import flight_costs
from heuristics.problem import Floats, Problem

_MOST_COLUMNS = 50_000
_BUCKETS_PER_FLIGHT = 2


def transport_multipliers(
    problem: Problem, length: Floats, around: Floats, seconds: float
) -> Floats | None:
    """Return each flight's multiplier, or None if the time runs out.

    Parameters
    ----------
    length
        How much runway time each flight takes.
    around
        Starts near which the flights belong; only buckets near them are offered.
    """
    width = length.mean() / _BUCKETS_PER_FLIGHT
    origin = problem.release.min()
    widest = (problem.latest - problem.release + length).max() / width
    reach = int(min(widest, _MOST_COLUMNS / problem.size / 2)) + 2
    bucket = np.floor((around - origin) / width)[:, None] + np.arange(-reach, reach + 1)
    # A flight's time is centred half its length after its start.
    starts = origin + (bucket + 0.5) * width - length[:, None] / 2
    margin = (length[:, None] + width) / 2
    is_open = (starts > problem.release[:, None] - margin) & (
        starts < problem.latest[:, None] + margin
    )
    costs = np.column_stack([flight_costs(problem, np.ascontiguousarray(at)) for at in starts.T])
    flight = np.nonzero(is_open)[0]
    buckets, row = np.unique(bucket[is_open], return_inverse=True)
    scale = costs[is_open].max(initial=0.0) or 1.0

    # A column is the share of a flight in a bucket. A dear last resort keeps the problem feasible.
    columns = len(flight)
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("time_limit", seconds)
    highs.setOptionValue("presolve", "off")
    lower = np.concatenate([np.ones(problem.size), np.full(len(buckets), -np.inf)])
    upper = np.concatenate([np.ones(problem.size), np.full(len(buckets), problem.runways)])
    highs.addRows(len(lower), lower, upper, 0, [], [], [])
    highs.addCols(
        columns + problem.size,
        np.concatenate([costs[is_open] / scale, np.full(problem.size, 4.0 * problem.size)]),
        np.zeros(columns + problem.size),
        np.full(columns + problem.size, np.inf),
        2 * columns + problem.size,
        np.concatenate([2 * np.arange(columns), 2 * columns + np.arange(problem.size)]),
        np.append(np.column_stack([flight, problem.size + row]), np.arange(problem.size)),
        np.append(
            np.column_stack([np.ones(columns), length[flight] / width]), np.ones(problem.size)
        ),
    )
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    return np.asarray(scale * np.array(highs.getSolution().row_dual[: problem.size]))
