"""The rows of the stored cases, as a user would write them."""

import pyomo.environ as pyo


def add_rows(model, rows):
    model.rows = pyo.ConstraintList()
    start, leads, add = model.start, model.leads, model.rows.add
    for number, (kind, *words) in enumerate(rows):
        if kind == "pause":
            _add_pause(model, f"pause{number}", *words)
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


def _add_pause(model, name, earliest, latest, length):
    model.add_component(name, pause := pyo.Block())
    pause.begins = pyo.Var(bounds=(earliest, latest))
    pause.waits = pyo.Var(model.start.index_set(), within=pyo.Binary)
    pause.rows = pyo.ConstraintList()
    for flight, start in model.start.items():
        pause.rows.add(start <= pause.begins + 1e4 * pause.waits[flight])
        pause.rows.add(start >= pause.begins + length - 1e4 * (1 - pause.waits[flight]))
