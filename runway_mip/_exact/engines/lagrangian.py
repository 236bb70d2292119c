"""Raises the Lagrangian bound and narrows the limits with it: an engine for each relaxation."""

import math
from abc import abstractmethod
from collections.abc import Callable

import numpy as np

from runway_mip._arrays.problem import Bools, Floats, Problem
from runway_mip._exact.block.state import BlockState, Dual
from runway_mip._exact.engines.engine import Engine
from runway_mip._exact.lagrangian.capacity_duals import capacity_bound, flight_duals
from runway_mip._exact.lagrangian.class_paths import ClassPaths
from runway_mip._exact.lagrangian.core import Core, find_core
from runway_mip._exact.lagrangian.counts.assignment import assignment_multipliers
from runway_mip._exact.lagrangian.counts.relaxation import count_relaxation
from runway_mip._exact.lagrangian.flight_paths import FlightPaths
from runway_mip._exact.lagrangian.grid import Grid, choose_axis, lay_grids
from runway_mip._exact.lagrangian.relaxation import PathRelaxation, Paths, Relaxation
from runway_mip._exact.lagrangian.transportation import find_capacity_duals
from runway_mip._exact.lagrangian.volume import Volume
from runway_mip._problem.tolerances import TIE
from runway_mip._reductions.dominance import MOST_FLIGHTS_COMPARED, fixed_orders, yield_times
from runway_mip._reductions.windows import ideal_starts
from runway_mip._work import rates

# Between two narrowings: the steps that may overrun a turn, the most, and by how much work.
_FEWEST_STEPS, _MOST_STEPS = 10, 100
_LONGEST_OVERRUN = 0.3
# The share of its gap that the bound must have closed since it last stalled.
_WORTH_A_RESTART = 0.03
# In cells to a usual spacing. A coarser grid says too little, and a finer one adds little.
COARSEST, FINEST = 12, 210
# The table entries that one step may fill: at first, for each unit of work, and ever.
_FIRST_EFFORT, _EFFORT_PER_WORK, _LAST_EFFORT = 3e5, 3e6, 2e7
# The key of the network among a block's `duals`.
NETWORK = "network"


