"""What a researcher may vary in `exact`."""

from dataclasses import dataclass
from typing import Literal

from runway_mip._problem.errors import as_count

Part = Literal[
    "heuristics",
    "blocks",
    "segments",
    "ready-times",
    "intervals",
    "counting",
    "lagrangian",
    "transportation",
    "flight-paths",
    "class-counts",
    "network",
    "windows",
    "branching",
    "slices",
    "model",
]


@dataclass(frozen=True, kw_only=True)
class ExactParameters:
    """Parameters of ``exact``.

    Parameters
    ----------
    beam_width
        The most labels that a dynamic programme keeps in a layer. By default each pass is wider
        than the last, until memory runs out.
    without
        Engines and relaxations to leave out. The result stays valid, but may not be proven.
    """

    beam_width: int | None = None
    without: tuple[Part, ...] = ()

    def __post_init__(self) -> None:
        if self.beam_width is not None:
            as_count(self.beam_width, "beam_width", least=1)
