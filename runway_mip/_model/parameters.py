"""What a researcher may vary in `mip`."""

from dataclasses import dataclass, replace

from runway_mip._problem.errors import InputError, as_text, shown


@dataclass(frozen=True, kw_only=True)
class MipParameters:
    """Parameters of ``mip`` and of ``solve_model``. The result is valid with any aid off.

    Parameters
    ----------
    warm_start
        Run tabu search, and give the solver the best schedule as its start.
    narrowing
        Shrink each window to where the flight could be in a schedule cheaper than the best.
    dominance
        Fix the order of alike flights, where swapping them could not pay.
    cuts
        Add rows on the least costs of pairs and of stretches, and on crowded runways.
    blocks
        Solve stretches of the day apart, and merge those whose schedules clash.
    solver
        Any MIP solver that Pyomo can drive.
    solver_options
        Its options, each as ``NAME=VALUE``.
    """

    warm_start: bool = True
    narrowing: bool = True
    dominance: bool = True
    cuts: bool = True
    blocks: bool = True
    solver: str = "highs"
    solver_options: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        as_text(self.solver, "the solver")
        for option in self.solver_options:
            if "=" not in option.lstrip("="):
                raise InputError(f"a solver's option is written NAME=VALUE, not {shown(option)}")

    @property
    def options(self) -> dict[str, str]:
        """The solver's options by name."""
        pairs = (option.partition("=") for option in self.solver_options)
        return {name.strip(): value.strip() for name, _, value in pairs}

    def plain(self) -> "MipParameters":
        """Return those of the textbook model: the same solver, and no aid."""
        aids = ("warm_start", "narrowing", "dominance", "cuts", "blocks")
        return replace(self, **dict.fromkeys(aids, False))  # type: ignore[arg-type]
