"""The entry point."""

from collections.abc import Callable, Iterable

from runway_mip._problem.checker import check
from runway_mip._problem.errors import InputError, as_count, as_number, shown
from runway_mip._problem.instance import Instance, with_runways
from runway_mip._problem.schedule import Schedule, Slot
from runway_mip._solving.cores import default_threads
from runway_mip._solving.methods import find_method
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
) -> Result:
    """Schedule the instance's flights, and prove what the method can.

    Parameters
    ----------
    method
        ``exact``, ``mip``, ``tabu``, ``anneal``, ``thesis-tabu`` or ``fifo``.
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

    Raises
    ------
    InputError
        If an argument is bad.
    Interrupted
        On Ctrl-C. It is a ``KeyboardInterrupt`` that holds the best result so far.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"solve needs an Instance, such as read() gives, not {shown(instance)}")
    time_limit, seed, threads, iterations = check_options(
        method, time_limit, seed, threads, iterations, textbook
    )
    if initial is not None and method == "fifo":
        raise InputError("fifo follows the queue, so it cannot start from a schedule")
    if runways is not None:
        instance = with_runways(instance, runways)
    start_from = None if initial is None else _complete_schedule(instance, initial)

    # These load numba, which `import runway_mip` should not wait for.
    from runway_mip._progress.search import Options
    from runway_mip._solving.running import run_method

    options = Options(seed=seed, threads=threads, iterations=iterations, textbook=textbook)
    return run_method(instance, method, time_limit, options, start_from, on_progress)


def check_options(
    method: str,
    time_limit: float,
    seed: int,
    threads: int | None,
    iterations: int | None,
    textbook: bool,
) -> tuple[float, int, int, int | None]:
    """Return the time limit, seed, threads and iterations of a solve, or raise if one is bad."""
    find_method(method)
    if textbook and method != "mip":
        raise InputError(f"the textbook model belongs to the method mip, not to {method}")
    if time_limit != float("inf"):
        time_limit = as_number(time_limit, "the time limit", least=0)
    seed = as_count(seed, "the seed", least=0)
    threads = default_threads() if threads is None else threads
    threads = as_count(threads, "threads", least=1, most=1024)
    if iterations is not None:
        iterations = as_count(iterations, "iterations", least=0)
    return time_limit, seed, threads, iterations


def _complete_schedule(instance: Instance, slots: Iterable[Slot]) -> Schedule:
    verdict = check(instance, slots)
    for violation in verdict.violations:
        if violation.rule in ("missing", "repeated", "unknown", "runway"):
            raise InputError(f"the initial schedule cannot be used: {violation.message}")
    return verdict.schedule
