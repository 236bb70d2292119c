"""The textbook model, exported and handed to HiGHS with its own defaults.

``solve(method="mip", textbook=True)`` would be no fair peer: it leaves a large model to the
heuristics, and it turns off the parts of HiGHS that only a model with no warm start needs.
"""

import math
import tempfile
import time
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from benchmarks.peers import Answer
from runway_mip import Instance, Schedule
from runway_mip._arrays.problem import Plan
from runway_mip._model.export import write_model
from runway_mip._solving.arrays import to_problem, to_schedule

# The default gap of 1e-4 is looser than what we call optimal.
OPTIONS = {"output_flag": False, "mip_rel_gap": 1e-6}


def solve(instance: Instance, time_limit: float, threads: int) -> Answer:
    """Export the model and solve it."""
    highs = highspy.Highs()
    for name, value in {**OPTIONS, "threads": threads}.items():
        highs.setOptionValue(name, value)
    with tempfile.TemporaryDirectory() as folder:
        path, names = Path(folder, "model.mps"), [f"f{i}" for i in range(len(instance.flights))]
        write_model(to_problem(instance), names, path, textbook=True)
        highs.readModel(str(path))

    highs.setOptionValue("time_limit", time_limit)
    began = time.monotonic()
    highs.run()
    seconds = time.monotonic() - began
    ending, info = highs.getModelStatus(), highs.getInfo()
    if ending == highspy.HighsModelStatus.kInfeasible:
        return Answer("infeasible", seconds)
    bound = max(0.0, info.mip_dual_bound)
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return Answer("unknown", seconds, bound)
    _retime(highs)
    status = "optimal" if ending == highspy.HighsModelStatus.kOptimal else "feasible"
    return Answer(
        status, seconds, bound, highs.getObjectiveValue(), _schedule(highs, instance).slots
    )


def _retime(highs: Any) -> None:
    """Round the binaries and solve for the rest, since a tolerance times M can break a rule."""
    kinds = highs.getLp().integrality_
    binaries = np.flatnonzero([kind != highspy.HighsVarType.kContinuous for kind in kinds])
    rounded = np.array(highs.getSolution().col_value)[binaries].round()
    highs.changeColsBounds(len(binaries), binaries, rounded, rounded)
    highs.changeColsIntegrality(len(binaries), binaries, np.zeros(len(binaries), np.uint8))
    highs.setOptionValue("time_limit", math.inf)
    highs.run()


def _schedule(highs: Any, instance: Instance) -> Schedule:
    values = dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True))
    flights, runways = range(len(instance.flights)), range(1, instance.runways + 1)
    # A model of one runway has no binaries for it.
    uses = [[values.get(f"uses.f{i}.r{runway}", 0.0) for runway in runways] for i in flights]
    starts = np.array([values[f"start.f{i}"] for i in flights])
    return to_schedule(instance, Plan(runway=np.argmax(uses, axis=1), start=starts))
