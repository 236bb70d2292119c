"""Matches the plan that is re-planned from to a list that may have changed since.

A flight that is not matched passes for a new one, and would fly again if it has flown.
"""

from collections import Counter
from collections.abc import Iterable

from runway_mip._files.names import without_row_number
from runway_mip._files.plans.starts import far_start
from runway_mip._files.text.messages import warn
from runway_mip._problem.errors import InputError, shown
from runway_mip._problem.instance import Instance
from runway_mip._problem.layout import runway_names
from runway_mip._problem.rebasing import origin_of, rebased
from runway_mip._problem.schedule import Slot

_SOURCE = "the old schedule"
_ROW_NUMBERS = "row numbers cannot name flights across lists, so give --column id=HEADER, without #"


def old_slots(instance: Instance, schedule: Iterable[Slot]) -> dict[str, Slot]:
    """Return the slots of the flights that the list still has, on its clock."""
    slots = rebased(instance, schedule)
    old = Counter(slot.id for slot in slots)
    for name, times in old.items():
        if times > 1:
            raise InputError(f"{_SOURCE} lists flight {shown(name)} {times} times")
    new = {flight.id for flight in instance.flights}
    if instance.row_ids and old:
        _refuse_renumbered(set(old), new)
    kept = {slot.id: slot for slot in slots if slot.id in new}
    if old and new and not kept:
        ids = f"it has {shown(slots[0].id)}, and the list {shown(instance.flights[0].id)}"
        warn(_SOURCE, f"none of its flights is in the list, so all are planned afresh: {ids}")
    _doubt_places(instance, kept)
    return kept


def _refuse_renumbered(old: set[str], new: set[str]) -> None:
    """Raise if a flight seems to be cancelled and new at once, under another row's number."""
    gone = {without_row_number(name): name for name in sorted(old - new, reverse=True)}
    for name in sorted(new - old):
        if was := gone.get(without_row_number(name)):
            raise InputError(
                f"{_SOURCE} has flight {shown(was)} and the list {shown(name)}: {_ROW_NUMBERS}"
            )
    # Nothing in an id that is only a number shows whether the rows have moved.
    if all(name.isdecimal() for name in new):
        if old != new:
            raise InputError(f"the list has other rows than {_SOURCE}: {_ROW_NUMBERS}")
        warn(_SOURCE, f"its rows were taken to be the list's: {_ROW_NUMBERS}")


def _doubt_places(instance: Instance, slots: dict[str, Slot]) -> None:
    """Warn of what the reader of a file would, in slots that a program has made."""
    bare = {name: slot.start for name, slot in slots.items() if slot.origin is None}
    if origin_of(instance) and (doubt := far_start(instance, bare)):
        warn(_SOURCE, doubt)
    names = runway_names(instance.layout)
    for slot in slots.values():
        if slot.runway_name and names.get(slot.runway, slot.runway_name) != slot.runway_name:
            has = f"flight {shown(slot.id)} has runway_name {shown(slot.runway_name)}"
            now = f"runway {slot.runway} is {shown(names[slot.runway])}"
            warn(_SOURCE, f"{has}, but {now}: the numbers were used")
            return
