"""Constraints that are written out when something first reads them.

Saying for each of 125,000 pairs whether it shares a runway takes a million rows, and `solve_model`
reads none of them. Any other solver or writer finds an ordinary, complete model.
"""

from collections.abc import Callable, Iterable
from typing import Any

import pyomo.core as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.core.base.constraint import IndexedConstraint


class DeferredConstraint(IndexedConstraint):  # type: ignore[misc]
    """An indexed constraint whose rows come from `source(its parent block, its name)`."""

    _rows: dict[Any, Any]

    def __init__(self, source: Callable[[Any, str], Iterable[tuple[Any, Any]]]) -> None:
        self._source, self._is_due = source, False
        self._written: list[tuple[Any, Any]] = []
        super().__init__(pyo.Any)

    def construct(self, data: object = None) -> None:
        """Pyomo calls this when the constraint joins a block."""
        super().construct(data)
        self._is_due = True

    # Every way in which Pyomo reads an indexed component goes through its dictionary `_data`.
    @property
    def _data(self) -> dict[Any, Any]:
        if self.__dict__.get("_is_due"):
            self._is_due = False
            try:
                with PauseGC():
                    for index, row in self._source(self.parent_block(), self.local_name):
                        self[index] = row
                    self._written = [(row, row.expr) for row in self._rows.values()]
            except BaseException:
                self._rows, self._is_due = {}, True
                raise
        return self._rows

    @_data.setter
    def _data(self, rows: dict[Any, Any]) -> None:
        self._rows = rows

    @property
    def is_intact(self) -> bool:
        """Whether no row has been added, removed, changed or deactivated."""
        is_same = all(row.active and row.expr is expr for row, expr in self._written)
        return bool(self.active and is_same and len(self._rows) == len(self._written))
