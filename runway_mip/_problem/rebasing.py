"""Counts a schedule's starts from an instance's time 0, whichever list it was made for."""

from collections.abc import Iterable
from dataclasses import replace
from typing import cast

from runway_mip._problem.clock import SECONDS_IN, as_origin
from runway_mip._problem.errors import shown
from runway_mip._problem.instance import Instance
from runway_mip._problem.schedule import Schedule, Slot


def origin_of(instance: Instance) -> str | None:
    """Return the date-time of the instance's time 0, if it has dates."""
    return instance.clock.origin if instance.clock else None


def rebased(instance: Instance, schedule: Iterable[Slot]) -> tuple[Slot, ...]:
    """Return the slots, at the same moments, on the instance's clock."""
    if isinstance(schedule, Schedule) and schedule._read_against:
        return schedule._read_against(instance).slots
    slots = Schedule(cast("tuple[Slot, ...]", schedule)).slots
    clock, unit = instance.clock, SECONDS_IN[instance.time_unit]
    if clock is None or clock.origin is None:
        return slots

    def moved(slot: Slot) -> Slot:
        if slot.origin is None:
            seconds = clock.seconds_to_unix(slot.start, f"the start of flight {shown(slot.id)}")
            if seconds is None:
                return slot
            start = seconds / unit
        else:
            start = slot.start + clock.seconds_to(as_origin(slot.origin), "the schedule") / unit
        finish = None if slot.finish is None else slot.finish + (start - slot.start)
        return replace(slot, start=start, finish=finish, origin=clock.origin)

    return tuple(slot if slot.origin == clock.origin else moved(slot) for slot in slots)
