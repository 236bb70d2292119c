"""Raises the Lagrangian bound and narrows the limits with it: an engine for each relaxation."""

import math
import time
from abc import abstractmethod
from collections.abc import Callable

import numpy as np

from runway_mip._arrays.problem import Bools, Floats, Problem
from runway_mip._exact.bound.core import Core, find_core
from runway_mip._exact.bound.counts.assignment import assignment_multipliers
from runway_mip._exact.bound.counts.relaxation import count_relaxation
from runway_mip._exact.bound.flight_paths import FlightPaths
from runway_mip._exact.bound.grid import Grid, choose_axis, lay_grids
from runway_mip._exact.bound.kind_paths import KindPaths
from runway_mip._exact.bound.relaxation import LaneRelaxation, Paths, Relaxation
from runway_mip._exact.bound.rents import rent_bound, worth_of_flights
from runway_mip._exact.bound.transport import find_rents
from runway_mip._exact.bound.volume import Volume
from runway_mip._exact.engines.engine import Engine
from runway_mip._exact.ground import Ground
from runway_mip._exact.programme.moves import MOST_FLIGHTS_COMPARED
from runway_mip._problem.tolerances import TIE
from runway_mip._reductions.dominance import fixed_orders, yield_times
from runway_mip._reductions.windows import ideal_starts

# Between two narrowings: the steps that may overrun a turn, the most, and by how many seconds.
_FEWEST_STEPS, _MOST_STEPS = 10, 100
_LONGEST_OVERRUN = 0.3
# The share of its gap that the bound must have closed since it last stalled.
_WORTH_A_RESTART = 0.03
# In cells to a usual spacing. A coarser grid says too little, and a finer one adds little.
COARSEST, FINEST = 12, 210
# The table entries that one step may fill: at first, for each second spent, and ever.
_FIRST_EFFORT, _EFFORT_PER_SECOND, _LAST_EFFORT = 3e5, 3e6, 2e7


