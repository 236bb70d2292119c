"""Compiles a method's kernels, or loads them from disk, before its clock starts."""

import functools
import logging

from numba.core import event

from runway_mip._problem.flight import Flight
from runway_mip._problem.instance import Instance
from runway_mip._search.search import Options, Search
from runway_mip._solving.arrays import to_problem
from runway_mip._solving.methods import METHODS

_LOG = logging.getLogger("runway_mip")


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Says once that compiling has begun. Loading from the cache raises no such event."""

    given = False

    def on_start(self, _: object) -> None:
        if not _CompileNotice.given:
            _CompileNotice.given = True
            _LOG.warning("Compiling the solver, which takes up to 30 s on the first run only.")

    def on_end(self, _: object) -> None:
        pass


@functools.cache
def warm_up(method: str) -> None:
    """Run each kernel that the method may need on a tiny instance, once in each process."""
    flights = tuple(Flight(str(i), (4.0 + i % 2, 5.0), duration=1.0 + i) for i in range(3))
    problem = to_problem(Instance(flights))
    # `mip` explains an infeasible instance with the engines of `exact`.
    proves = method in ("exact", "mip")
    with event.install_listener("numba:compile", _CompileNotice()):
        for heuristic in ("tabu", "anneal") if proves else (method,):
            METHODS[heuristic](Search(problem, Options(iterations=10)))
        if proves:
            from runway_mip._exact.rehearsal import rehearse

            rehearse(problem)
