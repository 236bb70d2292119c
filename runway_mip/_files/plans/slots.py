"""Turns a schedule's rows into slots."""

from dataclasses import replace
from functools import partial

from runway_mip._files.names import respelt_ids
from runway_mip._files.plans.rows import WrittenPlan
from runway_mip._files.plans.runways import runway_numbers
from runway_mip._files.plans.starts import own_starts, starts_on
from runway_mip._files.tables.table import cell_text
from runway_mip._files.text.messages import located, warn
from runway_mip._files.text.words import is_total
from runway_mip._problem.errors import shown
from runway_mip._problem.instance import Instance
from runway_mip._problem.layout import runway_names
from runway_mip._problem.rebasing import origin_of
from runway_mip._problem.schedule import Schedule, Slot


def schedule_of(plan: WrittenPlan, instance: Instance | None) -> Schedule:
    """Return the schedule, with its flights, runways and times as the instance has them."""
    written, plan = plan, _without_totals(instance, plan)
    if instance is not None:
        plan = _with_ids_of(instance, plan)
    numbers = runway_numbers(plan, instance)
    if instance is None:
        starts, origin = own_starts(plan)
    else:
        starts, origin = starts_on(instance, plan), origin_of(instance)
    names = runway_names(instance.layout if instance else None)
    slots = []
    for row, number, start in zip(plan.rows, numbers, starts, strict=True):
        name = names.get(number) if names else cell_text(row.cells.get("runway_name", "")) or None
        with located(row.place):
            slots.append(Slot(row.id, number, start, runway_name=name, origin=origin))
    schedule = Schedule(tuple(slots))
    if instance is None:
        object.__setattr__(schedule, "_read_against", partial(schedule_of, written))
    return schedule


def _without_totals(instance: Instance | None, plan: WrittenPlan) -> WrittenPlan:
    """Leave out a spreadsheet's last row of sums, unless a flight has its label for an id."""
    if plan.is_json or not plan.rows or not is_total((last := plan.rows[-1]).id):
        return plan
    if instance is not None and any(flight.id == last.id for flight in instance.flights):
        return plan
    warn(plan.source, f"{last.place}, {shown(last.id)}, was left out as a row of totals")
    return replace(plan, rows=plan.rows[:-1])


def _with_ids_of(instance: Instance, plan: WrittenPlan) -> WrittenPlan:
    """Match up the ids that differ only in spelling, or a flown flight would pass for a new one."""
    respelt = respelt_ids([row.id for row in plan.rows], {f.id for f in instance.flights})
    if not respelt:
        return plan
    text, name = next(iter(respelt.items()))
    more = f", and likewise {len(respelt) - 1:,} more" if len(respelt) > 1 else ""
    warn(plan.source, f"flight {shown(text)} was taken for the list's {shown(name)}{more}")
    return replace(plan, rows=[row._replace(id=respelt.get(row.id, row.id)) for row in plan.rows])