class Ascending(Engine):
    """Steps on a coarse grid are cheap, and their multipliers serve a finer one almost as well."""

    name = "lagrangian"
    first_pace = 0.1

    def __init__(self, ground: Ground) -> None:
        super().__init__(ground)
        self.volume: Volume | None = None
        self.cell_width = math.inf
        self._effort = _FIRST_EFFORT
        self._fits = True
        self._is_on_tick = False
        self._stalled_at, self._converged_for = -math.inf, math.inf

    @property
    def has_converged(self) -> bool:
        """Whether the bound has stalled on the finest grid, after which it rises little."""
        return not self._fits or self._converged_for < math.inf or self._stalled_at > -math.inf

    @property
    def has_work(self) -> bool:
        """Whether the bound may still rise, or a cheaper plan lets it narrow the limits further."""
        return self._fits and self.ground.cutoff < self._converged_for

    @property
    def bound(self) -> float:
        """Its own, which may have to rise for a while before it is the block's."""
        return (self.search.bound or 0.0) if self.volume is None else max(0.0, self.volume.bound)

    def retire(self) -> None:
        """Take no more turns."""
        self._converged_for = 0.0

    def take_turn(self, seconds: float) -> None:
        """Ascend and narrow in turn."""
        until = time.monotonic() + seconds

        def goes_on(steps: int) -> bool:
            has_time = time.monotonic() < until + (_LONGEST_OVERRUN if steps < _FEWEST_STEPS else 0)
            return has_time and steps < _MOST_STEPS and not self.search.should_stop()

        while True:
            self.ascend(goes_on)
            if time.monotonic() > until or not self.has_work or self.search.should_stop():
                return

    def ascend(self, goes_on: Callable[[int], bool]) -> None:
        """Take steps for as long as `goes_on` says, and then narrow the limits."""
        began = time.monotonic()
        ground, narrowed, width = self.ground, self.ground.narrowed, self.cell_width
        relaxation = self._relax(narrowed)
        if relaxation is None:
            self._fits = False
            return
        volume = self._begun(narrowed)
        if self.cell_width < 0.8 * width:
            volume.hurry()
        effort, cutoff = self._effort, ground.cutoff
        volume.ascend(relaxation, self._target(volume), goes_on)
        ground.prove(volume.bound)
        if self.search.should_stop():
            return
        rounding = TIE / 10 * (cutoff + np.abs(volume.multipliers).sum())
        if tightened := relaxation.tighten(volume.multipliers, cutoff + rounding):
            ground.adopt(tightened, volume.bound)
        if volume.bound >= cutoff or not math.isfinite(volume.bound):
            self._converged_for = cutoff
        elif volume.has_stalled:
            self._after_stall(volume, cutoff, is_finest=effort >= _LAST_EFFORT or self._is_on_tick)
        self._effort += _EFFORT_PER_SECOND * (time.monotonic() - began)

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

    def _core(self, narrowed: Problem, volume: Volume) -> Core:
        return find_core(narrowed, self.ground.lone_costs, volume.multipliers, self._target(volume))

    def _target(self, volume: Volume) -> float:
        """Return the bound to aim at. A cutoff far too high would make every step too long."""
        reached = max(volume.bound, self.search.bound or 0.0)
        is_far = self.search.plan is None and reached > 0
        return min(self.ground.cutoff, 2 * reached) if is_far else self.ground.cutoff

    def _lay(self, narrowed: Problem, work: float) -> tuple[list[Grid], Bools] | None:
        """Return grids as fine as the effort allows; `work` is a step's on cells one unit wide."""
        ground, lanes = self.ground, self.ground.lanes.lanes
        spacings = np.vstack([lane.to_entries[lane.members] for lane in lanes])
        least = np.where(spacings > 0, spacings, np.inf).min(axis=1)
        if np.isinf(least).all():
            return None
        usual = float(np.median(least[np.isfinite(least)]))
        wanted = np.clip(work / min(self._effort, _LAST_EFFORT), usual / FINEST, usual / COARSEST)
        wanted = max(wanted, work / _LAST_EFFORT)
        if wanted > usual:
            return None
        axis = choose_axis(narrowed, spacings, ground.tick, wanted)
        self.cell_width, self._is_on_tick = axis.width, axis.on_tick
        return lay_grids(narrowed, ground.pieces, ground.gaps.entry, lanes, axis)

    def _lane_relaxation(
        self, core: Core, work: float, find_paths: Callable[[Grid], Paths]
    ) -> Relaxation | None:
        ground, laid = self.ground, self._lay(core.inner, work)
        return laid and LaneRelaxation(ground.lanes, core, laid, ground.lone_costs, find_paths)


class ByKinds(Ascending):
    """The cheap bound, which any block gets."""

    first_turn = 0.012

    def __init__(self, ground: Ground) -> None:
        super().__init__(ground)
        # What a grid rounds off adds up along a queue, so a long one starts on a fine grid.
        self._effort = max(_FIRST_EFFORT, _FIRST_EFFORT * (ground.problem.size / 200) ** 2)

    def _relax(self, narrowed: Problem) -> Relaxation | None:
        core = self._core(narrowed, self._begun(narrowed))
        gaps, span = self.ground.gaps, core.inner.latest.max() - core.inner.release.min()
        entries = gaps.serves.shape[1]
        # The grid merges durations that fall in one cell, so a few dozen kinds stand for any more.
        holds = min(len(np.unique(gaps.hold)), 4 * COARSEST)
        kinds = max(holds, len(np.unique(gaps.trail * entries + gaps.entry)))
        work = len(self.ground.lanes.lanes) * kinds * (entries + 3) * span
        return self._lane_relaxation(core, work, KindPaths)

    def _first_multipliers(self, narrowed: Problem) -> Floats:
        plan = self.search.plan or self.search.attempt
        wanted = ideal_starts(narrowed) if plan is None else plan.start
        around = np.clip(wanted, narrowed.release, narrowed.latest)
        lanes = self.ground.lanes.lanes
        rents = find_rents(narrowed, self.ground.gaps.entry, lanes, around, self.search)
        worth = worth_of_flights(narrowed, rents)
        self.ground.prove(rent_bound(worth, rents, lanes))
        return worth