class LagrangianEngine(Engine):
    """Steps on a coarse grid are cheap, and their multipliers serve a finer one almost as well."""

    name = "lagrangian"
    relaxation: str
    first_pace = 0.1

    def __init__(self, block: BlockState) -> None:
        super().__init__(block)
        self.volume: Volume | None = None
        self.cell_width = math.inf
        self._effort = _FIRST_EFFORT
        self._fits = True
        self._is_on_tick = False
        self._stalled_at, self._converged_for = -math.inf, math.inf
        self._rounds = 0

    @property
    def has_work(self) -> bool:
        """Whether the bound may still rise, or a cheaper plan lets it narrow the limits further.

        It waits while the network leads all engines, which needs nothing more from it.
        """
        network = self.block.duals.get(NETWORK)
        if network and network.has_work and network.bound >= (self.search.bound or 0.0):
            return False
        return self._fits and self.block.cutoff < self._converged_for

    @property
    def bound(self) -> float:
        """Its own, which may have to rise for a while before it is the block's."""
        return (self.search.bound or 0.0) if self.volume is None else max(0.0, self.volume.bound)

    def take_turn(self, work: float) -> None:
        """Ascend and narrow in turn."""
        budget = self.search.budget
        until = budget.spent + work

        def goes_on(steps: int) -> bool:
            has_work = budget.spent < until + (_LONGEST_OVERRUN if steps < _FEWEST_STEPS else 0)
            return has_work and steps < _MOST_STEPS and not self.search.should_stop()

        while True:
            self.ascend(goes_on)
            if budget.spent > until or not self.has_work or self.search.should_stop():
                return

    def ascend(self, goes_on: Callable[[int], bool]) -> None:
        """Take steps for as long as `goes_on` says, narrow the limits, and tell the block."""
        budget, narrowed, width = self.search.budget, self.block.narrowed, self.cell_width
        began = budget.spent
        budget.charge(400 * rates.CALL + 500 * rates.ENTRY * narrowed.size)
        if (relaxation := self._relax(narrowed)) is None:
            self._fits = False
        else:
            volume = self._begun(narrowed)
            if self.cell_width < 0.8 * width:
                volume.hurry()
            self._ascend(relaxation, volume, goes_on)
            self._effort += _EFFORT_PER_WORK * (budget.spent - began)
        self._rounds += 1
        self.block.duals[self.relaxation] = Dual(
            rounds=self._rounds,
            multipliers=np.zeros(0) if self.volume is None else self.volume.multipliers,
            bound=self.bound,
            cell_width=self.cell_width,
            has_converged=not self._fits
            or self._converged_for < math.inf
            or self._stalled_at > -math.inf,
            has_work=self._fits and self._converged_for == math.inf,
        )

    def _ascend(
        self, relaxation: Relaxation, volume: Volume, goes_on: Callable[[int], bool]
    ) -> None:
        block, cutoff, budget = self.block, self.block.cutoff, self.search.budget
        volume.ascend(relaxation, self._target(volume), goes_on, budget)
        block.prove(volume.bound)
        if self.search.should_stop():
            return
        rounding = TIE / 10 * (cutoff + np.abs(volume.multipliers).sum())
        if tightened := relaxation.tighten(volume.multipliers, cutoff + rounding):
            block.adopt(tightened, volume.bound)
        budget.charge(relaxation.work)
        if volume.bound >= cutoff or not math.isfinite(volume.bound):
            self._converged_for = cutoff
        elif volume.has_stalled:
            is_finest = self._effort >= _LAST_EFFORT or self._is_on_tick
            self._after_stall(volume, cutoff, is_finest=is_finest)

    def _after_stall(self, volume: Volume, cutoff: float, *, is_finest: bool) -> None:
        """Go on to the finest grid, or take long steps again for as long as that has paid."""
        if not is_finest:
            self._effort = _LAST_EFFORT
        elif volume.bound - self._stalled_at > _WORTH_A_RESTART * (cutoff - volume.bound):
            self._stalled_at = volume.bound
            volume.hurry()
        else:
            self._converged_for = cutoff

    @abstractmethod
    def _relax(self, narrowed: Problem) -> Relaxation | None:
        """Return the relaxation within these limits, or None if it does not fit."""

    @abstractmethod
    def _first_multipliers(self, narrowed: Problem) -> Floats:
        """Return the multipliers to start from."""

    def _begun(self, narrowed: Problem) -> Volume:
        self.volume = self.volume or Volume(self._first_multipliers(narrowed), self.first_pace)
        return self.volume

    def _core(self, narrowed: Problem, volume: Volume | Dual) -> Core:
        return find_core(narrowed, self.block.lone_costs, volume.multipliers, self._target(volume))

    def _target(self, volume: Volume | Dual) -> float:
        """Return the bound to aim at. A cutoff far too high would make every step too long."""
        reached = max(volume.bound, self.search.bound or 0.0)
        is_far = self.search.plan is None and reached > 0
        return min(self.block.cutoff, 2 * reached) if is_far else self.block.cutoff

    def _lay(self, narrowed: Problem, work: float) -> tuple[list[Grid], Bools] | None:
        """Return grids as fine as the effort allows; `work` is a step's on cells one unit wide."""
        block, streams = self.block, self.block.streams.distinct
        spacings = np.vstack([stream.to_entries[stream.members] for stream in streams])
        least = np.where(spacings > 0, spacings, np.inf).min(axis=1)
        if np.isinf(least).all():
            return None
        usual = float(np.median(least[np.isfinite(least)]))
        wanted = np.clip(work / min(self._effort, _LAST_EFFORT), usual / FINEST, usual / COARSEST)
        wanted = max(wanted, work / _LAST_EFFORT)
        if wanted > usual:
            return None
        axis = choose_axis(narrowed, spacings, block.tick, wanted)
        self.cell_width, self._is_on_tick = axis.width, axis.on_tick
        return lay_grids(narrowed, block.pieces, block.classes.entry, streams, axis)

    def _path_relaxation(
        self, core: Core, work: float, find_paths: Callable[[Grid], Paths]
    ) -> Relaxation | None:
        block, laid = self.block, self._lay(core.inner, work)
        return laid and PathRelaxation(block.streams, core, laid, block.lone_costs, find_paths)


class ByClasses(LagrangianEngine):
    """The cheap bound, which any block gets."""

    relaxation = "classes"
    first_turn = 0.002

    def __init__(
        self, block: BlockState, multipliers: Floats | None = None, *, has_duals: bool = True
    ) -> None:
        """Start from the multipliers, or else from the duals of capacity, or else from nothing."""
        super().__init__(block)
        if multipliers is not None:
            self.volume = Volume(multipliers, self.first_pace / 3)
        elif not has_duals:
            self.volume = Volume(block.lone_costs, self.first_pace)
        # What a grid rounds off adds up along a queue, so a long one starts on a fine grid.
        self._effort = max(_FIRST_EFFORT, _FIRST_EFFORT * (block.problem.size / 200) ** 2)

    @property
    def has_work(self) -> bool:
        """See `LagrangianEngine`. Once paths by flights are ahead, it has nothing more to give."""
        stronger = self.block.duals.get(ByFlights.relaxation)
        is_behind = (
            stronger is not None and stronger.cell_width < math.inf and stronger.bound > self.bound
        )
        return not is_behind and super().has_work

    def _relax(self, narrowed: Problem) -> Relaxation | None:
        core = self._core(narrowed, self._begun(narrowed))
        classes, span = self.block.classes, core.inner.latest.max() - core.inner.release.min()
        entries = classes.serves.shape[1]
        # The grid merges durations that fall in one cell, so a few dozen kinds stand for any more.
        holds = min(len(np.unique(classes.hold)), 4 * COARSEST)
        kinds = max(holds, len(np.unique(classes.trail * entries + classes.entry)))
        work = len(self.block.streams.distinct) * kinds * (entries + 3) * span
        return self._path_relaxation(core, work, ClassPaths)

    def _first_multipliers(self, narrowed: Problem) -> Floats:
        plan = self.search.plan or self.search.attempt
        wanted = ideal_starts(narrowed) if plan is None else plan.start
        around = np.clip(wanted, narrowed.release, narrowed.latest)
        streams = self.block.streams.distinct
        duals = find_capacity_duals(
            narrowed, self.block.classes.entry, streams, around, self.search.budget
        )
        least = flight_duals(narrowed, duals)
        self.block.prove(capacity_bound(least, duals, streams))
        return least


