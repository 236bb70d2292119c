"""What is run, what it should achieve, and what it did."""

import math
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import runway_mip
from benchmarks.process import CHECKOUT

RUNWAY_MIP = (sys.executable, "-m", "runway_mip")
PEERS = ("highs", "cp-sat")
# The method `exact` of another checkout.
BASELINE = "baseline"
OTHERS = (*PEERS, BASELINE)
ONE_THREAD = "-1-thread"
ONE_CORE_METHODS = ("fifo", "tabu", "anneal", "thesis-tabu")


@dataclass(frozen=True)
class Case:
    """An instance file on so many runways, perhaps with a limit on shifts."""

    path: Path
    runways: int = 1
    max_shift: int | None = None

    @property
    def name(self) -> str:
        """Such as ``airland9-r2``, or ``fpt01-r1-k3`` under a shift limit."""
        shift = "" if self.max_shift is None else f"-k{self.max_shift}"
        return f"{self.path.stem}-r{self.runways}{shift}"

    def read(self) -> runway_mip.Instance:
        """Return the instance with the case's runways and rule."""
        instance = runway_mip.read(self.path)
        if self.max_shift is not None:
            instance = replace(instance, rules=replace(instance.rules, max_shift=self.max_shift))
        return replace(instance, runways=self.runways)


@dataclass(frozen=True, kw_only=True)
class Target:
    """What a run must achieve, besides keeping to its time limit and to 2 GB.

    Attributes
    ----------
    proven, infeasible
        Whether the status must be ``optimal``, or ``infeasible``.
    cost, gap
        The highest cost, and the highest ``(cost - bound) / cost``.
    above_reference
        The highest cost, as a share above the reference cost.
    reference_bound
        Whether the bound must reach the reference bound.
    seconds, wall_seconds
        The longest time by the solver's clock, and for the whole process.
    """

    proven: bool = False
    infeasible: bool = False
    cost: float = math.inf
    gap: float | None = None
    above_reference: float | None = None
    reference_bound: bool = False
    seconds: float = math.inf
    wall_seconds: float = math.inf


@dataclass(frozen=True)
class Solve:
    """One of our methods, a peer, or the baseline in its `checkout`, on one case."""

    case: Case
    solver: str
    time_limit: float
    target: Target = field(default_factory=Target)
    seed: int = 0
    one_thread: bool = False
    checkout: Path = CHECKOUT

    @property
    def method(self) -> str:
        """What the command is asked for."""
        return "exact" if self.solver == BASELINE else self.solver

    @property
    def name(self) -> str:
        """The solver, as the tables call it."""
        return f"{self.solver}{ONE_THREAD}" if self.one_thread else self.solver

    @property
    def label(self) -> str:
        """What ``--only`` searches."""
        return _label(self.case.name, self.name, self.seed)

    @property
    def needs_one_core(self) -> bool:
        """Whether a second core would be of no use to it."""
        return self.one_thread or self.solver in ONE_CORE_METHODS

    @property
    def command(self) -> list[str]:
        """A command that prints the result as ``runway-mip solve --json`` does."""
        case = self.case
        shared = [str(case.path), f"--runways={case.runways}", f"--time-limit={self.time_limit}"]
        if self.solver in PEERS:
            return [sys.executable, "-m", "benchmarks.peers", self.solver, *shared]
        own = [f"--method={self.method}", f"--seed={self.seed}", "--json"]
        own += [] if case.max_shift is None else [f"--max-shift={case.max_shift}"]
        own += ["--threads=1"] if self.one_thread else []
        return [*RUNWAY_MIP, "solve", *shared, *own]


@dataclass(frozen=True)
class Command:
    """A ``runway-mip`` command of which only the time, the memory and the exit code count."""

    label: str
    arguments: tuple[str, ...]
    target: Target
    environment: Mapping[str, str] = field(default_factory=dict)


Run = Solve | Command


@dataclass(frozen=True, kw_only=True)
class Row:
    """A line of a suite's CSV file. README.md describes the columns."""

    case: str
    solver: str = ""
    seed: int = 0
    time_limit: float | None = None
    status: str
    cost: float | None = None
    bound: float | None = None
    best_known: float | None = None
    gap_to_best: float | None = None
    seconds: float | None = None
    wall_seconds: float
    megabytes: float
    core: int | None = None
    note: str = ""
    misses: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        """The label of the run."""
        return _label(self.case, self.solver, self.seed)

    @property
    def charged_seconds(self) -> float:
        """The solver's seconds, or the process's if it reported none."""
        return self.wall_seconds if self.seconds is None else self.seconds

    @property
    def is_proven(self) -> bool:
        """Whether the solver left nothing open."""
        return self.status in ("optimal", "infeasible")

    @property
    def gap(self) -> float | None:
        """``(cost - bound) / cost``, if it has both."""
        if self.cost is None or self.bound is None:
            return None
        return 0.0 if self.is_proven or not self.cost else (self.cost - self.bound) / self.cost


def _label(case: str, solver: str, seed: int) -> str:
    return f"{case} {solver} seed {seed}" if seed else f"{case} {solver}".strip()
