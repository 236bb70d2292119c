"""Writes a result, or the checker's verdict, for a person to read."""

import os
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from rich.console import Console
from rich.text import Text

from runway_mip._files.text.messages import printable
from runway_mip._files.wake.separation import built_in_name
from runway_mip._problem.checker import Verdict
from runway_mip._problem.instance import Instance
from runway_mip._reports.columns import aligned
from runway_mip._reports.figures import (
    NO_QUEUE,
    AirlineRow,
    Served,
    airline_rows,
    amount,
    counted,
    has_queue,
    percent,
    runway_name,
    served_flights,
    time_text,
    total_delay,
)
from runway_mip._solving.result import Result

SHORT_SCHEDULE = 12
MOST_CLOSURES = 3

_STATUS_STYLES = {"optimal": "bold green", "feasible": "bold cyan"}


def make_console(*, stderr: bool = False) -> Console:
    """Return a console that wraps no line, and has no style at all under NO_COLOR."""
    is_plain = bool(os.environ.get("NO_COLOR"))
    return Console(stderr=stderr, soft_wrap=True, color_system=None if is_plain else "auto")


def show_result(
    instance: Instance,
    result: Result,
    fifo: Verdict | None,
    *,
    whole: bool,
    understood: str | None = None,
) -> None:
    """Print the summary, the table by airline under fair rules, and the schedule.

    ``understood`` says how a flight list was read.
    """
    lines = [
        _heading(instance, f"{result.method} in {result.seconds:.2f} s"),
        *_facts([("Read", understood)] if understood else []),
        _status(result.status),
        *_facts(_cost_facts(instance, result)),
    ]
    if result.schedule is None or fifo is None:
        _print([*lines, *_facts([*_remarks(result), *_notes(instance)])])
        return
    served = served_flights(instance, result.schedule)
    saving = (
        _saving(result.cost or 0.0, fifo) if has_queue(instance) else f"none claimed: {NO_QUEUE}"
    )
    facts = [("Saving", saving), *_delay_facts(instance, served), *_runway_facts(instance, served)]
    lines += _facts([*facts, *_remarks(result), *_notes(instance)])
    lines += _airline_table(instance, airline_rows(instance, result.schedule, fifo.schedule))
    lines += _schedule_table(instance, served if whole else served[:SHORT_SCHEDULE])
    if not whole and len(served) > SHORT_SCHEDULE:
        more = f"... and {len(served) - SHORT_SCHEDULE:,} more"
        lines.append(
            Text(f"{more}: --all prints every flight, and --output FILE saves them.", "dim")
        )
    _print(lines)


def show_verdict(instance: Instance, verdict: Verdict) -> None:
    """Print whether a schedule is sound, what it costs, and every rule that it breaks."""
    broken = f"broken: {counted(len(verdict.violations), 'violation')}"
    facts = _costs(instance, verdict.cost, verdict.real_cost)
    if len(verdict.schedule) < len(instance.flights):
        facts[0] = "Cost", f"{facts[0][1]}, for only {counted(len(verdict.schedule), 'flight')}"
    served = served_flights(instance, verdict.schedule)
    facts += [*_delay_facts(instance, served), *_runway_facts(instance, served), *_notes(instance)]
    if instance.clock is not None and not verdict:
        facts.append(
            ("Note", f"times below are in {instance.time_unit} from {time_text(instance, 0)}")
        )
    lines = [_heading(instance), _status("feasible" if verdict else broken), *_facts(facts)]
    if not verdict:
        lines += [Text(), *(Text(printable(found.message)) for found in verdict.violations)]
    _print(lines)


def _print(lines: list[Text]) -> None:
    console = make_console()
    if console.color_system is None:
        sys.stdout.writelines(f"{line.plain}\n" for line in lines)
        return
    for line in lines:
        console.print(line)


def _heading(instance: Instance, *more: str) -> Text:
    sizes = counted(len(instance.flights), "flight"), counted(instance.runways, "runway")
    return Text.assemble(
        (printable(instance.name or "instance"), "bold"), f": {', '.join(sizes + more)}"
    )


def _status(status: str) -> Text:
    return Text.assemble(
        (f"{'Status':<10}", "dim"), (status, _STATUS_STYLES.get(status, "bold red"))
    )


