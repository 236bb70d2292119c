"""Writes a result, or the checker's verdict, for a person to read."""

from rich.text import Text

from runway_mip._files.text.messages import printable
from runway_mip._problem.checker import Verdict
from runway_mip._problem.instance import Instance
from runway_mip._reports.facts import (
    cost_facts,
    delay_facts,
    extended_facts,
    note_facts,
    priced_facts,
    remark_facts,
    runway_facts,
    saving_fact,
)
from runway_mip._reports.figures import (
    AirlineRow,
    Served,
    airline_rows,
    amount,
    counted,
    has_queue,
    runway_name,
    served_flights,
    span_text,
    time_text,
)
from runway_mip._reports.lines import (
    fact_lines,
    heading_line,
    print_lines,
    status_line,
    table_lines,
)
from runway_mip._solving.result import Result

SHORT_SCHEDULE = 12


def show_result(
    instance: Instance,
    result: Result,
    fifo: Verdict | None,
    *,
    whole: bool,
    understood: str | None = None,
    is_extended: bool = False,
) -> None:
    """Print the summary, the table by airline under fair rules, and the schedule.

    ``understood`` says how a flight list was read. A model that ``is_extended`` may have another
    objective, and rows that FIFO ignores.
    """
    lines = [
        heading_line(instance, f"{result.method} in {result.seconds:.2f} s"),
        *fact_lines([("Read", understood)] if understood else []),
        status_line(result.status),
        *fact_lines(extended_facts(result) if is_extended else cost_facts(instance, result)),
    ]
    if result.schedule is None or fifo is None:
        print_lines([*lines, *fact_lines([*remark_facts(result), *note_facts(instance)])])
        return
    served = served_flights(instance, result.schedule)
    facts = [
        *([] if is_extended else [saving_fact(instance, result.cost or 0.0, fifo)]),
        *delay_facts(instance, served),
        *runway_facts(instance, served),
    ]
    lines += fact_lines([*facts, *remark_facts(result), *note_facts(instance)])
    lines += _airline_table(instance, airline_rows(instance, result.schedule, fifo.schedule))
    lines += schedule_table(instance, served if whole else served[:SHORT_SCHEDULE])
    if not whole and len(served) > SHORT_SCHEDULE:
        more = f"... and {len(served) - SHORT_SCHEDULE:,} more"
        lines.append(
            Text(f"{more}: --all prints every flight, and --output FILE saves them.", "dim")
        )
    print_lines(lines)


def show_verdict(instance: Instance, verdict: Verdict) -> None:
    """Print whether a schedule is sound, what it costs, and every rule that it breaks."""
    broken = f"broken: {counted(len(verdict.violations), 'violation')}"
    facts = priced_facts(instance, verdict.cost, verdict.real_cost)
    if len(verdict.schedule) < len(instance.flights):
        label, value = facts[0]
        facts[0] = label, f"{value}, for only {counted(len(verdict.schedule), 'flight')}"
    served = served_flights(instance, verdict.schedule)
    facts += [
        *delay_facts(instance, served),
        *runway_facts(instance, served),
        *note_facts(instance),
    ]
    if instance.clock is not None and not verdict:
        facts.append(
            ("Note", f"times below are in {instance.time_unit} from {time_text(instance, 0)}")
        )
    lines = [
        heading_line(instance),
        status_line("feasible" if verdict else broken),
        *fact_lines(facts),
    ]
    if not verdict:
        lines += [Text(), *(Text(printable(found.message)) for found in verdict.violations)]
    print_lines(lines)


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
    return table_lines(header, [row[: len(header)] for row in cells])


def schedule_table(instance: Instance, served: list[Served]) -> list[Text]:
    """Return a row for each flight."""
    cells = [
        [
            entry.flight.id,
            runway_name(instance, entry.runway),
            time_text(instance, entry.start),
            time_text(instance, entry.finish),
            span_text(instance, entry.flight.window),
            _lateness_text(entry.lateness),
            amount(entry.cost),
        ]
        for entry in served
    ]
    return table_lines(
        ["Flight", "Runway", "Start", "Finish", "Window", "Deviation", "Cost"], cells
    )


def _lateness_text(lateness: float) -> str:
    if lateness == 0:
        return "on time"
    return f"{amount(abs(lateness))} {'late' if lateness > 0 else 'early'}"
