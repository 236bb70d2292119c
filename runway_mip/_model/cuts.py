"""Rows that every schedule obeys, and that raise the bound of the linear relaxation."""

import math
from itertools import combinations

import numpy as np

from runway_mip._arrays.evaluation import flight_costs
from runway_mip._arrays.pieces import cost_pieces
from runway_mip._arrays.problem import Bools, Floats, restrict
from runway_mip._model.formulation import Formulation
from runway_mip._model.pairs import Meeting, dependent_runways, listed
from runway_mip._model.scaling import LARGEST_COST_COEFFICIENT
from runway_mip._model.variables import Model, Rows, leaders
from runway_mip._problem.tolerances import CLOSED_GAP, TOLERANCE


def pair_cost(model: Model, form: Formulation) -> Rows:
    """`c[i] + c[j] >= lone[i] + lone[j] + extra[i,j]·δ[i,j] + extra[j,i]·δ[j,i]`.

    At most one of the two leads, in one way, and then the pair pays at least what that forces.
    A fractional δ switches eq. 28 off almost wholly, but pays its share here.
    """
    ways = form.pairs.meetings
    extras = np.array([forced_extra_costs(form, way) for way in ways]) / form.unit
    extras = np.minimum(extras, LARGEST_COST_COEFFICIENT)
    is_forced = np.any(extras > 0, axis=0)
    lone = (form.lone_cost / form.unit).tolist()
    for i, j in listed(np.triu(is_forced | is_forced.T)):
        forced = sum(
            extra.item(pair) * model.leads[*pair, *way.name]
            for way, extra in zip(ways, extras, strict=True)
            for pair in ((i, j), (j, i))
            if extra[pair] > 0
        )
        yield (i, j), model.cost[i] + model.cost[j] - forced >= lone[i] + lone[j]


def forced_extra_costs(form: Formulation, way: Meeting) -> Floats:
    """Return `[i, j]`: the least that i and j pay above their lone costs if i leads j.

    If their ideal starts are too close, the best they can do is to start exactly one spacing
    apart. Their cost is then straight between the ends of their pieces, so it is least at one.
    """
    problem, ideal = form.problem, form.ideal
    spacing = way.spacing
    leader, follower = np.nonzero(way.may_lead & (ideal - ideal[:, None] < spacing))
    gap = spacing[leader, follower]
    earliest = np.maximum(problem.release[leader], ideal[follower] - gap)
    latest = np.minimum(ideal[leader], problem.latest[follower] - gap)
    corners = cost_pieces(problem).first.T
    ahead, behind = restrict(problem, leader), restrict(problem, follower)
    least = np.full(len(leader), np.inf)
    for corner in (earliest, latest, *corners[:, leader], *(corners[:, follower] - gap)):
        start = np.clip(corner, earliest, latest)
        together = flight_costs(ahead, start) + flight_costs(behind, start + gap)
        least = np.minimum(least, together)
    extra = np.zeros_like(spacing)
    extra[leader, follower] = least - form.lone_cost[leader] - form.lone_cost[follower]
    return np.maximum(extra, 0.0)


def stretch_cost(model: Model, form: Formulation) -> Rows:
    """`Σ c[i] >= the least that a run of flights costs alone`. Other flights can only add to it."""
    extension, is_read = form.extension, form.mentions.flights
    for first, end, bound in form.stretches:
        flights = [i for i in range(first, end) if extension is None or extension.counted[i]]
        # A bound may be a closed gap too high. That only lifts costs, unless a row holds them down.
        least = bound * (1 - 2 * CLOSED_GAP * is_read[first:end].any())
        if flights and least > form.lone_cost[flights].sum():
            yield (first, end - 1), sum(model.cost[i] for i in flights) >= least / form.unit


def crowded_runways(model: Model, form: Formulation) -> Rows:
    """`Σ δ[i,j] >= the fewest pairs that share a runway`, within a run of flights.

    Of more flights than runways some share one, and the fewest do if they spread evenly.
    Rights, links and closures only take spreads away.
    Without this, a fraction of each flight on each runway keeps every δ at 0.
    """
    same = form.pairs.meetings[0]
    if len(form.runways) > 1:
        yield from _crowding(model, form, [same], same.undecided, len(form.runways))


def crowded_links(model: Model, form: Formulation) -> Rows:
    """The same over all ways to meet, where runways that all depend on each other count as one.

    Any two flights on such a set of runways meet, so one of their binaries is 1.
    """
    dependent = dependent_runways(form.problem)
    sets: list[list[int]] = []
    for runway in range(form.problem.runways):
        fitting = [members for members in sets if dependent[runway, members].all()]
        if fitting:
            fitting[0].append(runway)
        else:
            sets.append([runway])
    if 1 < len(sets) < form.problem.runways:
        yield from _crowding(model, form, form.pairs.meetings, form.pairs.is_open, len(sets))


def _crowding(
    model: Model, form: Formulation, ways: list[Meeting], is_open: Bools, places: int
) -> Rows:
    flights = form.by_ideal_start
    for position, first in enumerate(flights):
        for count in range(places + 1, min(2 * places + 1, len(flights) - position) + 1):
            run = flights[position : position + count]
            if is_open[np.ix_(run, run)].sum() < count * (count - 1):
                break
            fewest = sum(math.comb(len(run[place::places]), 2) for place in range(places))
            sharing = [one for pair in combinations(run, 2) for one in leaders(model, ways, *pair)]
            if sharing:
                yield (first, run[-1]), sum(sharing) >= fewest


def leader_starts_first(model: Model, form: Formulation) -> Rows:
    """`δ[j,i] <= o[i,j] <= 1 - δ[i,j]`, wherever the leader's spacing is more than 0."""
    for way in form.pairs.meetings:
        for i, j in listed(form.pairs.may_overtake):
            overtaken = model.overtaken[i, j]
            for pair, starts_first in (((i, j), 1 - overtaken), ((j, i), overtaken)):
                if way.may_lead[pair] and way.spacing[pair] > TOLERANCE:
                    index = (*pair, *way.name)
                    yield index, model.leads[index] - starts_first <= 0


CUTS = (pair_cost, stretch_cost, crowded_runways, crowded_links, leader_starts_first)
