"""When each flight starts, and on which runway."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import KW_ONLY, dataclass, field
from numbers import Real
from typing import Any

from runway_mip._problem.errors import InputError, as_count, as_number, as_text, shown


@dataclass(frozen=True)
class Slot:
    """One flight's runway (from 1) and start.

    The checker fills in ``finish``, ``deviation``, ``cost`` and, under a layout, ``runway_name``.
    It never reads them. ``origin`` is the date-time that ``start`` counts from, if its list had
    dates. It keeps the slot at its moment when it is used with another list.
    """

    id: str
    runway: int
    start: float
    _: KW_ONLY
    finish: float | None = None
    deviation: float | None = None
    cost: float | None = None
    runway_name: str | None = None
    origin: str | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        as_text(self.id, "a flight's id")
        try:
            # A runway that does not exist makes a broken schedule, for the checker to report.
            object.__setattr__(self, "runway", as_count(self.runway, "runway", least=-(2**63)))
            object.__setattr__(self, "start", as_number(self.start, "start", largest=1e15))
            for name in ("finish", "deviation", "cost"):
                # A NumPy number would be written to a file by its repr.
                value = getattr(self, name)
                if value is not None and type(value) is not float and isinstance(value, Real):
                    object.__setattr__(self, name, float(value))
        except InputError as error:
            raise InputError(f"flight {shown(self.id)}: {error}") from None


@dataclass(frozen=True)
class Schedule:
    """A sequence of slots. It may be broken: ``check`` tells."""

    slots: tuple[Slot, ...]
    # Of one that was read without an instance: reads its file's rows again, against one.
    _read_against: Callable[[Any], "Schedule"] | None = field(
        default=None, init=False, compare=False
    )

    def __post_init__(self) -> None:
        slots = tuple(self.slots) if isinstance(self.slots, Iterable) else (self.slots,)
        for slot in slots:
            if not isinstance(slot, Slot):
                raise InputError(f"a schedule is made of Slots, not {shown(slot)}")
        object.__setattr__(self, "slots", slots)

    def __iter__(self) -> Iterator[Slot]:
        return iter(self.slots)

    def __len__(self) -> int:
        return len(self.slots)

    def __getitem__(self, index: int) -> Slot:
        return self.slots[index]

    def __repr__(self) -> str:
        return f"<Schedule of {len(self.slots)} flights>"
