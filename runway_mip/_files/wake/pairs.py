"""Turns a separation for each pair of flights into classes and a table."""

import numpy as np
from numpy.typing import NDArray

from runway_mip._problem.classes import merge_alike
from runway_mip._problem.separation import Separation


def pair_classes(matrix: NDArray[np.float64]) -> tuple[list[str], Separation]:
    """Return each row's class, and the table. Flights with the same separations share a class."""
    labels, table = merge_alike(matrix)
    classes = [f"c{label + 1}" for label in range(len(table))]
    separation = {
        leader: dict(zip(classes, times, strict=True))
        for leader, times in zip(classes, table.tolist(), strict=True)
    }
    return [classes[label] for label in labels], separation
