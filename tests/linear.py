"""Solves the oracles' tiny programmes. SciPy's wrapper of HiGHS takes longer than the solve."""

import functools

import highspy
import numpy as np


def minimise(costs, bounds, matrix, limits, integral=False):
    """Return the least cost and its point, or None if there is none. Any other answer fails.

    `bounds` and `limits` are the lower and the upper ends of the columns and of the rows.
    """
    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = matrix.shape
    model.col_cost_ = costs
    model.col_lower_, model.col_upper_ = bounds = tuple(bounds)
    model.row_lower_, model.row_upper_ = limits
    rows, columns = np.nonzero(matrix)
    model.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    model.a_matrix_.start_ = np.searchsorted(rows, np.arange(len(matrix) + 1)).tolist()
    model.a_matrix_.index_ = columns.tolist()
    model.a_matrix_.value_ = matrix[rows, columns].tolist()
    if np.any(integral):
        model.integrality_ = [highspy.HighsVarType(int(flag)) for flag in integral]
    highs = _highs()
    assert highs.passModel(model) != highspy.HighsStatus.kError
    highs.run()
    steepest = np.abs(matrix).max(axis=1, initial=1.0) ** 0.5
    if highs.getModelStatus() == highspy.HighsModelStatus.kUnknown and steepest.max() > 10:
        # Rates of 1e12 can leave it undecided, so it is asked again with flatter rows.
        flatter = [np.divide(ends, steepest) for ends in limits]
        return minimise(costs, bounds, matrix / steepest[:, None], flatter, integral)
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal, highs.getModelStatus()
    return highs.getObjectiveValue(), highs.getSolution().col_value


@functools.cache
def _highs():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    # It spends a fixed effort, however small the programme.
    highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)
    return highs
