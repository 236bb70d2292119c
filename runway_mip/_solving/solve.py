"""The entry point."""

import math
from collections.abc import Callable, Iterable, Mapping
from os import PathLike, fspath

from runway_mip._problem.checker import check
from runway_mip._problem.errors import InputError, as_count, as_number, shown
from runway_mip._problem.instance import Instance, with_runways
from runway_mip._problem.schedule import Schedule, Slot
from runway_mip._progress.options import Options
from runway_mip._solving.cores import default_threads
from runway_mip._solving.methods import Choice, choose, solver_params
from runway_mip._solving.result import Progress, Result


def solve(
    instance: Instance,
    method: str = "exact",
    time_limit: float = 60.0,
    *,
    runways: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    iterations: int | None = None,
    initial: Iterable[Slot] | None = None,
    textbook: bool = False,
    on_progress: Callable[[Progress], None] | None = None,
    params: Mapping[str, object] | None = None,
    work_limit: float | None = None,
    solver: str | None = None,
    solver_options: Mapping[str, object] | None = None,
    solver_log: str | PathLike[str] | None = None,
) -> Result:
    """Schedule the instance's flights, and prove what the method can.

    Parameters
    ----------
    method
        ``exact``, ``mip``, ``tabu``, ``anneal``, ``thesis-tabu`` or ``fifo``. Parameters may follow
        in brackets, as in ``tabu[tenure=20]``.
    time_limit
        In seconds. It covers everything but compiling, which the first run does once.
    runways
        Replaces the instance's own number.
    seed
        Seeds the heuristics.
    threads
        The most cores to use: two by default, or one if that is all there is.
    iterations
        Stops a heuristic by count, so that a seed gives the same schedule on any machine.
    initial
        A schedule to start from. It must list every flight once, but may break rules.
    textbook
        Makes ``mip`` use the plain model, with no warm start and no tightening.
    on_progress
        Called when the cost or the bound improves, possibly from another thread.
    params
        The method's parameters, by name.
    work_limit
        Stops the run by counted work, in units of about a second of one core. A run that ends so,
        or by a proof or by ``iterations``, is the same each time. The ``work`` of a result that
        the time limit ended repeats that run.
    solver, solver_options, solver_log
        For ``mip``: any MIP solver that Pyomo can drive, its options, and a file for its log.

    Raises
    ------
    InputError
        If an argument is bad.
    Interrupted
        On Ctrl-C. It is a ``KeyboardInterrupt`` that holds the best result so far.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"solve needs an Instance, such as read() gives, not {shown(instance)}")
    choice = choose(method, params, solver_params(solver, solver_options))
    limits = check_options(
        choice, time_limit, seed, threads, iterations, textbook, work_limit, solver_log
    )
    if initial is not None and choice.name == "fifo":
        raise InputError("fifo follows the queue, so it cannot start from a schedule")
    if runways is not None:
        instance = with_runways(instance, runways)
    start_from = None if initial is None else complete_schedule(instance, initial)

    # This loads numba, which `import runway_mip` should not wait for.
    from runway_mip._solving.running import run_method

    return run_method(instance, choice, *limits, start_from, on_progress)


def check_options(
    choice: Choice,
    time_limit: float,
    seed: int,
    threads: int | None,
    iterations: int | None,
    textbook: bool,
    work_limit: float | None,
    solver_log: str | PathLike[str] | None = None,
) -> tuple[float, Options]:
    """Return the time limit and the other options of a solve, or raise if one is bad."""
    if textbook and choice.name != "mip":
        raise InputError(f"the textbook model belongs to the method mip, not to {choice.name}")
    if solver_log is not None and choice.name != "mip":
        raise InputError(f"a solver's log belongs to the method mip, not to {choice.name}")
    if not isinstance(solver_log, str | PathLike | None):
        raise InputError(f"solver_log must be a path, not {shown(solver_log)}")
    threads = default_threads() if threads is None else threads
    return as_limit(time_limit, "the time limit"), Options(
        seed=as_count(seed, "the seed", least=0),
        threads=as_count(threads, "threads", least=1, most=1024),
        iterations=None if iterations is None else as_count(iterations, "iterations", least=0),
        textbook=textbook,
        solver_log=None if solver_log is None else fspath(solver_log),
        work_limit=math.inf if work_limit is None else as_limit(work_limit, "the work limit"),
    )


def as_limit(value: float, what: str) -> float:
    """Return a limit on time or work, which may be infinite."""
    return value if value == math.inf else as_number(value, what, least=0)


def complete_schedule(instance: Instance, slots: Iterable[Slot]) -> Schedule:
    """Return an initial schedule, which may break rules but must place every flight once."""
    verdict = check(instance, slots)
    for violation in verdict.violations:
        if violation.rule in ("missing", "repeated", "unknown", "runway"):
            raise InputError(f"the initial schedule cannot be used: {violation.message}")
    return verdict.schedule
