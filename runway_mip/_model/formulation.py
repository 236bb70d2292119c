"""The data of one model: windows, pair sets, cost pieces and the unit of cost."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np

from runway_mip._arrays.pieces import cost_pieces
from runway_mip._arrays.problem import Bools, Floats, Ints, Problem, alike_runways
from runway_mip._decomposition.stretches import Stretch, least_of_others
from runway_mip._model.extension.presolve import (
    implied_bounds,
    least_objective,
    limited,
    tightened,
)
from runway_mip._model.extension.rows import Extension, Mentions
from runway_mip._model.forgiveness import forgiving
from runway_mip._model.grid import Grid
from runway_mip._model.pairs import Pairs, find_pairs
from runway_mip._model.parameters import MipParameters
from runway_mip._problem.errors import InputError
from runway_mip._problem.tolerances import OPTIMAL_GAP, ROUNDING, SAME_COST, TOLERANCE
from runway_mip._reductions.dominance import fixed_orders
from runway_mip._reductions.windows import (
    affordable,
    along_precedences,
    has_empty_window,
    ideal_starts,
    lone_costs,
    narrow,
)

# Past this the square arrays of pairs alone take seconds to fill.
MOST_FLIGHTS = 1000


class Piece(NamedTuple):
    """A straight piece of a flight's cost, cut to its hard window.

    It costs `least` at the start `cheapest`, and `rate` more for each unit of time from there
    in its `direction` (1 for later, -1 for earlier), for as far as `length`.
    """

    cheapest: float
    direction: int
    length: float
    least: float
    rate: float


class Closure(NamedTuple):
    """On the runway, a flight starts by `last_before` or from `first_after` on."""

    runway: int
    last_before: float
    first_after: float


@dataclass(frozen=True, kw_only=True)
class Formulation:
    """What the variables and rows of a model are made from.

    In every index of the model a number is a flight. Runways, links, closures and pieces go
    by name.

    Attributes
    ----------
    problem
        The problem with narrowed limits: its `release` and `latest` are the thesis's E and L.
    fixed
        `[i, j]`: dominance lets i start no later than j.
    pieces
        Each flight's pieces of cost, by name.
    jumping
        The flights whose cost jumps inside their window or must equal its price, and so need
        band binaries.
    runways
        The runways' names; none if there is only one, unless a row reads it.
    alike
        For each runway, the first with which it can trade all flights.
    closures
        By flight and name, the closures that the flight could run into.
    ideal, lone_cost
        Where each flight alone costs least, and how much.
    unit
        The cost that the cost variables count as 1.
    has_cuts, stretches
        Whether to add the cuts, and the bounds on runs of flights that some of them state.
    mentions, extension
        What a user's rows read, and the rows themselves if they are known.
    grid
        That of the flow cuts, if the model has them.
    """

    problem: Problem
    fixed: Bools
    pairs: Pairs
    pieces: list[dict[str, Piece]]
    jumping: frozenset[int]
    runways: list[str]
    alike: Ints
    closures: dict[tuple[int, str], Closure]
    ideal: Floats
    lone_cost: Floats
    unit: float = 1.0
    has_cuts: bool
    stretches: list[Stretch]
    mentions: Mentions
    extension: Extension | None
    grid: Grid | None = None

    @property
    def flights(self) -> range:
        """The flights' numbers."""
        return range(self.problem.size)

    @property
    def by_ideal_start(self) -> list[int]:
        """The flights in the order in which they would like to start."""
        return list(np.argsort(self.ideal, kind="stable").tolist())

    @property
    def steepest_rate(self) -> float:
        """The highest rate that any flight can meet, or coefficient of a user's objective."""
        rates = [piece.rate for own in self.pieces for piece in own.values()]
        if self.extension is not None:
            rates += np.abs(self.extension.columns.objective).tolist()
        return max(rates, default=0.0)

    @property
    def rows(self) -> int:
        """About how many rows the model has."""
        pairs = self.pairs
        undecided = sum(meeting.undecided.sum() for meeting in pairs.meetings) // 2
        for_pairs = (4 + len(self.runways)) * undecided + 4 * pairs.may_overtake.sum()
        for_flights = sum(map(len, self.pieces)) + self.problem.size * len(self.runways)
        for_rules = len(self.problem.arc_gap) + 2 * len(self.closures)
        return int(for_pairs + pairs.settled.sum()) + for_flights + for_rules

    @property
    def is_plainly_infeasible(self) -> bool:
        """Whether one flight or two show, with no solver, that the model has no solution."""
        return has_empty_window(self.problem) or self.pairs.has_clash

    def names(self, chosen: Bools) -> list[str]:
        """Return the names of the chosen runways."""
        return list(compress(self.runways, chosen))


