"""Order landings and take-offs at the least cost of delay, and prove it.

The names in ``__all__`` are the whole public API. Importing them loads no solver.
"""

from runway_mip._files.frames import to_frame
from runway_mip._files.layouts import with_closure, with_layout
from runway_mip._files.reading import read, read_schedule
from runway_mip._files.wake.separation import with_separation
from runway_mip._files.writing import write
from runway_mip._open.api import build_model, solve_model
from runway_mip._problem.checker import Verdict, Violation, check
from runway_mip._problem.errors import InputError
from runway_mip._problem.flight import Flight
from runway_mip._problem.instance import Instance
from runway_mip._problem.layout import Between, Layout, Runway
from runway_mip._problem.rules import Fairness, Precedence, Rules
from runway_mip._problem.schedule import Schedule, Slot
from runway_mip._replanning.replay import Replay, replay
from runway_mip._replanning.step import replan
from runway_mip._reports.plot import plot
from runway_mip._solving.result import Interrupted, Move, Progress, Result
from runway_mip._solving.solve import solve
from runway_mip._studies.experiments.bench import bench
from runway_mip._studies.simulation.day import simulate
from runway_mip._version import __version__

__all__ = [
    "Between",
    "Fairness",
    "Flight",
    "InputError",
    "Instance",
    "Interrupted",
    "Layout",
    "Move",
    "Precedence",
    "Progress",
    "Replay",
    "Result",
    "Rules",
    "Runway",
    "Schedule",
    "Slot",
    "Verdict",
    "Violation",
    "__version__",
    "bench",
    "build_model",
    "check",
    "plot",
    "read",
    "read_schedule",
    "replan",
    "replay",
    "simulate",
    "solve",
    "solve_model",
    "to_frame",
    "with_closure",
    "with_layout",
    "with_separation",
    "write",
]
