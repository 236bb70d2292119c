"""What a run gave to its MIP solver."""

from dataclasses import dataclass


@dataclass
class Statistics:
    """A search shares these with its children.

    Attributes
    ----------
    rows, columns, binaries, lp_bound
        Of each final block's last model, summed. A block that needed none adds only its bound.
    nodes, build_seconds
        Of every model that was solved on the way.
    warm_start_cost
        Of the first schedule that a heuristic gave.
    """

    solver: str
    rows: int = 0
    columns: int = 0
    binaries: int = 0
    nodes: int = 0
    lp_bound: float | None = None
    warm_start_cost: float | None = None
    build_seconds: float = 0.0
