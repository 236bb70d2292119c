"""Writes an instance's model for another solver: tightened, or open with any added rows."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from runway_mip._arrays.problem import Problem
from runway_mip._model.export import (
    NO_START,
    refuse_too_large,
    time_notes,
    write_model,
)
from runway_mip._model.extension.rows import Mentions
from runway_mip._model.files import write_file, write_start
from runway_mip._model.formulation import Formulation
from runway_mip._model.open.building import blueprint_of, build_open_model, open_formulation
from runway_mip._model.open.moving import load_start, move_additions
from runway_mip._model.open.reading import Reading, read_additions
from runway_mip._open.api import solve_model
from runway_mip._open.building import in_own_money
from runway_mip._open.horizon import within
from runway_mip._problem.errors import InputError, shown
from runway_mip._problem.instance import Instance
from runway_mip._problem.schedule import Schedule
from runway_mip._solving.arrays import local_origin, to_plan, to_problem
from runway_mip._solving.warm_up import warm_up

# Past this, a file leaves out the pairs whose order the limits settle.
_MOST_ROWS_WITH_ALL_PAIRS = 100_000
_START_WORK = 5.0


def export_tightened(instance: Instance, path: Path, start_path: Path | None) -> None:
    """Write the model as a short tabu search narrows it."""
    warm_up("tabu")
    ids, origin = [flight.id for flight in instance.flights], _origin_text(instance)
    write_model(to_problem(instance), ids, path, origin=origin, start_path=start_path)


def export_open(model: Any, path: Path, start_path: Path | None) -> None:
    """Write an open model, with starts from the local origin. The model is used up."""
    blueprint, reading = blueprint_of(model), read_additions(model)
    instance, origin = blueprint.instance, local_origin(blueprint.instance)
    if reading.false_row is not None:
        raise InputError(f"the row {shown(reading.false_row)} has no free variable, and is false")
    start = None if start_path is None else _start(model)
    horizon = blueprint.horizon - origin
    form = _formulation(within(in_own_money(instance), horizon), reading)
    refuse_too_large(form)
    local = build_open_model(replace(blueprint, form=form), [0.0] * form.problem.size, None)
    move_additions(model, reading, local, origin)
    notes = [
        "This is the open model: it holds every schedule up to the horizon. Rows may be added."
    ]
    if not (form.mentions.pairs | np.eye(form.problem.size, dtype=bool)).all():
        notes.append(
            "It has leads only for flights that could come close. For others use --extend."
        )
    notes += time_notes(_origin_text(instance), horizon)
    if not blueprint.is_given:
        notes.append("If added rows could hold a flight that long, export with a later --horizon.")
    variables = write_file(local, [flight.id for flight in instance.flights], path, notes)
    if start is not None and start_path is not None:
        load_start(local, reading, to_plan(instance, start))
        write_start(local, variables, start_path)


def _formulation(problem: Problem, reading: Reading) -> Formulation:
    form = open_formulation(problem)
    if form.rows <= _MOST_ROWS_WITH_ALL_PAIRS:
        return form
    nothing = np.zeros_like(form.mentions.pairs)
    mentions: Mentions = form.mentions._replace(pairs=nothing)
    pairs = open_formulation(problem, mentions).pairs
    is_near = pairs.meetings[0].undecided | pairs.settled | pairs.settled.T
    asked = is_near | reading.extension.mentions(problem).pairs
    return open_formulation(problem, mentions._replace(pairs=asked))


def _start(model: Any) -> Schedule:
    """Return a schedule that keeps the added rows, and leave it in the model's variables."""
    result = solve_model(model, np.inf, threads=1, work_limit=_START_WORK)
    if result.schedule is None:
        raise InputError(NO_START)
    return result.schedule


def _origin_text(instance: Instance) -> str:
    origin, clock = local_origin(instance), instance.clock
    moment = "" if clock is None else f" ({clock.show(origin, instance.time_unit)})"
    if clock is not None and clock.origin is not None:
        moment = f" ({clock.show_dated(origin, instance.time_unit)})"
    return f"the instance's time {origin:.15g}{moment}, in {instance.time_unit}"
