"""The entry points. They load neither Pyomo nor numba until they are called."""

from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from typing import Any

from runway_mip._files.moments import parse_time
from runway_mip._problem.errors import InputError, shown
from runway_mip._problem.instance import Instance
from runway_mip._problem.schedule import Slot
from runway_mip._solving.methods import Choice, choose, solver_params
from runway_mip._solving.result import Progress, Result
from runway_mip._solving.solve import check_options, complete_schedule


def build_model(instance: Instance, horizon: float | str | None = None) -> Any:
    """Return the instance as a Pyomo ``ConcreteModel``, to change and give to ``solve_model``.

    Every schedule that passes the checker, with no start past the horizon, is a solution. The
    variables are ``start[id]``, ``cost[id]``, ``uses[id, runway]`` and ``leads[id, id]``, and the
    objective is ``objective``.

    Parameters
    ----------
    horizon
        The latest start, as a number or written as the instance's times are. If it is given, it is
        part of the problem. The default is generous, and never the ground of a proof.

    Raises
    ------
    InputError
        If an argument is bad, or there are more than 1,000 flights.
    """
    if not isinstance(instance, Instance):
        raise InputError(
            f"build_model needs an Instance, such as read() gives, not {shown(instance)}"
        )
    last_start = None if horizon is None else parse_time(instance, horizon, "the horizon")

    from runway_mip._open.building import open_model

    return open_model(instance, last_start)


def solve_model(
    model: Any,
    time_limit: float = 60.0,
    *,
    method: str = "exact",
    solver: str | None = None,
    solver_options: Mapping[str, object] | None = None,
    solver_log: str | PathLike[str] | None = None,
    params: Mapping[str, object] | None = None,
    textbook: bool = False,
    seed: int = 0,
    threads: int | None = None,
    initial: Iterable[Slot] | None = None,
    work_limit: float | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Solve a model from ``build_model``, with whatever has been added to it.

    The result keeps the added rows and passes the checker. Its ``cost`` is the active objective's
    value, and the model's variables hold the solution. The keywords are those of ``solve``.

    Parameters
    ----------
    method
        ``exact`` or ``mip``: what solves the blocks that no added row touches.
    params
        Those of ``mip``, whichever the method.
    textbook
        Gives the solver the whole model, with no aid.

    Raises
    ------
    InputError
        If an argument is bad, a row is not linear, or one of the model's own rows was changed.
    Interrupted
        On Ctrl-C. It is a ``KeyboardInterrupt`` that holds the best result so far.
    """
    choice = choose_for_model(method, params, solver_params(solver, solver_options))
    limits = check_options(
        choice._replace(name="mip"),
        time_limit,
        seed,
        threads,
        None,
        textbook,
        work_limit,
        solver_log,
    )

    from runway_mip._model.open.building import blueprint_of
    from runway_mip._open.running import run_model

    instance = blueprint_of(model).instance
    start_from = None if initial is None else complete_schedule(instance, initial)
    return run_model(model, choice, *limits, start_from, on_progress)


def choose_for_model(
    method: str,
    params: Mapping[str, object] | None = None,
    further: Iterable[tuple[str, object]] = (),
) -> Choice:
    """Return `exact` or `mip`, either with the parameters of `mip`."""
    name, bracket, in_label = method.partition("[") if isinstance(method, str) else ("", "", "")
    if name not in ("exact", "mip"):
        raise InputError(f"the open model is solved by exact or mip, not by {shown(method)}")
    choice = choose(f"mip{bracket}{in_label}", params, further)
    return choice._replace(name=name, label=name + choice.label.removeprefix("mip"))
