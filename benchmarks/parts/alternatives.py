"""Jobs that the solver does in two ways: how long the special way takes, and the general one."""

import timeit
from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.cases import DAY
from benchmarks.log import Job, Log, Row
from benchmarks.options import Options
from benchmarks.part import Part
from benchmarks.tables import by_case, table

_REPEATS = 3
# Each way of a job, the special one first.
Ways = dict[str, Callable[[], object]]


def _jobs() -> dict[str, Ways]:
    # These load numba, whose memory every later process of the command would count.

    from runway_mip._arrays.pieces import cost_pieces
    from runway_mip._arrays.problem import restrict
    from runway_mip._exact.branch_and_bound.depth_first import descend, plant
    from runway_mip._reductions.windows import narrow
    from runway_mip._solving.arrays import to_problem
    from runway_mip._work.budget import Budget
    from runway_mip_heuristics.construction.fifo import fifo
    from runway_mip_heuristics.timing.arcs import order_arcs, runway_chains
    from runway_mip_heuristics.timing.delta_evaluation import settle
    from runway_mip_heuristics.timing.fixed_order import time_order
    from runway_mip_heuristics.timing.network import time_network
    from runway_mip_heuristics.timing.timetable import Span, new_timetable

    day = to_problem(DAY.read())
    # With no flight free to go early there would be nothing to decide.
    day = day._replace(release=day.release - 10)
    plan, limited = fifo(day), narrow(day)
    order, middle = np.argsort(plan.start), day.size // 2
    arcs = order_arcs(day, order, plan.runway, runway_chains(day, order, plan.runway))
    timetable = new_timetable(day, order, plan)
    settle(day, timetable, Span(0, day.size), np.inf)
    few = restrict(day, order[middle : middle + 14])
    tree = plant(few, narrow(few), cost_pieces(few), 1e-9)

    def visit_a_node() -> None:
        tree.open[0] = max(1, tree.open[0])
        descend(tree, np.inf, 1)

    whole_order = partial(time_order, day, order, plan.runway)
    limits = limited.release, limited.latest
    return {
        "Time the order of `aicm-day`": {
            "`timing/chain.py`": whole_order,
            "The linear programme": lambda: time_network(
                cost_pieces(day), arcs, limits, False, Budget()
            ),
        },
        "Time it again after a move": {
            "`delta_evaluation.py`": partial(
                settle, day, timetable, Span(middle, middle + 2), np.inf
            ),
            "`timing/chain.py`": whole_order,
        },
        "Time a node of 14 flights": {
            "`node_bound.py`": visit_a_node,
            "`timing/chain.py`": partial(time_order, few, np.arange(14), plan.runway[:14]),
        },
    }


def _measure(log: Log, options: Options) -> None:
    log.run(
        Job({"case": job, "solver": way}, partial(_timed, call))
        for job, ways in _jobs().items()
        for way, call in ways.items()
    )


def _timed(call: Callable[[], object]) -> Row:
    call()
    timer = timeit.Timer(call)
    calls = timer.autorange()[0]
    return {"milliseconds": 1000 * max(timer.repeat(_REPEATS, calls)) / calls}


def _figure(rows: list[Row]) -> str:
    lines = (
        [job, *(cell for row in own for cell in (row["solver"], f"{row['milliseconds']:.3g}"))]
        for job, own in by_case(rows).items()
    )
    return table(["Job", "Special way", "ms", "General way", "ms"], *lines)


PART = Part("alternatives", _measure, figures={"alternatives": _figure})
