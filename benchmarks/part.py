"""What a module of `parts/` offers."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from benchmarks.log import Log, Row
from benchmarks.options import Options


@dataclass(frozen=True)
class Part:
    """One measurement, with its rows in ``results/NAME.csv``.

    Attributes
    ----------
    measure
        Hands its jobs to the log, which skips those already done.
    misses
        Says which targets the rows miss.
    figures
        Each turns the rows into the Markdown between ``<!-- figure: KEY -->`` and ``<!-- end -->``.
    """

    name: str
    measure: Callable[[Log, Options], None]
    misses: Callable[[list[Row]], Iterable[str]] = lambda rows: ()
    figures: Mapping[str, Callable[[list[Row]], str]] = field(default_factory=dict)
