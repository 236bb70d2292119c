"""A user's rows and objective as a matrix, over our variables and their own."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from runway_mip._arrays.evaluation import flight_costs
from runway_mip._arrays.problem import RATE, Bools, Floats, Ints, Plan, Problem, spacings
from runway_mip._decomposition.frame import Frame
from runway_mip._problem.tolerances import TOLERANCE

# What a column stands for.
START, COST, USES, LEADS, OWN = range(5)
NO_FLIGHT = -1


class Columns(NamedTuple):
    """The variables that the rows and the objective read.

    Attributes
    ----------
    kind, flight, other
        `other` is the runway of USES, and the follower of LEADS. OWN has NO_FLIGHT.
    lower, upper, is_integer
        The domain.
    objective
        The coefficient in the objective, which is minimised.
    """

    kind: Ints
    flight: Ints
    other: Ints
    lower: Floats
    upper: Floats
    is_integer: Bools
    objective: Floats

    def select(self, chosen: Ints) -> "Columns":
        """Return those columns."""
        return Columns._make(array[chosen] for array in self)

    @property
    def second_flight(self) -> Ints:
        """The follower of LEADS, and for any other column its own flight."""
        return np.where(self.kind == LEADS, self.other, self.flight)


class Mentions(NamedTuple):
    """What added rows read, and so what a formulation must keep as it is in every schedule.

    Attributes
    ----------
    flights
        Dominance may not swap these.
    prices
        Flights whose cost must equal their price, since a row could gain by a higher one.
    pairs
        `[i, j]`, symmetric: δ must say exactly whether the two share a runway, and which leads.
    runways
        These may not be renumbered.
    """

    flights: Bools
    prices: Bools
    pairs: Bools
    runways: Bools

    @classmethod
    def uniform(cls, problem: Problem, is_mentioned: bool) -> "Mentions":
        """Return those of no row at all, or of rows that read everything."""
        size = problem.size
        pairs = ~np.eye(size, dtype=bool) & is_mentioned
        flights, prices = np.full((2, size), is_mentioned)
        return cls(flights, prices, pairs, np.full(problem.runways, is_mentioned))


@dataclass(frozen=True)
class Extension:
    """The rows are `matrix @ x <= limit`, in the problem's own times and costs.

    The objective is `columns.objective @ x + constant`, plus the costs of the `counted` flights.
    """

    columns: Columns
    matrix: Any
    limit: Floats
    counted: Bools
    constant: float = 0.0

    @property
    def row_of_entry(self) -> Ints:
        """The row of each of the matrix's entries."""
        return np.repeat(np.arange(len(self.limit)), np.diff(self.matrix.indptr))

    @property
    def is_plain(self) -> bool:
        """Whether the objective is the sum of the flights' costs, and nothing else."""
        return bool(self.counted.all() and not self.columns.objective.any())

    @property
    def is_read(self) -> Bools:
        """Which columns are in a row, or in the objective other than as a counted cost."""
        read: Bools = self.columns.objective != 0
        read[self.matrix.indices] = True
        return read

    def mentions(self, problem: Problem) -> Mentions:
        """Return what the rows and the objective read."""
        columns, found = self.columns, Mentions.uniform(problem, False)
        kind, flight, other = columns[:3]
        ours = columns.select(np.flatnonzero(self.is_read & (kind != OWN)))
        found.flights[ours.flight] = found.flights[ours.second_flight] = True
        gains = columns.objective < 0
        gains[self.matrix.indices[self.matrix.data < 0]] = True
        found.prices[flight[(kind == COST) & gains]] = True
        found.pairs[flight[kind == LEADS], other[kind == LEADS]] = True
        found.runways[other[kind == USES]] = True
        return found._replace(pairs=found.pairs | found.pairs.T)

    def restrict(self, flights: Ints, chosen: Ints) -> "Extension":
        """Return the part on these flights and columns, which no row may tie to others."""
        number = np.full(len(self.counted) + 1, NO_FLIGHT)
        number[flights] = np.arange(len(flights))
        columns, matrix = self.columns.select(chosen), self.matrix[:, chosen]
        other = np.where(columns.kind == LEADS, number[columns.second_flight], columns.other)
        rows = np.flatnonzero(np.diff(matrix.indptr))
        columns = columns._replace(flight=number[columns.flight], other=other)
        return Extension(columns, matrix[rows], self.limit[rows], self.counted[flights])

    def rescaled(self, shift: Floats, scale: Floats) -> "Extension":
        """Return the same in new variables y, where `x = shift + scale·y`."""
        columns, matrix = self.columns, self.matrix.copy()
        matrix.data *= scale[matrix.indices]
        lower, upper = (columns.lower - shift) / scale, (columns.upper - shift) / scale
        return replace(
            self,
            columns=columns._replace(lower=lower, upper=upper, objective=columns.objective * scale),
            matrix=matrix,
            limit=self.limit - self.matrix @ shift,
            constant=self.constant + float(columns.objective @ shift),
        )

    def without_constant(self) -> "Extension":
        """Return the same with no constant, which would swell what gaps are a share of."""
        return replace(self, constant=0.0)

    def in_frame(self, frame: Frame) -> "Extension":
        """Return the same in a block's times."""
        is_start = self.columns.kind == START
        return self.rescaled(is_start * frame.origin, np.where(is_start, frame.unit, 1.0))

    def values_of(self, problem: Problem, plan: Plan, given: Floats) -> Floats:
        """Return each column's value in the plan. What the plan leaves open is as given."""
        (kind, flight, other), values = self.columns[:3], given.copy()
        values[kind == START] = plan.start[flight[kind == START]]
        values[kind == COST] = flight_costs(problem, plan.start)[flight[kind == COST]]
        values[kind == USES] = plan.runway[flight[kind == USES]] == other[kind == USES]
        one, other = flight[kind == LEADS], other[kind == LEADS]
        apart = plan.start[other] - plan.start[one]
        may_lead = apart >= spacings(problem, one, other) - TOLERANCE
        may_follow = -apart >= spacings(problem, other, one) - TOLERANCE
        # Of two that start together and need no spacing either may lead, but only one.
        pair = np.unique(
            np.minimum(one, other) * problem.size + np.maximum(one, other), return_inverse=True
        )[1]
        lower_leads = np.zeros(len(one), dtype=bool)
        lower_leads[pair] = (given[kind == LEADS] > 0.5) == (one < other)
        chosen = lower_leads[pair] == (one < other)
        shares = plan.runway[one] == plan.runway[other]
        values[kind == LEADS] = shares & may_lead & (chosen | ~may_follow)
        return np.where(self.columns.is_integer, values.round(), values)

    def broken_rows(self, problem: Problem, values: Floats) -> Bools:
        """Return the rows that the values miss by more than a tolerance and their rounding."""
        columns, size = self.columns, abs(self.matrix)
        rates = np.hstack([problem.early, problem.late])[:, :, RATE]
        rate = np.append(rates.max(axis=1, initial=0.0), 0.0)
        per_time = np.where(columns.kind == COST, rate[columns.flight], columns.kind == START)
        noise = size @ (problem.rounding * per_time + 4 * np.spacing(np.abs(values)))
        broken: Bools = self.matrix @ values - self.limit > TOLERANCE + noise
        return broken

    def value(self, problem: Problem, plan: Plan, values: Floats) -> float:
        """Return the objective."""
        costs = flight_costs(problem, plan.start)[self.counted]
        return float(costs.sum() + self.columns.objective @ values + self.constant)

    def counted_problem(self, problem: Problem) -> Problem:
        """Return the problem in which only the counted flights cost anything."""
        return problem if self.counted.all() else weighted(problem, self.counted.astype(np.float64))


def weighted(problem: Problem, weights: Floats) -> Problem:
    """Return the problem with each flight's cost multiplied by its weight."""
    bands = np.stack([np.ones_like(weights), weights, weights], axis=1)[:, None]
    return problem._replace(early=problem.early * bands, late=problem.late * bands)