class ByFlights(Ascending):
    """The bound without repeats, which takes over from the cheap one."""

    def __init__(self, cheap: ByKinds, counts: "ByCounts") -> None:
        super().__init__(cheap.ground)
        self._cheap, self._counts = cheap, counts
        self._effort = _LAST_EFFORT
        self._work_at = (-1, 0.0)
        self.first_turn = cheap.first_turn / 2

    @property
    def has_work(self) -> bool:
        """See `Ascending`. It waits for narrow enough limits, and for counts that are ahead."""
        cheap, counts = self._cheap, self._counts
        if cheap.cell_width == math.inf or self.ground.problem.size > MOST_FLIGHTS_COMPARED:
            return False
        if (
            counts.volume
            and counts.has_work
            and counts.bound > (self if self.volume else cheap).bound
        ):
            return False
        if self._work_at[0] != (version := self.ground.version):
            assert cheap.volume is not None
            core = self._core(self.ground.narrowed, self.volume or cheap.volume)
            self._work_at = version, self._work(core.inner)
        effort = self._work_at[1] / cheap.cell_width
        # On a much coarser grid it would lose more than barring repeats can gain.
        affordable = 4 * _LAST_EFFORT if cheap.has_converged else _LAST_EFFORT / 10
        return (self.volume is not None or effort <= affordable) and super().has_work

    def ascend(self, goes_on: Callable[[int], bool]) -> None:
        """See `Ascending`. Once it is ahead, the cheap bound has nothing more to give."""
        super().ascend(goes_on)
        if self.volume is not None and self.bound > self._cheap.bound:
            self._cheap.retire()

    def _work(self, inner: Problem) -> float:
        ends = np.searchsorted(np.sort(inner.release), inner.latest, side="right")
        rivals = ends - np.searchsorted(np.sort(inner.latest), inner.release)
        # A follower costs a small share of a table entry, since a stride is done at once.
        work = float((inner.latest - inner.release) @ (6 + rivals / 8))
        return work * sum(lane.members.mean() for lane in self.ground.lanes.lanes)

    def _relax(self, narrowed: Problem) -> Relaxation | None:
        core = self._core(narrowed, self._begun(narrowed))
        goes_first = fixed_orders(self.ground.problem, narrowed)
        return self._lane_relaxation(
            core, self._work(core.inner), lambda grid: FlightPaths(grid, goes_first)
        )

    def _first_multipliers(self, narrowed: Problem) -> Floats:
        assert self._cheap.volume is not None
        return self._cheap.volume.multipliers


class ByCounts(Ascending):
    """The bound that counts the classes, for one runway with a plan and costly changes."""

    first_turn = 0.2
    first_pace = 0.02

    def __init__(self, ground: Ground) -> None:
        super().__init__(ground)
        self._relaxation: Relaxation | None = None
        self._kind = np.zeros(0, dtype=np.int64)
        self._effort = _LAST_EFFORT

    @property
    def has_work(self) -> bool:
        """See `Ascending`."""
        problem = self.ground.problem
        is_suited = problem.runways == 1 and problem.size <= MOST_FLIGHTS_COMPARED
        has_classes = self.ground.gaps.extra.shape[1] > 1
        return is_suited and has_classes and self.search.plan is not None and super().has_work

    def _relax(self, narrowed: Problem) -> Relaxation | None:
        if self._relaxation is None:
            laid = self._lay(narrowed, 4 * float((narrowed.latest - narrowed.release).sum()))
            if laid is None or laid[1].any() or laid[0][0].kinds.steps.min() == 0:
                return None
            grid, yields = laid[0][0], yield_times(self.ground.problem, narrowed)
            self._relaxation = count_relaxation(grid, yields, narrowed.release)
            self._kind = grid.kinds.of_flight
        return self._relaxation

    def _first_multipliers(self, narrowed: Problem) -> Floats:
        assert self.search.plan is not None
        return assignment_multipliers(self.ground.problem, self._kind, self.search.plan.start)
