"""What a summary says of a schedule: each fact is a label and its text."""

from collections import Counter
from collections.abc import Iterator

from runway_mip._files.wake.separation import built_in_name
from runway_mip._problem.checker import Verdict
from runway_mip._problem.instance import Instance
from runway_mip._reports.figures import (
    NO_QUEUE,
    Served,
    amount,
    counted,
    has_queue,
    objective_name,
    objective_value,
    percent,
    span_text,
    total_delay,
)
from runway_mip._solving.result import Result

MOST_CLOSURES = 3


def priced_facts(instance: Instance, cost: float, real_cost: float) -> list[tuple[str, str]]:
    """Give the objective and, where that is anything else, the real cost."""
    if instance.objective != "cost":
        label = objective_name(instance.objective).capitalize()
        return [(label, objective_value(instance, cost)), ("Real cost", amount(real_cost))]
    if instance.rules.fair is None:
        return [("Cost", amount(cost))]
    return [("Cost", f"{amount(cost)} (scaled for fairness)"), ("Real cost", amount(real_cost))]


def cost_facts(instance: Instance, result: Result) -> Iterator[tuple[str, str]]:
    """Give what is known of the cost, the bound and the gap."""
    if result.cost is not None and result.real_cost is not None:
        yield from priced_facts(instance, result.cost, result.real_cost)
    if result.bound is not None or result.cost is not None:
        bound = result.bound
        yield "Bound", "none proven" if bound is None else objective_value(instance, bound)
    if result.cost is not None:
        yield "Gap", "unknown" if result.gap is None else percent(result.gap)


def extended_facts(result: Result) -> Iterator[tuple[str, str]]:
    """Give the same of an objective that may be the user's own, and so has no unit."""
    figures = {"Objective": result.cost, "Real cost": result.real_cost, "Bound": result.bound}
    yield from ((label, amount(value)) for label, value in figures.items() if value is not None)
    if result.gap is not None:
        yield "Gap", percent(result.gap)


def saving_fact(instance: Instance, cost: float, fifo: Verdict) -> tuple[str, str]:
    """Give the saving against FIFO, or why none is claimed."""
    if not has_queue(instance):
        return "Saving", f"none claimed: {NO_QUEUE}"
    saved = fifo.cost - cost
    share = f" ({percent(saved / fifo.cost)})" if fifo.cost > 0 else ""
    caveat = "" if fifo else f", which breaks the {fifo.violations[0].rule} rule"
    saving, baseline = (objective_value(instance, value) for value in (saved, fifo.cost))
    return "Saving", f"{saving}{share} against FIFO at {baseline}{caveat}"


def delay_facts(instance: Instance, served: list[Served]) -> Iterator[tuple[str, str]]:
    """Give the delay, and how many flights are on time."""
    late = [entry for entry in served if entry.lateness > 0]
    early = sum(entry.lateness < 0 for entry in served)
    unit = instance.time_unit
    delay = f"{amount(total_delay(late))} {unit} in total"
    if late:
        worst = max(late, key=lambda entry: entry.lateness)
        delay += f", {amount(worst.lateness)} {unit} at worst (flight {worst.flight.id})"
    yield "Delay", delay
    on_time = f"{len(served) - len(late) - early:,} of {len(served):,}"
    yield "On time", f"{on_time} ({early:,} early, {len(late):,} late)"


def runway_facts(instance: Instance, served: list[Served]) -> Iterator[tuple[str, str]]:
    """Give each runway of a layout a line: its traffic, and what sets it apart."""
    if instance.layout is None:
        return
    traffic = Counter(entry.runway for entry in served)
    pairs = [rule.runways for rule in instance.layout.between]
    for number, runway in enumerate(instance.layout.runways, 1):
        closures = [span_text(instance, span) for span in runway.closed]
        if len(closures) > MOST_CLOSURES:
            closures[MOST_CLOSURES:] = [f"and {len(closures) - MOST_CLOSURES:,} more"]
        traits = {
            "serves": runway.serves,
            "closed": closures,
            "separated from": [
                b if a == runway.name else a for a, b in pairs if runway.name in (a, b)
            ],
        }
        parts = [f"{runway.name}: {counted(traffic[number], 'flight')}"]
        parts += [f"{trait} {', '.join(words)}" for trait, words in traits.items() if words]
        yield "Runways" if number == 1 else "", "; ".join(parts)


def remark_facts(result: Result) -> Iterator[tuple[str, str]]:
    """Give how the blocks were closed, and what stood in the way."""
    if result.engines:
        blocks = (f"{engine} {count:,}" for engine, count in result.engines.items())
        yield "Blocks", ", ".join(blocks)
    if (model := result.statistics) and model["rows"]:
        sizes = ", ".join(f"{model[name]:,} {name}" for name in ("rows", "binaries", "nodes"))
        yield "Model", f"{model['solver']}: {sizes}"
    if result.reason:
        yield "Reason", result.reason
    if result.conflict:
        yield "Conflict", f"these flights cannot all be served: {', '.join(result.conflict)}"


def note_facts(instance: Instance) -> Iterator[tuple[str, str]]:
    """Warn of a built-in separation table."""
    if name := built_in_name(instance):
        yield "Note", f"the {name} separations are for research, not for operational use"
