"""The tabu search of the thesis, as a baseline: move the most delayed flight to its window."""

import itertools
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from runway_mip._arrays.evaluation import is_feasible, plan_cost, start_order
from runway_mip._arrays.problem import Ints, Plan, Problem
from runway_mip._problem.tolerances import TOLERANCE
from runway_mip._work import rates
from runway_mip_heuristics.construction.fifo import serve_in_order
from runway_mip_heuristics.control import Control
from runway_mip_heuristics.parameters import ThesisTabuParameters

# The thesis's, in minutes there and in the instance's unit here.
_LEAST_TIME_SINCE_RELEASE = 5.0

# A flight with its new predecessor and successor, which are -1 at the ends of the order.
_Move = tuple[int, int, int]


class _Solution(NamedTuple):
    """`merit` ranks solutions: those that keep the rules first, and then by cost."""

    order: Ints
    plan: Plan
    merit: tuple[bool, float]


def thesis_tabu(
    problem: Problem,
    control: Control,
    initial: Plan | None = None,
    parameters: ThesisTabuParameters = ThesisTabuParameters(),
) -> Plan:
    """Return the best plan found. Every order is timed as FIFO times the queue."""
    if initial is None:
        current = best = _served(problem, np.argsort(problem.rank))
    else:
        current = best = _judged(problem, start_order(problem, initial.start), initial)
    tabu: deque[_Move] = deque(maxlen=parameters.tenure)
    fruitless = 0
    for _ in itertools.count() if control.iterations is None else range(control.iterations):
        chosen = _choose_move(problem, control, current, best, tabu)
        if chosen is None:
            break
        move, current = chosen
        tabu.append(move)
        fruitless += 1
        if current.merit < best.merit:
            best, fruitless = current, 0
            breaks_a_rule, _ = best.merit
            if not breaks_a_rule:
                control.on_improvement(best.plan)
        if fruitless == parameters.patience:
            break
    return best.plan


def _choose_move(
    problem: Problem, control: Control, current: _Solution, best: _Solution, tabu: deque[_Move]
) -> tuple[_Move, _Solution] | None:
    """Return the best allowed move of the most delayed flight that has one."""
    for flight in _most_delayed_first(problem, current.plan):
        if control.should_stop():
            break
        control.budget.charge(100 * rates.CALL + 30 * rates.ENTRY * problem.size)
        allowed = [
            (move, solution)
            for move, solution in _moves_to_window(problem, current, flight)
            if move not in tabu or solution.merit < best.merit
        ]
        if allowed:
            return min(allowed, key=lambda option: option[1].merit)
    return None


def _most_delayed_first(problem: Problem, plan: Plan) -> Ints:
    delay = plan.start - problem.closes
    since_release = plan.start + problem.duration - problem.release
    can_move = np.flatnonzero((delay > TOLERANCE) & (since_release > _LEAST_TIME_SINCE_RELEASE))
    return can_move[np.argsort(-delay[can_move], kind="stable")]


def _moves_to_window(
    problem: Problem, current: _Solution, flight: int
) -> Iterator[tuple[_Move, _Solution]]:
    """Yield the moves to the place that is closest to the flight's window, and to those beside."""
    own_place = int(np.flatnonzero(current.order == flight)[0])
    others = np.delete(current.order, own_place)
    # In another's place, the flight would start when that one does, but not before it is ready.
    offered = current.plan.start[current.order[: own_place + 1]]
    ready = max(problem.release[flight], problem.queued[flight])
    start = np.maximum(offered, ready)
    outside = np.maximum(problem.opens[flight] - start, start - problem.closes[flight]).clip(min=0)
    # Of equally close places, the last one shifts the fewest flights.
    closest = own_place - int(np.argmin(outside[::-1]))
    neighbours = [-1, *others.tolist(), -1]
    for place in range(max(0, closest - 1), min(problem.size, closest + 2)):
        if place != own_place:
            move = int(flight), neighbours[place], neighbours[place + 1]
            yield move, _served(problem, np.insert(others, place, flight))


def _served(problem: Problem, order: Ints) -> _Solution:
    return _judged(problem, order, serve_in_order(problem, order))


def _judged(problem: Problem, order: Ints, plan: Plan) -> _Solution:
    return _Solution(order, plan, (not is_feasible(problem, plan), plan_cost(problem, plan)))
