"""Finds the classes that a separation matrix implies."""

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray


def merge_alike(matrix: NDArray[np.float64]) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """Merge the rows of a square matrix that no separation tells apart.

    Parameters
    ----------
    matrix
        Separations from row to column. The diagonal is NaN where it means nothing, which is
        where the row stands for a single flight.

    Returns
    -------
    Each row's class, numbered in order of appearance, and the table between the classes.
    A class of one flight never follows itself, and gets its row's greatest time there.
    """
    size = len(matrix)
    labels = np.zeros(size, dtype=np.int64)
    founders: list[int] = []
    own_times: list[float] = []
    # Alike rows hold the same times in some order, so only those need comparing.
    lookalikes: dict[bytes, list[int]] = defaultdict(list)
    for row in range(size):
        candidates = lookalikes[np.sort(np.delete(matrix[row], row)).tobytes()]
        for label in candidates:
            if _are_alike(matrix, founders[label], row, own_times[label]):
                own_times[label] = matrix[founders[label], row]
                break
        else:
            label = len(founders)
            candidates.append(label)
            founders.append(row)
            own_times.append(matrix[row, row])
        labels[row] = label
    table = matrix[np.ix_(founders, founders)]
    np.fill_diagonal(table, 0.0)
    np.fill_diagonal(table, np.where(np.isnan(own_times), table.max(axis=1, initial=0), own_times))
    return labels, table


def _are_alike(matrix: NDArray[np.float64], founder: int, row: int, own_time: float) -> bool:
    between = matrix[founder, row]
    within = (matrix[row, founder], matrix[row, row], own_time)
    if any(time != between and not np.isnan(time) for time in within):
        return False
    differs = (matrix[founder] != matrix[row]) | (matrix[:, founder] != matrix[:, row])
    differs[[founder, row]] = False
    return not differs.any()
