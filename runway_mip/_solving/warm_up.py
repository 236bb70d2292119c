"""Compiles a method's kernels, or loads them from disk, before its clock starts."""

import functools
import logging
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

from numba.core import event

from runway_mip._arrays.problem import Problem
from runway_mip._compiling.kernel_cache import can_keep_kernels
from runway_mip._problem.flight import Flight
from runway_mip._problem.instance import Instance
from runway_mip._progress.options import Options
from runway_mip._progress.search import Search
from runway_mip._solving.arrays import to_problem
from runway_mip._solving.cores import usable_cores
from runway_mip._solving.methods import choose

_LOG = logging.getLogger("runway_mip")


@functools.cache
def warm_up(method: str) -> None:
    """Run each kernel that the method may need on a tiny instance, once in each process."""
    # `mip` explains an infeasible instance with the engines of `exact`.
    proves = method in ("exact", "mip")
    with _on_first_compile(_give_notice), ExitStack() as meanwhile:
        if proves and usable_cores() > 1:
            start = functools.partial(meanwhile.enter_context, _compiling_engines())
            meanwhile.enter_context(_on_first_compile(start))
        for heuristic in ("tabu", "anneal") if proves else (method,):
            choose(heuristic).run(Search(_tiny_problem(), Options(iterations=10)))
        if proves:
            # The second core began at the other end, so each finds the rest cached.
            warm_up_engines(backwards=True)


def warm_up_engines(*, backwards: bool = False) -> None:
    """Compile or load the engines of `exact`."""
    from runway_mip._exact.precompilation import PRECOMPILERS

    for precompile in reversed(PRECOMPILERS) if backwards else PRECOMPILERS:
        precompile(_tiny_problem())


def _tiny_problem() -> Problem:
    flights = tuple(Flight(str(i), (4.0 + i % 2, 5.0), duration=1.0 + i) for i in range(3))
    return to_problem(Instance(flights))


@functools.cache
def _give_notice() -> None:
    when = " on the first run only" if can_keep_kernels() else ""
    _LOG.warning("Compiling the solver, which takes up to a minute%s.", when)


@contextmanager
def _compiling_engines() -> Iterator[None]:
    """Fill the engines' cache on a second core. If that fails, this process compiles them."""
    code = f"import sys; sys.path = sys.argv[1:]; import {__name__} as me; me.warm_up_engines()"
    quiet = subprocess.DEVNULL
    with ExitStack() as until_it_ends:
        with suppress(OSError):
            command = [sys.executable, "-c", code, *map(str, sys.path)]
            if can_keep_kernels():
                helper = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)
                until_it_ends.enter_context(helper)
                until_it_ends.callback(helper.kill)
        yield


@contextmanager
def _on_first_compile(action: Callable[[], object]) -> Iterator[None]:
    """Act when compiling begins. Loading from the cache is not compiling."""
    pending = [action]

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            if pending:
                pending.pop()()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
