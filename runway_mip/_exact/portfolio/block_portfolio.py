"""The engines of one block, and how much each is worth a turn."""

from collections.abc import Callable
from dataclasses import dataclass

from runway_mip._arrays.problem import Floats
from runway_mip._exact.block.state import BlockState
from runway_mip._exact.engines.branch_and_bound import BranchAndBound
from runway_mip._exact.engines.dp import DpEngine
from runway_mip._exact.engines.engine import Engine
from runway_mip._exact.engines.feasibility import BottleneckEngine, FarkasEngine, FeasibilityEngine
from runway_mip._exact.engines.heuristics import HeuristicEngine
from runway_mip._exact.engines.intervals import IntervalEngine
from runway_mip._exact.engines.lagrangian import ByClasses, ByCounts, ByFlights
from runway_mip._exact.engines.mip import MipEngine
from runway_mip._exact.engines.network import NetworkEngine
from runway_mip._exact.engines.slices import SliceEngine
from runway_mip._exact.engines.window_branching import WindowBranching
from runway_mip._exact.parameters import ExactParameters
from runway_mip._progress.search import Search


@dataclass(eq=False)
class Account:
    """The work that an engine has had, and how fast its last turn closed the gap."""

    engine: Engine
    spent: float = 0.0
    gain_rate: float = 0.0
    is_running: bool = False

    @property
    def next_turn(self) -> float:
        """Each turn is as long as all before it, so none is lost in overheads or wastes much."""
        return max(self.spent, self.engine.first_turn)

    @property
    def gap(self) -> float:
        """Between the cost to beat and the bound by which the engine is judged."""
        return max(0.0, self.engine.block.cutoff - self.engine.bound)

    @property
    def priority(self) -> float:
        """The fall of the gap that a unit of work of the next turn is expected to bring."""
        whole_gap = self.engine.block.cutoff - (self.engine.search.bound or 0.0)
        whole_rate = whole_gap / self.next_turn
        return min(self.gain_rate, whole_rate) + self.engine.expected_gain * whole_rate

    def settle(self, work: float, before: float, after: float) -> None:
        """Enter a turn, with the gap before and after it."""
        self.spent += work
        # A turn that closed most of the gap cannot gain as much again.
        gain = max(0.0, before - after) * after / before if before > 0 else 0.0
        self.gain_rate = gain / min(2 * work, self.next_turn)


class BlockPortfolio:
    """The engines that the parameters allow, on one `BlockState`."""

    def __init__(
        self,
        search: Search,
        parameters: ExactParameters,
        solve: Callable[[Search], None],
        multipliers: Floats | None = None,
    ) -> None:
        self.state = block = BlockState(search)
        block.check_limits()
        without, dp = parameters.without, DpEngine(block, parameters)
        block.needs_mip = not dp.has_programme
        bounds = [] if "lagrangian" in without else ["lagrangian", "flight-paths", "class-counts"]
        engines: list[tuple[str, Engine]] = [
            ("counting", FeasibilityEngine(block, parameters)),
            ("counting", BottleneckEngine(block, parameters)),
            ("dp", dp),
            ("intervals", IntervalEngine(block, parameters)),
            *zip(
                bounds,
                [
                    ByClasses(block, multipliers, has_duals="transportation" not in without),
                    ByFlights(block),
                    ByCounts(block),
                ],
                strict=False,
            ),
            # Heuristics can use any number of threads, each with its own seeds.
            *(
                ("heuristics", HeuristicEngine(block, number))
                for number in range(max(1, search.options.threads - 1))
            ),
            ("lagrangian", FarkasEngine(block)),
            ("network", NetworkEngine(block)),
            ("windows", WindowBranching(block, parameters)),
            ("branching", BranchAndBound(block)),
            ("slices", SliceEngine(block, solve)),
            ("model", MipEngine(block)),
        ]
        self.accounts = [Account(engine) for part, engine in engines if part not in without]

    @property
    def has_settled(self) -> bool:
        """Whether the bound has converged, by when the plan is seldom far from the best."""
        duals = self.state.duals
        dual = duals.get(ByFlights.relaxation) or duals.get(ByClasses.relaxation)
        return dual is not None and dual.has_converged

    @property
    def multipliers(self) -> Floats | None:
        """Those of the cheap bound, if it has begun."""
        dual = self.state.duals.get(ByClasses.relaxation)
        return None if dual is None or not len(dual.multipliers) else dual.multipliers

    def best_account(self) -> Account | None:
        """Return the engine that is most worth a turn, of those that could take one."""
        idle = (one for one in self.accounts if not one.is_running and one.engine.has_work)
        return max(idle, key=lambda account: account.priority, default=None)
