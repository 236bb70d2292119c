"""Replays a day: one step of re-planning at each moment that there is news."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import fsum
from typing import NamedTuple

from runway_mip._problem.checker import check
from runway_mip._problem.errors import InputError, as_number, shown
from runway_mip._problem.instance import Instance, with_runways
from runway_mip._problem.objectives import require_cost
from runway_mip._problem.schedule import Slot
from runway_mip._replanning.board import Board
from runway_mip._replanning.derived import Situation, with_flights
from runway_mip._replanning.news import News, appearances
from runway_mip._replanning.planner import Planner
from runway_mip._replanning.step import (
    Plans,
    as_weight,
    factors_by_id,
    first_few,
    freeze_time,
    frozen_slots,
    take_step,
)
from runway_mip._solving.methods import choose
from runway_mip._solving.result import Interrupted, Move, Result

DEFAULT_STEP_SECONDS = 10.0


@dataclass(frozen=True, kw_only=True)
class Replay(Result):
    """The outcome of a replay: a result with no bound, whose ``cost`` is the flights' own.

    Its ``displacement`` and ``moves`` cover all the steps. Its status is ``feasible`` if it
    reached the end, and otherwise the schedule is the last plan, of the flights known by then.

    Attributes
    ----------
    steps, steps_proven
        How many steps gave a schedule, and how many of those were proven optimal.
    slowest_step
        In seconds.
    """

    steps: int
    steps_proven: int
    slowest_step: float


@dataclass(frozen=True, kw_only=True)
class Policy:
    """How a day is re-planned. The freeze time is None for the instance's own."""

    freeze: float | None = None
    notice: float | None = None
    weight: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "weight", as_weight(self.weight))
        for name in ("freeze", "notice"):
            if (time := getattr(self, name)) is not None:
                object.__setattr__(self, name, as_number(time, name, least=0))


class _Step(NamedTuple):
    new: Sequence[Slot]
    moves: Sequence[Move]
    is_proven: bool
    seconds: float


def replay(
    instance: Instance,
    method: str = "exact",
    time_limit: float = DEFAULT_STEP_SECONDS,
    *,
    freeze: float | None = None,
    notice: float | None = None,
    displacement: float = 1.0,
    runways: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    iterations: int | None = None,
    on_step: Callable[[int, int], None] | None = None,
    params: Mapping[str, object] | None = None,
    work_limit: float | None = None,
) -> Replay:
    """Re-plan at each moment that flights appear, knowing only the flights that have.

    The other arguments are those of `solve`, for each step.

    Parameters
    ----------
    freeze
        How long before its start a flight can no longer move. By default the instance's, or else 0.
    notice
        How long before its release a flight appears, if it has no ``appears``.
    displacement
        The weight of displacement in each step's objective.
    on_step
        Called after each step, with the number of steps done and the number in all.

    Raises
    ------
    InputError
        If an argument is bad.
    Interrupted
        On Ctrl-C. Its result is the replay of the steps so far.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"replay needs an Instance, such as read() gives, not {shown(instance)}")
    instance = instance if runways is None else with_runways(instance, runways)
    planner = Planner(
        method=choose(method, params).label,
        time_limit=time_limit,
        seed=seed,
        threads=threads,
        iterations=iterations,
        work_limit=work_limit,
    )
    policy = Policy(freeze=freeze, notice=notice, weight=displacement)
    return follow(instance, policy, planner, on_step=on_step)


def follow(
    instance: Instance,
    policy: Policy,
    planner: Plans,
    corrections: Sequence[News] = (),
    on_step: Callable[[int, int], None] | None = None,
) -> Replay:
    """Replay the flights' appearances, and any later news of them."""
    require_cost(instance.objective, "re-planning")
    news = [*appearances(instance, policy.notice), *corrections]
    freeze = freeze_time(instance, policy.freeze)
    board, factors = Board(instance, news), factors_by_id(instance)
    plan: dict[str, Slot] = {}
    steps: list[_Step] = []
    ending = Result(instance=instance.name, method=planner.method, status="feasible", seconds=0.0)
    now = min(board.moments, default=0.0)
    try:
        for now in board.moments:
            began = time.monotonic()
            known = board.hear(now)
            old = {flight.id: plan[flight.id] for flight in known.flights if flight.id in plan}
            settled = {name: slot for name, slot in old.items() if board.is_settled(name, now)}
            frozen = frozen_slots(settled, now + freeze)
            situation = Situation(
                instance=known,
                old=old,
                frozen=frozen,
                now=now,
                weight=policy.weight,
                factors=factors,
            )
            prepared = time.monotonic() - began
            result = take_step(situation, planner)
            if result.schedule is None:
                ending = _failure(result, known, old, now)
                break
            plan |= {slot.id: slot for slot in result.schedule}
            changed = [slot for slot in result.schedule if slot != old.get(slot.id)]
            # One append, so that Ctrl-C leaves no half of a step.
            steps.append(
                _Step(changed, result.moves, result.status == "optimal", prepared + result.seconds)
            )
            board.let_go(known, frozen, now)
            if on_step is not None:
                on_step(len(steps), len(board.moments))
    except KeyboardInterrupt:
        reason = f"interrupted at {_moment(instance, now)}"
        ending = replace(ending, status="unknown", reason=reason)
        raise Interrupted(_summary(instance, news, steps, ending)) from None
    return _summary(instance, news, steps, ending)


def _failure(result: Result, known: Instance, old: dict[str, Slot], now: float) -> Result:
    new = [flight.id for flight in known.flights if flight.id not in old]
    reason = f"the step at {_moment(known, now)} has no schedule: {result.reason}"
    if new:
        reason += f"; new then: {first_few(map(shown, new), ', ')}"
    return replace(result, reason=reason)


def _summary(instance: Instance, news: list[News], steps: list[_Step], ending: Result) -> Replay:
    """Check the last plan as a whole, against the flights as they were known to its step."""
    plan = {slot.id: slot for step in steps for slot in step.new}
    moments = sorted({item.time for item in news})[: len(steps)]
    heard = {flight.id: flight for time, flight in news if moments and time <= moments[-1]}
    flights = (heard[flight.id] for flight in instance.flights if flight.id in heard)
    known = with_flights(instance, flights, replace(instance.rules, fair=None), instance.layout)
    verdict = check(known, plan.values())
    if not verdict:
        first = verdict.violations[0]
        reason = f"the last plan breaks the {first.rule} rule: {first.message}"
        ending = replace(ending, status="unknown", reason=reason)
    has_plan = verdict.feasible and (bool(steps) or ending.status == "feasible")
    moves = tuple(move for step in steps for move in step.moves)
    cost = verdict.real_cost if has_plan else None
    return Replay(
        instance=instance.name,
        method=ending.method,
        status=ending.status,
        seconds=fsum(step.seconds for step in steps) + ending.seconds,
        cost=cost,
        real_cost=cost,
        displacement=fsum(move.displacement for move in moves),
        schedule=verdict.schedule if has_plan else None,
        moves=moves,
        reason=ending.reason,
        conflict=ending.conflict,
        steps=len(steps),
        steps_proven=sum(step.is_proven for step in steps),
        slowest_step=max([ending.seconds, *(step.seconds for step in steps)]),
    )


def _moment(instance: Instance, time: float) -> str:
    clock = instance.clock
    return f"{time:.12g}" if clock is None else clock.show(time, instance.time_unit)
