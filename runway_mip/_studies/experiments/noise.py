"""Sets three ways to meet uncertain releases against each other, on the same draws."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from runway_mip._problem.checker import Verdict, check
from runway_mip._problem.instance import Instance
from runway_mip._problem.rules import Rules
from runway_mip._problem.schedule import Schedule
from runway_mip._replanning.derived import named_runways, queued_before, runway_of
from runway_mip._replanning.news import appearances, corrections
from runway_mip._replanning.planner import Planner
from runway_mip._replanning.replay import Policy, follow
from runway_mip._replanning.step import freeze_time
from runway_mip._reports.figures import amount, counted, fifo_verdict
from runway_mip._solving.solve import solve
from runway_mip._studies.analysis.statistics import interval
from runway_mip._studies.analysis.tables import Table

CONFIDENCE = 0.95

_METRICS = ("cost", "low", "high", "excess", "excess_low", "excess_high")


class Draw(NamedTuple):
    """Each policy's schedule on one draw. Re-planning has none if a step had none."""

    replanned: Verdict | None
    first_order: Verdict
    fifo: Verdict
    displacement: float


def draws(
    instance: Instance,
    first_plan: Schedule,
    policy: Policy,
    planner: Planner,
    noise: float,
    runs: int,
) -> Iterator[Draw]:
    """Yield the outcomes of each draw. The first plan is the replay of the estimates."""
    appeared, freeze = appearances(instance, policy.notice), freeze_time(instance, policy.freeze)
    for run in range(runs):
        news = corrections(appeared, freeze, noise, f"{planner.seed}/{run}")
        true = replace(instance, flights=tuple(flight for _, flight in news))
        replay = follow(instance, policy, planner, news)
        yield Draw(
            replanned=check(true, replay.schedule or ()) if replay.status == "feasible" else None,
            first_order=keep_order(true, first_plan),
            fifo=fifo_verdict(true),
            displacement=replay.displacement or 0.0,
        )


def keep_order(instance: Instance, plan: Schedule) -> Verdict:
    """Serve the flights in the plan's order and on its runways, each as soon as it can go.

    None goes before both its planned start and the first start that is not early.
    """
    slots, layout = {slot.id: slot for slot in plan}, named_runways(instance)
    floors = {
        flight.id: max(
            flight.release, min(slots[flight.id].start, flight.window[0] - flight.duration)
        )
        for flight in instance.flights
    }
    queued = queued_before(min(floors.values(), default=0.0), plan)
    flights = tuple(
        replace(
            flight,
            release=floors[flight.id],
            deadline=None,
            queued=queued[flight.id],
            runways=runway_of(slots[flight.id], layout),
        )
        for flight in instance.flights
    )
    rules = Rules(precedences=instance.rules.precedences)
    in_order = replace(instance, flights=flights, layout=layout, rules=rules)
    return check(instance, solve(in_order, "fifo").schedule or ())


def noise_document(outcomes: Sequence[Draw]) -> dict[str, Any]:
    """Return each policy's means and intervals, over the draws that re-planning saw through."""
    whole = [(d.replanned, d.first_order, d.fifo) for d in outcomes if d.replanned is not None]
    policies = []
    for column, name in enumerate(("re-planning", "first order", "FIFO")):
        costs = [verdicts[column].real_cost for verdicts in whole]
        excess = [verdicts[column].real_cost - verdicts[0].real_cost for verdicts in whole]
        metrics = *_interval(costs), *_interval(excess if column else [])
        broken = sum(not verdicts[column] for verdicts in whole)
        policies.append(
            {"policy": name, **dict(zip(_METRICS, metrics, strict=True)), "broken": broken}
        )
    displacement, *_ = _interval([d.displacement for d in outcomes if d.replanned is not None])
    counts = {"runs": len(outcomes), "runs_failed": len(outcomes) - len(whole)}
    return {**counts, "displacement": displacement, "policies": policies}


def noise_table(outcomes: Sequence[Draw], noise: float, time_unit: str) -> Table:
    """Return the same as a table."""
    document = noise_document(outcomes)
    frame = pd.DataFrame(document["policies"]).rename(columns=lambda key: key.replace("_", "\n"))
    notes = [
        f"cost: the mean of the flights' own costs. low, high: the {CONFIDENCE:.0%} interval.",
        "excess: over re-planning, on the same draws. broken: draws on which it breaks a rule.",
    ]
    if document["displacement"] is not None:
        notes.append(f"Re-planning's mean displacement is {amount(document['displacement'])}.")
    if failed := document["runs_failed"]:
        notes.append(f"Left out: {counted(failed, 'draw')} on which a step had no schedule.")
    title = f"Releases off by a normal error of {noise:g} {time_unit}"
    formats = {name.replace("_", "\n"): amount for name in _METRICS}
    return Table(f"{title}: {counted(len(outcomes), 'draw')}", frame, formats, notes, ("policy",))


def _interval(values: list[float]) -> list[float | None]:
    ends = interval(values, CONFIDENCE) if values else (math.nan,) * 3
    return [None if math.isnan(end) else end for end in ends]
