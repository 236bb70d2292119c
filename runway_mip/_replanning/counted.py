"""Solves a small step with the engines of `exact`, in a fixed order and for a fixed amount of work.

`exact` shares the clock among its engines, so the clock would choose among tied schedules. Here it
only ever ends the search. Each bound is an engine's own, and holds whatever ran before it.
"""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from runway_mip._arrays.problem import Floats
from runway_mip._exact.bound.volume import Volume
from runway_mip._exact.engines.ascending import Ascending, ByCounts, ByFlights, ByKinds
from runway_mip._exact.engines.sweeping import Sweeping
from runway_mip._exact.ground import Ground
from runway_mip._problem.instance import Instance
from runway_mip._problem.schedule import Schedule, Slot
from runway_mip._progress.search import Options, Part, Search
from runway_mip._reductions.windows import lone_costs
from runway_mip._solving.result import Progress, Result
from runway_mip._solving.running import run_method

# So few flights are swept in less time than a bound for them takes.
_MOST_PLAIN, _PLAIN_WIDTH = 20, 100
# In each round: the steps of the cheap bound and of the strong one, and the width of a sweep.
_ROUNDS = ((0, 0, 50), (10, 15, 200), (20, 40, 1000))


def solve_by_count(
    instance: Instance,
    time_limit: float,
    initial: Iterable[Slot],
    *,
    like: Result | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Return what that work finds and proves, from a start that lists every flight once.

    `like` is a result for the same flights at nearly the same costs. Any multipliers give a valid
    bound, so its own only save the time of finding good ones.
    """
    multipliers = None
    if like is not None and len(like._parts) == 1:
        flights, _, known = like._parts[0]
        multipliers = None if known is None else known[np.argsort(flights)]
    work = partial(_work, multipliers=multipliers)
    start = Schedule(tuple(initial))
    return run_method(instance, "exact", time_limit, Options(), start, on_progress, work)


def _work(search: Search, multipliers: Floats | None) -> None:
    search.prove(float(lone_costs(search.problem).sum()))
    if not search.should_stop() and (start := search.plan or search.attempt) is not None:
        search.offer_retimed(start)
    engine = "limits" if search.should_stop() else _take_rounds(search, multipliers)
    search.engines = {engine if search.is_closed else "open": 1}


def _take_rounds(search: Search, multipliers: Floats | None) -> str:
    """Return the name of the last engine to run."""
    ground, size = Ground(search), search.problem.size
    ground.check_limits()
    sweeping = Sweeping(ground)
    if size <= _MOST_PLAIN and multipliers is None and sweeping.has_work and not search.is_closed:
        sweeping.sweep(_PLAIN_WIDTH, gives_up=True)
    if search.should_stop():
        return sweeping.name
    volume = None if multipliers is None else Volume(multipliers, ByKinds.first_pace)
    for cheap_steps, strong_steps, width in _ROUNDS:
        # New engines each time, since one that has run refines its grid by the seconds it took.
        cheap = ByKinds(ground)
        strong = ByFlights(cheap, ByCounts(ground))
        cheap.volume = volume
        _ascend(cheap, cheap_steps)
        if (volume := cheap.volume) is not None:
            search.parts = [Part(np.arange(size), search.bound or 0.0, volume.multipliers)]
        if strong_steps and strong.has_work:
            _ascend(strong, strong_steps)
        if search.should_stop():
            return cheap.name
        if sweeping.has_work:
            sweeping.sweep(width)
        if search.should_stop():
            break
    return sweeping.name


def _ascend(engine: Ascending, steps: int) -> None:
    if not engine.search.should_stop():
        engine.ascend(lambda taken: taken < steps and not engine.search.should_stop())
