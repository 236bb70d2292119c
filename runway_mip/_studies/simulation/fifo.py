"""FIFO on simulated traffic, whose flights cannot be built until it has placed their windows."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from runway_mip._problem.flight import Flight
from runway_mip._problem.instance import Instance
from runway_mip._studies.simulation.fleet import Kind, Operation


def fifo_finishes(
    airport: Instance,
    kinds: Sequence[Kind],
    durations: Mapping[Operation, float],
    queued: Sequence[float],
    first_release: float,
) -> list[float]:
    """Return when each flight finishes, given its kind and when it joins the queue."""
    # These load numba, which `import runway_mip` should not wait for.
    import numpy as np

    from runway_mip._arrays.problem import restrict
    from runway_mip._solving.arrays import local_origin, to_problem
    from runway_mip._solving.warm_up import warm_up
    from runway_mip_heuristics.construction.fifo import fifo

    if not kinds:
        return []
    warm_up("fifo")
    row_of = {kind: row for row, kind in enumerate(dict.fromkeys(kinds))}
    # Two of each kind, since a class of one flight needs no separation behind itself.
    samples = tuple(
        Flight(
            str(number),
            (0.0, 0.0),
            release=first_release,
            duration=durations[operation],
            flight_class=flight_class,
            operation=operation,
        )
        for number, (operation, flight_class) in enumerate(2 * list(row_of))
    )
    sampled = replace(airport, flights=samples)
    problem = restrict(to_problem(sampled), np.array([row_of[kind] for kind in kinds]))
    origin, rank = local_origin(sampled), np.argsort(np.argsort(queued, kind="stable"))
    plan = fifo(problem._replace(queued=np.array(queued) - origin, rank=rank))
    finishes: list[float] = (plan.start + origin + problem.duration).tolist()
    return finishes
