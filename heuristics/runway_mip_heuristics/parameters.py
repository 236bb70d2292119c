"""What a researcher may vary in each heuristic."""

from dataclasses import dataclass
from typing import Literal

from runway_mip._problem.errors import as_count, as_number

Part = Literal[
    "swap", "or-opt", "cross", "estimate", "interleave", "descent", "recombine", "restart", "assign"
]
# Released programs may name it, though there is no such part to leave out.
RETIRED = "assign"


@dataclass(frozen=True, kw_only=True)
class TabuParameters:
    """Parameters of ``tabu``.

    Parameters
    ----------
    tenure
        The most iterations for which a flight that has moved stays put; each tenure is drawn up to
        it. By default a quarter of the flights being searched. 0 switches the tabu list off.
    without
        Neighbourhoods and aids to leave out.
    """

    tenure: int | None = None
    without: tuple[Part, ...] = ()

    def __post_init__(self) -> None:
        if self.tenure is not None:
            as_count(self.tenure, "tenure", least=0, most=10**9)


@dataclass(frozen=True, kw_only=True)
class AnnealParameters:
    """Parameters of ``anneal``. A temperature of 1 is what a usual flight pays to lose one place.

    Parameters
    ----------
    temperature
        At which each run begins. By default it is drawn from 0.4 to 2.
    final_temperature
        To which a run cools geometrically, before a short quench to a tenth of it.
    without
        Neighbourhoods and aids to leave out.
    """

    temperature: float | None = None
    final_temperature: float = 0.12
    without: tuple[Part, ...] = ()

    def __post_init__(self) -> None:
        as_number(self.final_temperature, "final_temperature", least=1e-9)
        if self.temperature is not None:
            as_number(self.temperature, "temperature", least=self.final_temperature)


@dataclass(frozen=True, kw_only=True)
class ThesisTabuParameters:
    """Parameters of ``thesis-tabu``. The defaults are the thesis's.

    Parameters
    ----------
    tenure
        How many of the last moves are tabu.
    patience
        It stops after so many iterations without a better schedule.
    """

    tenure: int = 5
    patience: int = 5

    def __post_init__(self) -> None:
        as_count(self.tenure, "tenure", least=0, most=10**9)
        as_count(self.patience, "patience", least=1)
