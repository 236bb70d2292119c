"""The table of methods. Each imports its solver when it runs, so that start-up stays quick."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from runway_mip._exact.parameters import ExactParameters
from runway_mip._model.parameters import MipParameters
from runway_mip._problem.errors import InputError, shown
from runway_mip._solving.parameters import label_of, parse_label, read_values, split_labels
from runway_mip_heuristics.parameters import AnnealParameters, TabuParameters, ThesisTabuParameters

if TYPE_CHECKING:
    from runway_mip._progress.search import Search

__all__ = ["METHODS", "Choice", "choose", "split_labels"]


@dataclass(frozen=True)
class FifoParameters:
    """``fifo`` has none."""


class Method(NamedTuple):
    """`run(search, parameters)`, and the dataclass of those."""

    run: Callable[[Search, Any], None]
    parameters: type


class Choice(NamedTuple):
    """A method with its parameters, and the label that says both."""

    name: str
    label: str
    parameters: Any

    def run(self, search: Search) -> None:
        """Run it. It reports through the search."""
        METHODS[self.name].run(search, self.parameters)


def _exact(search: Search, parameters: ExactParameters) -> None:
    from runway_mip._exact.driver import solve_exactly

    solve_exactly(search, parameters)


def _mip(search: Search, parameters: MipParameters) -> None:
    from runway_mip._model.method import solve_mip

    solve_mip(search, parameters)


def _tabu(search: Search, parameters: TabuParameters) -> None:
    from runway_mip_heuristics.local_search.tabu import tabu_search

    _search_locally(search, tabu_search, parameters)


def _anneal(search: Search, parameters: AnnealParameters) -> None:
    from runway_mip_heuristics.local_search.annealing import anneal

    _search_locally(search, anneal, parameters)


def _search_locally(search: Search, improve: Callable[..., Any], parameters: object) -> None:
    from runway_mip._decomposition.frame import with_exact_sums
    from runway_mip._reductions.segregation import segregate

    segregate(search)
    problem, start = with_exact_sums(search.problem), search.plan or search.attempt
    search.offer(improve(problem, search.control(), start, parameters))


def _thesis_tabu(search: Search, parameters: ThesisTabuParameters) -> None:
    from runway_mip._objectives.trial import with_overrun_as_delay
    from runway_mip_heuristics.local_search.thesis_tabu import thesis_tabu

    start = search.plan or search.attempt
    search.offer(
        thesis_tabu(with_overrun_as_delay(search.problem), search.control(), start, parameters)
    )


def _fifo(search: Search, parameters: FifoParameters) -> None:
    from runway_mip_heuristics.construction.fifo import fifo

    search.offer(fifo(search.problem))


METHODS = {
    "exact": Method(_exact, ExactParameters),
    "mip": Method(_mip, MipParameters),
    "tabu": Method(_tabu, TabuParameters),
    "anneal": Method(_anneal, AnnealParameters),
    "thesis-tabu": Method(_thesis_tabu, ThesisTabuParameters),
    "fifo": Method(_fifo, FifoParameters),
}


def solver_params(solver: object, options: object) -> list[tuple[str, object]]:
    """Return a solver and its options, where they are given, as parameters of `mip`."""
    if not isinstance(options, Mapping | None):
        raise InputError(f"solver_options must map names to values, not {shown(options)}")
    listed = [f"{name}={value}" for name, value in (options or {}).items()]
    given = {"solver": solver, "solver_options": listed or None}
    return [(name, value) for name, value in given.items() if value is not None]


def choose(
    method: str,
    params: Mapping[str, object] | None = None,
    further: Iterable[tuple[str, object]] = (),
) -> Choice:
    """Return the method that a name or a label stands for, with any further parameters."""
    name, in_label = parse_label(method) if isinstance(method, str) else ("", [])
    if name not in METHODS:
        raise InputError(f"unknown method {shown(method)}: choose from {', '.join(METHODS)}")
    if not isinstance(params, Mapping | None):
        raise InputError(f"params must map names to values, not {shown(params)}")
    kind, further = METHODS[name].parameters, list(further)
    if name != "mip" and any(spelt in ("solver", "solver_options") for spelt, _ in further):
        raise InputError(f"a solver and its options belong to the method mip, not to {name}")
    values = read_values(name, kind, [*in_label, *further, *(params or {}).items()])
    return Choice(name, label_of(name, values), kind(**values))