def formulate(
    problem: Problem,
    cost_limit: float,
    aids: MipParameters,
    *,
    stretches: Sequence[Stretch] = (),
    extension: Extension | None = None,
    mentions: Mentions | None = None,
    order: Bools | None = None,
) -> Formulation:
    """Return a formulation that keeps an optimum, given the cost of some schedule or infinity.

    With an `extension`, or the `mentions` of rows yet to come, the problem needs finite limits:
    closing up a needless wait could break a row. `order[i, j]` puts i no later than j.
    """
    is_extended = extension is not None or mentions is not None
    if extension is not None:
        mentions = extension.mentions(problem)
    mentions = mentions or Mentions.uniform(problem, False)
    has_uses = bool(mentions.runways.any())
    problem = forgiving(problem if has_uses else _without_spare_runways(problem))
    narrowed = problem if is_extended else narrow(problem)
    if aids.narrowing and math.isfinite(cost_limit):
        narrowed = _cheaper_than(cost_limit, problem, narrowed, stretches, extension)
    narrowed = along_precedences(narrowed)
    fixed = np.zeros((problem.size, problem.size), dtype=bool)
    if aids.dominance and problem.size and order is None:
        # Swapping two flights that no row reads changes no row.
        fixed = fixed_orders(problem, narrowed) & ~mentions.flights & ~mentions.flights[:, None]
    # A window that is empty by less than the rules' tolerance still holds one start.
    is_point = np.abs(narrowed.latest - narrowed.release + TOLERANCE / 2) <= TOLERANCE / 2
    narrowed = narrowed._replace(latest=np.where(is_point, narrowed.release, narrowed.latest))
    pieces = _pieces_in_windows(narrowed, mentions.prices)
    jumping = (i for i, own in enumerate(pieces) if problem.banded and _jumps(own))
    runways = [f"r{number + 1}" for number in range(problem.runways)]
    pairs = find_pairs(narrowed, fixed if order is None else order, mentions.pairs)
    return Formulation(
        problem=narrowed,
        fixed=fixed,
        pairs=pairs,
        pieces=pieces,
        jumping=frozenset([*jumping, *np.flatnonzero(mentions.prices).tolist()]),
        runways=runways if len(runways) > 1 or has_uses else [],
        alike=_unmentioned_alike(problem, mentions.runways[: problem.runways]),
        closures=_closures_in_windows(narrowed),
        ideal=ideal_starts(narrowed),
        lone_cost=lone_costs(narrowed),
        has_cuts=aids.cuts,
        stretches=list({(s.first, s.end): s for s in sorted(stretches)}.values()),
        mentions=mentions,
        extension=extension and tightened(narrowed, extension, pairs.lag),
    )


def refuse_too_many(flights: int) -> None:
    """Raise if no model can be built of so many."""
    if flights > MOST_FLIGHTS:
        raise InputError(
            f"a model of {flights:,} flights is too large: the limit is {MOST_FLIGHTS:,}"
        )


