"""Finds which rows of a table are the same."""

import numpy as np

from runway_mip._arrays.problem import Floats, Ints


def distinct_rows(table: Floats) -> tuple[Ints, Floats]:
    """Number the distinct rows of a table; return each row's number, and those rows."""
    numbers: dict[bytes, int] = {}
    labels = np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in table], dtype=int)
    return labels, table[np.unique(labels, return_index=True)[1]]
