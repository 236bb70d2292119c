"""The cheapest starts under any arcs, by a linear programme; bands and closures add binaries."""

import highspy
import numpy as np

from runway_mip._arrays.highs import new_highs, run_highs
from runway_mip._arrays.pieces import Pieces
from runway_mip._arrays.problem import Floats, Ints
from runway_mip._problem.tolerances import TIE, TOLERANCE
from runway_mip._work.budget import Budget
from runway_mip_heuristics.timing.arcs import Arcs

_MOST_NODES = 200
# The last order of a search is timed after its time is up.
_GRACE_SECONDS = 0.25
# Rows, columns and coefficients of some entries of the matrix.
_Entries = tuple[Ints, Ints, Floats | float]


def time_network(
    pieces: Pieces, arcs: Arcs, limits: tuple[Floats, Floats], jumps: bool, budget: Budget
) -> Floats | None:
    """Return the cheapest starts within the limits, or the best found in a short search, if any.

    `jumps` says that some flight's pieces do not join up into one convex curve.
    """
    earliest, latest = limits
    # The tolerance keeps the lower band open to a flight that is forced just past its boundary.
    flight, piece = np.nonzero(
        (pieces.last >= earliest[:, None] - TOLERANCE)
        & (pieces.first <= latest[:, None] + TOLERANCE)
    )
    left, right, slope, anchor, value = (column[flight, piece] for column in pieces[1:])
    left, right = np.clip([left, right], earliest[flight], latest[flight])
    # Each start is counted from its own earliest, which keeps the coefficients small.
    waits = arcs._replace(gap=arcs.gap + earliest[arcs.before] - earliest[arcs.after])
    model = _model(flight, left - earliest[flight], right - left, waits)
    size, count = len(earliest), len(flight)
    model.col_cost_ = np.concatenate([np.zeros(size), value + slope * (left - anchor), slope])
    if jumps:
        kinds = [highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger]
        model.integrality_ = [kinds[0]] * size + [kinds[1]] * count + [kinds[0]] * count
    values = _solve(model, budget)
    if values is None:
        return None
    start: Floats = np.clip(earliest + values[:size], earliest, latest)
    if jumps:
        taken = values[size : size + count] > 0.5
        start = np.clip(start, left[taken], right[taken])
    return start


def _model(flight: Ints, left: Floats, length: Floats, arcs: Arcs) -> highspy.HighsLp:
    """Return the constraints on each flight's `wait`, and each piece's `taken` and `along`.

    wait = Σ (left · taken + along),  Σ taken = 1,  along <= length · taken,  and the arcs.
    """
    size, count = int(flight[-1]) + 1, len(flight)
    wait, taken, along = np.split(np.arange(size + 2 * count), [size, size + count])
    length_rows = 2 * size + np.arange(count)
    arc_rows = 2 * size + count + np.arange(len(arcs.gap))
    model = highspy.HighsLp()
    model.num_col_, model.num_row_ = size + 2 * count, 2 * size + count + len(arcs.gap)
    model.col_lower_ = np.zeros(model.num_col_)
    model.col_upper_ = np.concatenate([np.full(size, np.inf), np.ones(count), length])
    equal = np.repeat([0.0, 1.0], size)
    model.row_lower_ = np.concatenate([equal, np.zeros(count), arcs.gap])
    model.row_upper_ = np.concatenate([equal, np.full(count + len(arcs.gap), np.inf)])
    entries: list[_Entries] = [
        (wait, wait, -1.0),
        (flight, taken, left),
        (flight, along, 1.0),
        (size + flight, taken, 1.0),
        (length_rows, taken, length),
        (length_rows, along, -1.0),
        (arc_rows, arcs.after, 1.0),
        (arc_rows, arcs.before, -1.0),
    ]
    rows, columns, values = map(
        np.concatenate, zip(*(np.broadcast_arrays(*entry) for entry in entries), strict=True)
    )
    by_column = np.argsort(columns, kind="stable")
    model.a_matrix_.start_ = np.searchsorted(columns[by_column], np.arange(model.num_col_ + 1))
    model.a_matrix_.index_ = rows[by_column]
    model.a_matrix_.value_ = values[by_column]
    return model


def _solve(model: highspy.HighsLp, budget: Budget) -> Floats | None:
    highs = new_highs(
        time_limit=budget.seconds_left() + _GRACE_SECONDS,
        mip_max_nodes=_MOST_NODES,
        mip_rel_gap=TIE,
        mip_abs_gap=0.0,
        mip_feasibility_tolerance=TOLERANCE / 100,
    )
    highs.passModel(model)
    budget.charge(run_highs(highs))
    if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
        return None
    return np.array(highs.getSolution().col_value)
