"""Writes a step of re-planning, or a replay, for a person to read."""

from collections import Counter
from collections.abc import Iterator
from math import fsum

from rich.text import Text

from runway_mip._problem.checker import Verdict, check
from runway_mip._problem.instance import Instance
from runway_mip._problem.schedule import Slot
from runway_mip._replanning.replay import Replay
from runway_mip._replanning.step import frozen_slots
from runway_mip._reports.facts import (
    cost_facts,
    delay_facts,
    note_facts,
    remark_facts,
    saving_fact,
)
from runway_mip._reports.figures import (
    amount,
    counted,
    has_queue,
    percent,
    runway_name,
    served_flights,
    time_text,
)
from runway_mip._reports.lines import (
    fact_lines,
    heading_line,
    print_lines,
    status_line,
    table_lines,
)
from runway_mip._reports.moves import OldPlan
from runway_mip._reports.terminal import SHORT_SCHEDULE, schedule_table
from runway_mip._solving.result import Move, Result


def show_step(
    instance: Instance, result: Result, old: OldPlan, *, whole: bool, understood: str | None
) -> None:
    """Print the summary, and the flights that moved or are new."""
    how = (
        f"re-planned at {time_text(instance, old.now)}",
        f"{result.method} in {result.seconds:.2f} s",
    )
    lines = [
        heading_line(instance, *how),
        *fact_lines([("Read", understood)] if understood else []),
        status_line(result.status),
        *fact_lines(_step_facts(instance, result, old)),
        *fact_lines([*remark_facts(result), *note_facts(instance)]),
    ]
    planned = {slot.id for slot in old.schedule}
    rows = [_move_row(instance, move) for move in result.moves]
    rows += [
        [slot.id, "new", _slot_text(instance, slot), "", ""]
        for slot in result.schedule or ()
        if slot.id not in planned
    ]
    header = ["Flight", "Was", "Now", "Moved", "Displacement"]
    lines += table_lines(header, rows if whole else rows[:SHORT_SCHEDULE])
    if whole and result.schedule is not None:
        lines += schedule_table(instance, served_flights(instance, result.schedule))
    elif (more := len(rows) - SHORT_SCHEDULE) > 0:
        lines.append(Text(f"... and {more:,} more: --all prints them, and every flight.", "dim"))
    print_lines(lines)


def show_replay(
    instance: Instance,
    replay: Replay,
    fifo: Verdict | None,
    hindsight: Result | None,
    understood: str | None,
) -> None:
    """Print the outcome, beside FIFO and the best schedule in hindsight if those are given."""
    lines = [
        heading_line(instance, f"replayed by {replay.method} in {replay.seconds:.2f} s"),
        *fact_lines([("Read", understood)] if understood else []),
        status_line(replay.status),
        *fact_lines(_replay_facts(instance, replay)),
    ]
    if replay.schedule is not None and fifo is not None:
        cost = check(instance, replay.schedule).cost
        lines += fact_lines(_comparisons(instance, cost, fifo, hindsight))
    print_lines([*lines, *fact_lines([*remark_facts(replay), *note_facts(instance)])])


def _step_facts(instance: Instance, result: Result, old: OldPlan) -> Iterator[tuple[str, str]]:
    if result.cost is not None:
        scaled = "" if instance.rules.fair is None else ", scaled for fairness"
        real, displaced = amount(result.real_cost or 0.0), amount(result.displacement or 0.0)
        parts = f"{real} + {old.weight:g} × {displaced}"
        yield "Cost", f"{amount(result.cost)} (real cost and displacement: {parts}{scaled})"
    yield from (fact for fact in cost_facts(instance, result) if fact[0] in ("Bound", "Gap"))
    ids, planned = {flight.id for flight in instance.flights}, {s.id: s for s in old.schedule}
    frozen = ids & frozen_slots(planned, old.now + old.freeze).keys()
    groups = {"frozen": frozen, "new": ids - planned.keys(), "cancelled": planned.keys() - ids}
    counts = {what: len(names) for what, names in groups.items()}
    if result.schedule is not None:
        counts["moved"] = len(result.moves)
    yield "Flights", ", ".join(f"{count:,} {what}" for what, count in counts.items())
    if result.schedule is not None:
        yield from delay_facts(instance, served_flights(instance, result.schedule))


def _replay_facts(instance: Instance, replay: Replay) -> Iterator[tuple[str, str]]:
    if replay.schedule is not None:
        count = len(replay.schedule)
        partly = "" if replay.status == "feasible" else f", for only {counted(count, 'flight')}"
        yield "Cost", amount(replay.cost or 0.0) + partly
        yield "Displaced", f"{amount(replay.displacement or 0.0)}, summed over the steps"
        yield "Moves", _moves_text(instance, replay.moves)
        yield from delay_facts(instance, served_flights(instance, replay.schedule))
    proven = f"{replay.steps_proven:,} proven optimal"
    yield "Steps", f"{replay.steps:,}, {proven}; the slowest took {replay.slowest_step:.2f} s"


def _moves_text(instance: Instance, moves: tuple[Move, ...]) -> str:
    if not moves:
        return "none"
    times = Counter(move.new.id for move in moves)
    ((name, most),) = times.most_common(1)
    total = fsum(abs(move.new.start - move.old.start) for move in moves)
    return (
        f"{len(moves):,} of {counted(len(times), 'flight')}, by {amount(total)} "
        f"{instance.time_unit} in total; at most {most:,} of one (flight {name})"
    )


def _comparisons(
    instance: Instance, cost: float, fifo: Verdict, hindsight: Result | None
) -> Iterator[tuple[str, str]]:
    if instance.rules.fair is not None:
        yield "Scaled", f"{amount(cost)}, for fairness, as are the costs below"
    yield saving_fact(instance, cost, fifo)
    if hindsight is None or hindsight.cost is None:
        return
    is_proven = hindsight.status == "optimal"
    proof = "optimal" if is_proven else f"not proven; the bound is {amount(hindsight.bound or 0.0)}"
    price = f"{'' if is_proven else 'at least '}{amount(max(0.0, cost - hindsight.cost))}"
    yield "Hindsight", f"{amount(hindsight.cost)} ({proof}): not knowing the future costs {price}"
    if has_queue(instance) and cost < fifo.cost:
        share = (fifo.cost - cost) / (fifo.cost - min(cost, hindsight.cost))
        yield "", f"the replay keeps {percent(share)} of that schedule's saving"


def _move_row(instance: Instance, move: Move) -> list[str]:
    by = move.new.start - move.old.start
    moved = f"{amount(abs(by))} {'later' if by > 0 else 'earlier'}" if by else "runway"
    slots = (_slot_text(instance, slot) for slot in (move.old, move.new))
    return [move.new.id, *slots, moved, amount(move.displacement)]


def _slot_text(instance: Instance, slot: Slot) -> str:
    where = (
        f" on {runway_name(instance, slot.runway)}"
        if max(instance.runways, slot.runway) > 1
        else ""
    )
    return time_text(instance, slot.start) + where
