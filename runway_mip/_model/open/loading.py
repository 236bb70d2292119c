"""Puts a solution into an open model's variables."""

import numpy as np
from pyomo.common.gc_manager import PauseGC

from runway_mip._arrays.problem import Floats, Plan
from runway_mip._model.extension.rows import LEADS, OWN
from runway_mip._model.open.building import blueprint_of
from runway_mip._model.open.reading import Reading
from runway_mip._model.variables import Model
from runway_mip._model.warm_start import set_leader, set_plan
from runway_mip._problem.schedule import Schedule


def load_solution(model: Model, reading: Reading, schedule: Schedule, values: Floats) -> None:
    """Load a checked schedule, and the values of the reading's columns that it leaves open."""
    blueprint, slot_of = blueprint_of(model), {slot.id: slot for slot in schedule}
    ours, slots = blueprint.variables, [slot_of[f.id] for f in blueprint.instance.flights]
    fixed = [(variable, variable.value) for variable in reading.variables if variable.fixed]
    runway = np.array([slot.runway - 1 for slot in slots], dtype=np.int64)
    with PauseGC():
        set_plan(ours, blueprint.form, Plan(runway, np.array([slot.start for slot in slots])))
    for i, slot in enumerate(slots):
        ours.start[i].set_value(slot.start, skip_validation=True)
        ours.cost[i].set_value(slot.cost, skip_validation=True)
    columns = reading.extension.columns
    for place, (variable, value) in enumerate(zip(reading.variables, values.tolist(), strict=True)):
        if columns.kind[place] == LEADS:
            set_leader(ours, columns.flight.item(place), columns.other.item(place), value)
        elif columns.kind[place] == OWN:
            exact = int(value) if columns.is_integer[place] else value
            variable.set_value(exact, skip_validation=True)
    for variable, value in fixed:
        variable.set_value(value, skip_validation=True)
