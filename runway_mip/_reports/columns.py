"""Aligns the cells of every table that is printed."""

from collections.abc import Sequence

from rich.cells import cell_len


def aligned(cells: Sequence[str], *, flush_left: bool) -> list[str]:
    """Pad a column's cells to one width on the terminal.

    Rich's own tables cut or wrap a figure that does not fit, and are slow on a whole day.
    """
    sizes = list(map(cell_len, cells))
    widest = max(sizes)
    paddings = (" " * (widest - size) for size in sizes)
    return [
        cell + padding if flush_left else padding + cell
        for cell, padding in zip(cells, paddings, strict=True)
    ]
