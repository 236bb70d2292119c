"""Tells which runway each row of a schedule is on, by number or by name."""

from functools import partial
from typing import Any

from runway_mip._files.names import Runways
from runway_mip._files.plans.rows import PlanRow, WrittenPlan
from runway_mip._files.tables.numbers import parse_number
from runway_mip._files.tables.table import cell_text
from runway_mip._files.tables.times import is_padded
from runway_mip._files.text.messages import located, warn
from runway_mip._problem.errors import InputError, shown
from runway_mip._problem.instance import Instance


def runway_numbers(plan: WrittenPlan, instance: Instance | None) -> list[Any]:
    """Return each row's runway from 1. One that does not exist is left for the checker."""
    column = _Column(plan, Runways(instance.layout)) if instance and instance.layout else None
    numbers: list[Any] = []
    for row in plan.rows:
        with located(row.place):
            if "runway" in row.cells or "runway_name" in row.cells:
                numbers.append(column.number(row) if column else _plain_number(row, plan.decimal))
            elif instance is not None and instance.runways == 1:
                numbers.append(1)
            else:
                raise InputError("runway is blank")
    return numbers


def _plain_number(row: PlanRow, decimal: str) -> float:
    number = parse_number(row.cells.get("runway", ""), decimal)
    if number is None:
        given = row.cells.get("runway", row.cells.get("runway_name"))
        raise InputError(
            f"runway must be a number from 1, not {shown(given)}: "
            "a name needs an instance with a layout"
        )
    return number


class _Column:
    """A column of runways under a layout. Cells with one reading settle those with two."""

    def __init__(self, plan: WrittenPlan, runways: Runways) -> None:
        self.plan, self.runways, self.has_warned = plan, runways, False
        cells = {row.cells["runway"] for row in plan.rows if "runway" in row.cells}
        # Beside 01, which is no runway's name, 02 may be a number too.
        may_pad = any(is_padded(cell) and runways.by_number(cell, plan.decimal) for cell in cells)
        number_of = partial(runways.by_number, decimal=plan.decimal, may_pad=may_pad)
        self.readings = {c: (runways.by_name(cell_text(c)), number_of(c)) for c in cells}
        self.has_names = any(name and not number for name, number in self.readings.values())
        self.has_numbers = any(number and not name for name, number in self.readings.values())

    def number(self, row: PlanRow) -> float:
        beside = cell_text(row.cells.get("runway_name", ""))
        if (cell := row.cells.get("runway")) is None:
            return self.runways.by_name(beside) or self.runways.named(beside)
        text, (name, number) = cell_text(cell), self.readings[cell]
        if name and number and name != number:
            is_name = self.has_names and not self.has_numbers
            if beside:
                is_name = self.runways.by_name(beside) == name
            elif self.has_names == self.has_numbers:
                self._doubt(cell, self.runways.doubt(text, name, number))
            found = name if is_name else number
        elif name or number:
            found = name or number or 0
        else:
            stray = parse_number(cell, self.plan.decimal)
            return self.runways.named(text) if stray is None else stray
        if beside and self.runways.by_name(beside) != found:
            self._warn(
                f"flight {shown(row.id)} has runway_name {shown(beside)}, but runway {text} is "
                f"{shown(self.runways.names[found - 1])}: the numbers were used; "
                "remove them to go by the names"
            )
        return found

    def _doubt(self, cell: object, doubt: str) -> None:
        if not self.plan.is_json or isinstance(cell, str):
            raise InputError(f"{doubt}: give the runways by name, under runway_name")
        self._warn(f"{doubt}: it was taken as a number, since names go under runway_name")

    def _warn(self, notice: str) -> None:
        if not self.has_warned:
            self.has_warned = True
            warn(self.plan.source, notice)
