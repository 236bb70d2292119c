"""The table of methods. Each imports its solver when it runs, so that start-up stays quick."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from runway_mip._problem.errors import InputError, shown

if TYPE_CHECKING:
    from runway_mip._progress.search import Search

Method = Callable[["Search"], None]


def _exact(search: Search) -> None:
    from runway_mip._exact.driver import solve_exactly

    solve_exactly(search)


def _mip(search: Search) -> None:
    from runway_mip._model.method import solve_mip

    solve_mip(search)


def _tabu(search: Search) -> None:
    from runway_mip._reductions.segregation import segregate
    from runway_mip_heuristics.local_search.tabu import tabu_search

    segregate(search)
    search.offer(tabu_search(search.problem, search.control(), search.plan or search.attempt))


def _anneal(search: Search) -> None:
    from runway_mip._reductions.segregation import segregate
    from runway_mip_heuristics.local_search.annealing import anneal

    segregate(search)
    search.offer(anneal(search.problem, search.control(), search.plan or search.attempt))


def _thesis_tabu(search: Search) -> None:
    from runway_mip_heuristics.local_search.thesis_tabu import thesis_tabu

    search.offer(thesis_tabu(search.problem, search.control(), search.plan or search.attempt))


def _fifo(search: Search) -> None:
    from runway_mip_heuristics.construction.fifo import fifo

    search.offer(fifo(search.problem))


METHODS: dict[str, Method] = {
    "exact": _exact,
    "mip": _mip,
    "tabu": _tabu,
    "anneal": _anneal,
    "thesis-tabu": _thesis_tabu,
    "fifo": _fifo,
}


def find_method(name: str) -> Method:
    """Return the method of that name, or raise an error that lists them all."""
    if not isinstance(name, str) or name not in METHODS:
        raise InputError(f"unknown method {shown(name)}: choose from {', '.join(METHODS)}")
    return METHODS[name]
