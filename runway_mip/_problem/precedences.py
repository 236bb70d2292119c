"""The orders between flights that the rules impose, by position in the flight list."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import accumulate

from runway_mip._problem.errors import InputError, shown
from runway_mip._problem.flight import Flight
from runway_mip._problem.rules import Rules

MOST_PRECEDENCES = 2_000_000


def precedence_arcs(flights: Sequence[Flight], rules: Rules) -> dict[tuple[int, int], float]:
    """Return the least gap from start to start of each ordered pair ``(before, after)``.

    Orders of the windows that follow from other such orders are left out.
    """
    position = {flight.id: index for index, flight in enumerate(flights)}
    arcs: dict[tuple[int, int], float] = {}
    for precedence in rules.precedences:
        for name in (precedence.before, precedence.after):
            if name not in position:
                raise InputError(f"a precedence names flight {shown(name)}, which does not exist")
        pair = position[precedence.before], position[precedence.after]
        arcs[pair] = max(precedence.gap, arcs.get(pair, 0.0))
    if rules.window_order:
        for pair in _window_arcs(flights):
            arcs.setdefault(pair, 0.0)
            if len(arcs) > MOST_PRECEDENCES:
                raise InputError(
                    f"the window order needs more than the limit of {MOST_PRECEDENCES:,} pairs"
                )
    return arcs


def refuse_bad_precedences(flights: Sequence[Flight], rules: Rules) -> None:
    """Raise if a precedence names an unknown flight, or the precedences form a cycle."""
    if not rules.precedences:
        return
    graph: TopologicalSorter[int] = TopologicalSorter()
    for before, after in precedence_arcs(flights, rules):
        graph.add(after, before)
    try:
        graph.prepare()
    except CycleError as error:
        cycle = " before ".join(shown(flights[index].id) for index in error.args[1])
        source = "the precedences and the window order" if rules.window_order else "the precedences"
        raise InputError(f"{source} form a cycle: {cycle}") from None


def _window_arcs(flights: Sequence[Flight]) -> Iterator[tuple[int, int]]:
    by_close = sorted(range(len(flights)), key=lambda index: flights[index].window[1])
    closes = [flights[index].window[1] for index in by_close]
    last_opening = list(accumulate((flights[index].window[0] for index in by_close), max))
    for after, flight in enumerate(flights):
        closed = bisect_left(closes, flight.window[0])
        if closed:
            # A window that closes before one of these opens is ordered through that one.
            direct = bisect_left(closes, last_opening[closed - 1])
            yield from ((before, after) for before in by_close[direct:closed])
