"""Turns a separation for each pair of flights into classes and a table."""

from collections.abc import Sequence

from runway_mip._problem.separation import Separation


def pair_classes(rows: Sequence[Sequence[float]]) -> tuple[list[str], Separation]:
    """Return each row's class, and the table. Alike rows share a class; the diagonal is NaN."""
    # Most files need no NumPy, and reading them should not wait for it.
    import numpy as np

    from runway_mip._problem.classes import merge_alike

    labels, table = merge_alike(np.array(rows).reshape(len(rows), len(rows)))
    classes = [f"c{label + 1}" for label in range(len(table))]
    separation = {
        leader: dict(zip(classes, times, strict=True))
        for leader, times in zip(classes, table.tolist(), strict=True)
    }
    return [classes[label] for label in labels], separation