def _facts(facts: Iterable[tuple[str, str]]) -> list[Text]:
    return [Text.assemble((f"{label:<10}", "dim"), printable(text)) for label, text in facts]


def _costs(instance: Instance, cost: float, real_cost: float) -> list[tuple[str, str]]:
    if instance.rules.fair is None:
        return [("Cost", amount(cost))]
    return [("Cost", f"{amount(cost)} (scaled for fairness)"), ("Real cost", amount(real_cost))]


def _cost_facts(instance: Instance, result: Result) -> Iterator[tuple[str, str]]:
    if result.cost is not None and result.real_cost is not None:
        yield from _costs(instance, result.cost, result.real_cost)
    if result.bound is not None or result.cost is not None:
        yield "Bound", "none proven" if result.bound is None else amount(result.bound)
    if result.cost is not None:
        yield "Gap", "unknown" if result.gap is None else percent(result.gap)


def _saving(cost: float, fifo: Verdict) -> str:
    saved = fifo.cost - cost
    share = f" ({percent(saved / fifo.cost)})" if fifo.cost > 0 else ""
    caveat = "" if fifo else f", which breaks the {fifo.violations[0].rule} rule"
    return f"{amount(saved)}{share} against FIFO at {amount(fifo.cost)}{caveat}"


def _delay_facts(instance: Instance, served: list[Served]) -> Iterator[tuple[str, str]]:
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


def _runway_facts(instance: Instance, served: list[Served]) -> Iterator[tuple[str, str]]:
    """Give each runway of a layout a line: its traffic, and what sets it apart."""
    if instance.layout is None:
        return
    traffic = Counter(entry.runway for entry in served)
    pairs = [rule.runways for rule in instance.layout.between]
    for number, runway in enumerate(instance.layout.runways, 1):
        closures = [_span_text(instance, span) for span in runway.closed]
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


def _span_text(instance: Instance, span: tuple[float, float]) -> str:
    return " to ".join(dict.fromkeys(time_text(instance, end) for end in span))


def _remarks(result: Result) -> Iterator[tuple[str, str]]:
    if result.engines:
        blocks = (f"{engine} {count:,}" for engine, count in result.engines.items())
        yield "Blocks", ", ".join(blocks)
    if result.reason:
        yield "Reason", result.reason
    if result.conflict:
        yield "Conflict", f"these flights cannot all be served: {', '.join(result.conflict)}"


def _notes(instance: Instance) -> Iterator[tuple[str, str]]:
    if name := built_in_name(instance):
        yield "Note", f"the {name} separations are for research, not for operational use"


def _airline_table(instance: Instance, rows: list[AirlineRow]) -> list[Text]:
    has_periods = any(row.period > 1 for row in rows)
    cells = [
        [
            (row.airline or "(none)") + (f", period {row.period}" if has_periods else ""),
            f"{row.flights:,}",
            f"{row.factor:.4g}",
            *map(amount, (row.delay, row.cost, row.fifo_cost)),
            ("+" if row.change > 0 else "") + amount(row.change),
        ]
        for row in rows
    ]
    header = ["Airline", "Flights", "Factor", "Delay", "Cost"]
    header += ["In FIFO", "Change"] if has_queue(instance) else []
    return _table(header, [row[: len(header)] for row in cells])


def _schedule_table(instance: Instance, served: list[Served]) -> list[Text]:
    cells = [
        [
            entry.flight.id,
            runway_name(instance, entry.runway),
            time_text(instance, entry.start),
            time_text(instance, entry.finish),
            _span_text(instance, entry.flight.window),
            _lateness_text(entry.lateness),
            amount(entry.cost),
        ]
        for entry in served
    ]
    return _table(["Flight", "Runway", "Start", "Finish", "Window", "Deviation", "Cost"], cells)


def _lateness_text(lateness: float) -> str:
    if lateness == 0:
        return "on time"
    return f"{amount(abs(lateness))} {'late' if lateness > 0 else 'early'}"


def _table(header: Sequence[str], rows: list[list[str]]) -> list[Text]:
    if not rows:
        return []
    columns = [
        aligned(list(map(printable, cells)), flush_left=place == 0)
        for place, cells in enumerate(zip(header, *rows, strict=True))
    ]
    top, *lines = map("  ".join, zip(*columns, strict=True))
    return [Text(), Text(top, style="bold"), *map(Text, lines)]