def _cheaper_than(
    cost_limit: float,
    problem: Problem,
    narrowed: Problem,
    stretches: Sequence[Stretch],
    extension: Extension | None,
) -> Problem:
    """Drop the starts at which a flight costs more than the others leave of the limit."""
    counted, spare = np.ones(problem.size, dtype=bool), cost_limit
    if extension is not None:
        counted = extension.counted
        rest = least_objective(implied_bounds(narrowed, extension))
        spare -= rest + extension.constant
        narrowed = limited(narrowed, implied_bounds(narrowed, extension, cost_limit))
    lone = lone_costs(problem) * counted
    # The bound of a stretch may be a closed gap too high.
    slack = (OPTIMAL_GAP if stretches or extension else SAME_COST) * max(abs(cost_limit), spare)
    allowance = np.maximum(lone, spare - least_of_others(lone, stretches)) + slack
    return affordable(narrowed, np.where(counted, allowance, np.inf))


def _unmentioned_alike(problem: Problem, is_mentioned: Bools) -> Ints:
    """Return `alike_runways`, but with each runway that a row names on its own."""
    runways = np.arange(problem.runways)
    kinds = np.where(is_mentioned, -1 - runways, alike_runways(problem))
    first: Ints = (kinds[:, None] == kinds).argmax(axis=1)
    return first


def _without_spare_runways(problem: Problem) -> Problem:
    if problem.has_layout:
        return problem
    kept = max(1, min(problem.runways, problem.size))
    allowed, link = problem.allowed[:, :kept].copy(), problem.link[:kept, :kept].copy()
    return problem._replace(runways=kept, allowed=allowed, link=link)


def _closures_in_windows(problem: Problem) -> dict[tuple[int, str], Closure]:
    closures = {}
    earliest, latest = problem.release, problem.latest
    for number, (runway, begins, ends) in enumerate(problem.closures.tolist(), start=1):
        # A side that the window cannot reach stays out of reach, but near enough to keep M small.
        before = np.maximum(begins - problem.duration, earliest - 1)
        after = np.minimum(ends, latest + 1)
        is_met = (latest > before + ROUNDING) & (earliest < after - ROUNDING) & (before < after)
        for i in np.flatnonzero(is_met & problem.allowed[:, int(runway)]).tolist():
            closures[i, f"closure{number}"] = Closure(int(runway), before.item(i), after.item(i))
    return closures


def _pieces_in_windows(problem: Problem, is_exact: Bools) -> list[dict[str, Piece]]:
    whole = cost_pieces(problem)
    earliest = problem.release[:, None]
    latest = np.maximum(problem.latest, problem.release)[:, None]
    first, last = np.clip(whole.first, earliest, latest), np.clip(whole.last, earliest, latest)
    cheapest = np.where(whole.slope < 0, last, first)
    least = np.maximum(0.0, whole.value + whole.slope * (cheapest - whole.anchor))
    # A band that only touches the window may still be the cheaper one at that start.
    touches = (whole.first <= latest + TOLERANCE) & (whole.last >= earliest - TOLERANCE)
    kept = np.where((is_exact | problem.banded)[:, None], touches, first < last)
    direction = np.where(whole.slope < 0, -1, 1)
    # Narrowing leaves a sliver of a very steep piece. Calling it flat can only lower the bound,
    # and keeps its rate from dwarfing the others.
    rate = np.where(last - first > TOLERANCE / 10, np.abs(whole.slope), 0.0)
    columns = (cheapest, direction, last - first, least, rate)
    pieces: list[dict[str, Piece]] = [{} for _ in range(problem.size)]
    kept_columns = zip(*(column[kept].tolist() for column in columns), strict=True)
    for flight, fields in zip(np.nonzero(kept)[0], kept_columns, strict=True):
        pieces[flight][f"p{len(pieces[flight]) + 1}"] = Piece(*fields)
    return pieces


def _jumps(pieces: dict[str, Piece]) -> bool:
    """Return whether some piece begins at another cost than the one before it ends at."""
    ends = [(p.least, p.least + p.rate * p.length)[:: p.direction] for p in pieces.values()]
    return any(not math.isclose(left[1], right[0]) for left, right in pairwise(ends))
