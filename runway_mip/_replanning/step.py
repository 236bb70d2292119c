"""One step of re-planning: from an old schedule to a new one."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from math import fsum
from typing import Protocol

from runway_mip._files.moments import parse_time
from runway_mip._files.plans.old_plan import old_slots
from runway_mip._problem.checker import Violation, check
from runway_mip._problem.errors import LARGEST_RATE, InputError, as_number, shown
from runway_mip._problem.fairness import cost_factors
from runway_mip._problem.instance import Instance, with_runways
from runway_mip._problem.objectives import require_cost
from runway_mip._problem.schedule import Schedule, Slot
from runway_mip._problem.tolerances import OPTIMAL_GAP, TOLERANCE, rounding
from runway_mip._replanning.costs import displacement_of
from runway_mip._replanning.derived import Situation, derive
from runway_mip._replanning.frozen import broken_rules
from runway_mip._replanning.planner import Planner
from runway_mip._solving.methods import choose
from runway_mip._solving.result import Interrupted, Move, Progress, Result

_MOST_LISTED = 8


class Plans(Protocol):
    """Whatever schedules a derived instance: one of our methods, or a user's."""

    @property
    def method(self) -> str:
        """Its name."""

    def plan(
        self,
        derived: Instance,
        old: Mapping[str, Slot],
        on_progress: Callable[[Progress], None] | None,
    ) -> Result:
        """Return a result whose schedule, if it has one, has passed the checker."""


def replan(
    instance: Instance,
    schedule: Iterable[Slot],
    now: float | str | datetime,
    *,
    freeze: float | None = None,
    displacement: float = 1.0,
    method: str = "exact",
    time_limit: float = 60.0,
    runways: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    iterations: int | None = None,
    textbook: bool = False,
    on_progress: Callable[[Progress], None] | None = None,
    params: Mapping[str, object] | None = None,
    work_limit: float | None = None,
) -> Result:
    """Plan again from an old schedule, with a price on moving flights.

    The result's ``cost`` is its ``real_cost`` plus the weight times its ``displacement``, and its
    ``moves`` say who moved. The other arguments and the errors are those of `solve`.

    Parameters
    ----------
    schedule
        The old one. Flights that it lacks are new, and those that only it has are cancelled.
    now
        No flight that is not frozen starts before it. A number in the instance's unit, text in its
        way of writing times, or a date-time if it has dates.
    freeze
        A flight that the old schedule starts by ``now + freeze`` keeps its start and its runway.
        By default the instance's, or else 0.
    displacement
        The weight of displacement in the objective.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"replan needs an Instance, such as read() gives, not {shown(instance)}")
    require_cost(instance.objective, "re-planning")
    instance = instance if runways is None else with_runways(instance, runways)
    planner = Planner(
        method=choose(method, params).label,
        time_limit=time_limit,
        seed=seed,
        threads=threads,
        iterations=iterations,
        textbook=textbook,
        work_limit=work_limit,
    )
    now = parse_time(instance, now, "now")
    old = old_slots(instance, schedule)
    situation = Situation(
        instance=instance,
        old=old,
        frozen=frozen_slots(old, now + freeze_time(instance, freeze)),
        now=now,
        weight=as_weight(displacement),
        factors=factors_by_id(instance),
    )
    return take_step(situation, planner, on_progress)


def freeze_time(instance: Instance, freeze: float | None) -> float:
    """Return the freeze time that is given, or else the instance's, or else 0."""
    return as_number((instance.freeze or 0.0) if freeze is None else freeze, "freeze", least=0)


def as_weight(value: object) -> float:
    """Return the weight of displacement."""
    return as_number(value, "the weight of displacement", least=0, largest=LARGEST_RATE)


def factors_by_id(instance: Instance) -> dict[str, float]:
    """Return what each flight's costs are multiplied by in the objective."""
    return dict(zip((f.id for f in instance.flights), cost_factors(instance), strict=True))


def frozen_slots(old: Mapping[str, Slot], until: float) -> dict[str, Slot]:
    """Return the slots that start at or before that time."""
    return {name: slot for name, slot in old.items() if slot.start <= until + rounding(until)}


