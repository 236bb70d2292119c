"""Rows that a user might add to the open model, each written as a list of words and numbers.

| Row | Meaning |
| --- | --- |
| `after A B G` | B starts at least G after A. |
| `within A B G` | Their starts differ by at most G. |
| `not-before A T` | A starts at T or later. |
| `on-runway A R`, `together A B`, `apart A B` | A is on runway R; they share one; they do not. |
| `pause LO HI G` | For some T from LO to HI, no flight starts strictly between T and T + G. |
| `cap K G` | On one runway, at most K flights start in any span of G. |
"""

from collections.abc import Sequence
from itertools import product
from typing import Any

import pyomo.environ as pyo

Words = Sequence[Any]


def add_rows(model: Any, rows: Sequence[Words]) -> Any:
    """Add the rows to an open model, and return it."""
    model.rows = pyo.ConstraintList()
    start, leads, add = model.start, model.leads, model.rows.add
    for number, (kind, *words) in enumerate(rows):
        if kind == "pause":
            _add_pause(model, f"pause{number}", *words)
        elif kind == "cap":
            _add_cap(model, *words)
        elif kind == "not-before":
            add(start[words[0]] >= words[1])
        elif kind == "on-runway":
            add(model.uses[tuple(words)] == 1)
        elif kind in ("together", "apart"):
            add(leads[tuple(words)] + leads[tuple(words[::-1])] == int(kind == "together"))
        else:
            first, second, gap = words
            apart = start[second] - start[first]
            add(apart >= gap if kind == "after" else (-gap, apart, gap))
    return model


def _add_cap(model: Any, most: int, span: float) -> None:
    """Give each flight a place in the order. Rows on every chain of `leads` would bound nothing."""
    start, add, places = model.start, model.rows.add, range(len(model.start))
    first, last = min(one.lb for one in start.values()), max(one.ub for one in start.values())
    model.moment = moment = pyo.Var(places, bounds=(first, last))
    model.takes = takes = pyo.Var(list(start), places, within=pyo.Binary)
    add(sum(start.values()) == sum(moment.values()))
    for place, flight in zip(places, start, strict=True):
        add(sum(takes[:, place]) == 1)
        add(sum(takes[flight, :]) == 1)
        add(moment[place] >= sum(start[one].lb * takes[one, place] for one in start))
        add(start[flight] >= sum((first + k // most * span) * takes[flight, k] for k in places))
        for back, gap in (1, 0), (most, span):
            if place >= back:
                add(moment[place] >= moment[place - back] + gap)
        for one, sign in product(start, (1, -1)):
            add(sign * (start[one] - moment[place]) <= (last - first) * (1 - takes[one, place]))


def _add_pause(model: Any, name: str, earliest: float, latest: float, length: float) -> None:
    model.add_component(name, pause := pyo.Block())
    pause.begins = pyo.Var(bounds=(earliest, latest))
    pause.waits = pyo.Var(list(model.start), within=pyo.Binary)
    pause.rows = pyo.ConstraintList()
    for flight, start in model.start.items():
        waits, back = pause.waits[flight], latest + length - start.lb
        pause.rows.add(start <= pause.begins + max(0, start.ub - earliest) * waits)
        pause.rows.add(start >= pause.begins + length - max(0, back) * (1 - waits))