class ByFlights(LagrangianEngine):
    """The bound without repeats, which takes over from the cheap one."""

    relaxation = "flights"
    first_turn = ByClasses.first_turn / 2

    def __init__(self, block: BlockState) -> None:
        super().__init__(block)
        self._effort = _LAST_EFFORT
        self._work_at = (-1, 0.0)

    @property
    def has_work(self) -> bool:
        """See `LagrangianEngine`. It waits for narrow limits, and for counts that are ahead."""
        block = self.block
        cheap, counts = (block.duals.get(one.relaxation) for one in (ByClasses, ByCounts))
        if (
            cheap is None
            or cheap.cell_width == math.inf
            or block.problem.size > MOST_FLIGHTS_COMPARED
        ):
            return False
        if counts and counts.has_work and counts.bound > (self if self.volume else cheap).bound:
            return False
        if self.volume is not None:
            return super().has_work
        if self._work_at[0] != block.version:
            core = self._core(block.narrowed, cheap)
            self._work_at = block.version, self._work(core.inner)
        # On a much coarser grid it would lose more than barring repeats can gain.
        affordable = 4 * _LAST_EFFORT if cheap.has_converged else _LAST_EFFORT / 10
        return self._work_at[1] / cheap.cell_width <= affordable and super().has_work

    def _work(self, inner: Problem) -> float:
        ends = np.searchsorted(np.sort(inner.release), inner.latest, side="right")
        rivals = ends - np.searchsorted(np.sort(inner.latest), inner.release)
        # A follower costs a small share of a table entry, since a stride is done at once.
        work = float((inner.latest - inner.release) @ (6 + rivals / 8))
        return work * sum(stream.members.mean() for stream in self.block.streams.distinct)

    def _relax(self, narrowed: Problem) -> Relaxation | None:
        core = self._core(narrowed, self._begun(narrowed))
        goes_first = fixed_orders(self.block.problem, narrowed)
        self.search.budget.charge(5 * rates.ENTRY * goes_first.size)
        return self._path_relaxation(
            core, self._work(core.inner), lambda grid: self._paths(grid, goes_first)
        )

    def _paths(self, grid: Grid, goes_first: Bools) -> Paths:
        return FlightPaths(grid, goes_first)

    def _first_multipliers(self, narrowed: Problem) -> Floats:
        return self.block.duals[ByClasses.relaxation].multipliers


class ByCounts(LagrangianEngine):
    """The bound that counts the classes, for one runway with a plan and costly changes."""

    relaxation = "counts"
    first_turn = 0.2
    first_pace = 0.02

    def __init__(self, block: BlockState) -> None:
        super().__init__(block)
        self._relaxation: Relaxation | None = None
        self._kind = np.zeros(0, dtype=np.int64)
        self._effort = _LAST_EFFORT

    @property
    def has_work(self) -> bool:
        """See `LagrangianEngine`."""
        problem = self.block.problem
        is_suited = problem.runways == 1 and problem.size <= MOST_FLIGHTS_COMPARED
        has_classes = self.block.classes.extra.shape[1] > 1
        return is_suited and has_classes and self.search.plan is not None and super().has_work

    def _relax(self, narrowed: Problem) -> Relaxation | None:
        if self._relaxation is None:
            laid = self._lay(narrowed, 4 * float((narrowed.latest - narrowed.release).sum()))
            if laid is None or laid[1].any() or laid[0][0].kinds.steps.min() == 0:
                return None
            grid, yields = laid[0][0], yield_times(self.block.problem, narrowed)
            self._relaxation = count_relaxation(grid, yields, narrowed.release)
            self._kind = grid.kinds.of_flight
            self.search.budget.charge(
                narrowed.size * (200 * rates.CALL + 30 * rates.ENTRY * narrowed.size)
            )
        return self._relaxation

    def _first_multipliers(self, narrowed: Problem) -> Floats:
        assert self.search.plan is not None
        return assignment_multipliers(self.block.problem, self._kind, self.search.plan.start)