def take_step(
    situation: Situation, planner: Plans, on_progress: Callable[[Progress], None] | None = None
) -> Result:
    """Return the step's result, in the terms of the situation's own instance."""
    began = time.monotonic()
    instance = situation.instance
    fixed = check(instance, situation.frozen.values())
    if broken := broken_rules(instance, fixed, situation.now):
        return Result(
            instance=instance.name,
            method=planner.method,
            status="infeasible",
            seconds=time.monotonic() - began,
            reason=f"frozen flights break a rule: {first_few(found.message for found in broken)}",
            conflict=_culprits(broken),
        )
    if planner.method == "fifo":
        # FIFO only reads the queue, in which the frozen flights must come first.
        unlimited = replace(instance, rules=replace(instance.rules, max_shift=None))
        derived = derive(replace(situation, instance=unlimited))
    else:
        derived = derive(situation)
    sunk = _objective(situation, fixed.schedule, [])
    report = on_progress and (lambda progress: on_progress(_raised(progress, sunk)))
    prepared = time.monotonic() - began
    try:
        result = planner.plan(derived, situation.old, report)
    except Interrupted as interruption:
        raise Interrupted(_restated(situation, interruption.result, sunk)) from None
    began = time.monotonic()
    result = _restated(situation, result, sunk)
    return replace(result, seconds=prepared + result.seconds + time.monotonic() - began)


def _restated(situation: Situation, derived: Result, sunk: float) -> Result:
    """Put the frozen flights back, and check and price the whole without the derived curves."""
    bound = None if derived.bound is None else derived.bound + sunk
    progress = tuple(_raised(point, sunk) for point in derived.progress)
    result = replace(derived, cost=None, real_cost=None, schedule=None, bound=bound)
    result = replace(result, progress=progress, _parts=())
    if derived.schedule is None:
        if pinned := [shown(name) for name in derived.conflict if name in situation.frozen]:
            return replace(result, reason=f"{derived.reason}; frozen: {first_few(pinned, ', ')}")
        return result
    slots = {slot.id: slot for slot in derived.schedule} | dict(situation.frozen)
    verdict = check(situation.instance, slots.values())
    if not verdict:
        first = verdict.violations[0]
        reason = f"the best schedule found breaks the {first.rule} rule: {first.message}"
        return replace(result, status="unknown", reason=reason)
    moves = tuple(_moves(situation, verdict.schedule))
    cost = _objective(situation, verdict.schedule, moves)
    if bound is not None and bound > cost * (1 + OPTIMAL_GAP):
        bound, result = None, replace(result, reason="a bound above the cost was thrown away")
    # The derived instance's proof stands only if its curves gave the price found here.
    is_proven = bound is not None and cost - bound <= OPTIMAL_GAP * cost
    return replace(
        result,
        status=derived.status if is_proven else "feasible",
        cost=cost,
        real_cost=verdict.real_cost,
        displacement=fsum(move.displacement for move in moves),
        bound=None if bound is None else min(bound, cost),
        schedule=verdict.schedule,
        moves=moves,
    )


def _moves(situation: Situation, schedule: Schedule) -> Iterator[Move]:
    flights = {flight.id: flight for flight in situation.instance.flights}
    for new in schedule:
        if (old := situation.old.get(new.id)) is None:
            continue
        added = displacement_of(situation.instance, flights[new.id], old.start, new.start)
        if added or new.runway != old.runway or abs(new.start - old.start) > TOLERANCE:
            yield Move(situation.now, old, new, added)


def _objective(situation: Situation, priced: Schedule, moves: Iterable[Move]) -> float:
    costs = [(slot.id, slot.cost or 0.0) for slot in priced]
    costs += [(move.new.id, situation.weight * move.displacement) for move in moves]
    return fsum(situation.factors[name] * cost for name, cost in costs)


def _raised(progress: Progress, sunk: float) -> Progress:
    cost, bound = (None if value is None else value + sunk for value in progress[1:])
    return Progress(progress.seconds, cost, bound)


def _culprits(broken: Iterable[Violation]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for found in broken for name in found.flights))


def first_few(texts: Iterable[str], comma: str = "; ") -> str:
    """Join the first texts, and count the rest."""
    listed = list(texts)
    more = f" (and {len(listed) - _MOST_LISTED} more)" if listed[_MOST_LISTED:] else ""
    return comma.join(listed[:_MOST_LISTED]) + more
