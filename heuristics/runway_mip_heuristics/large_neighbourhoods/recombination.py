"""Takes the cheaper of two timetables part by part.

A search that ends dearer than it began has often found a better way through some of its flights.
Wherever both timetables have served the same flights, and each runway is free in time, one can
go on as the other does.
"""

import numpy as np

from runway_mip._arrays.problem import Bools, Ints, Problem, spacings
from runway_mip._problem.tolerances import ROUNDING, TIE
from runway_mip_heuristics.timing.delta_evaluation import PULL_PLACES, settle
from runway_mip_heuristics.timing.timetable import Records, Span, Timetable, restore, total_cost

_CHOICES = ["flight", "runway"]


def keep_better(problem: Problem, table: Timetable, old: Records) -> bool:
    """Go back to the day's old slots where they were better, and return whether the day gains."""
    changed = np.flatnonzero(table.current[_CHOICES] != old[_CHOICES])
    if len(changed) and total_cost(table.current) < total_cost(old) - TIE * total_cost(
        old[changed]
    ):
        return True
    fresh = table.current.copy()
    restore(table, old, Span(0, len(old)))
    if len(changed) == 0:
        return False
    first, end = max(0, changed[0] - PULL_PLACES), min(len(old), changed[-1] + PULL_PLACES)
    return recombine(problem, table, fresh[first:end], Span(int(first), int(end)))


def recombine(problem: Problem, table: Timetable, other: Records, span: Span) -> bool:
    """Adopt the better parts of other slots for the span, and return whether the day gains.

    Nothing changes unless they hold the same flights as the span.
    """
    own = table.current[span.first : span.end]
    place = table.place[other["flight"]] - span.first
    if place.min() < 0 or place.max() >= len(own):
        return False
    furthest = np.maximum.accumulate(place)
    cuts = np.append(0, 1 + np.flatnonzero(furthest == np.arange(len(own))))
    savings = np.add.reduceat(own["cost"] - other["cost"], cuts[:-1])
    noise = TIE * total_cost(own)
    if savings.max() <= noise:
        return False
    (own_last, own_next), (other_last, other_next) = (
        _neighbours(slots, cuts, problem.runways) for slots in (own, other)
    )
    # Runways that are alike are paired in the order of their last starts.
    own_runway = other_runway = np.tile(np.arange(problem.runways), (len(cuts), 1))
    if not problem.has_layout:
        own_runway, other_runway = (np.argsort(x, kind="stable") for x in (own_last, other_last))
    row = np.arange(len(cuts))[:, None]
    may_enter = _fits(problem, own, own_last[row, own_runway], other, other_next[row, other_runway])
    may_leave = _fits(problem, other, other_last[row, other_runway], own, own_next[row, own_runway])
    switches = _best_switches(savings.tolist(), may_enter.tolist(), may_leave.tolist(), noise)
    if not switches:
        return False
    combined, name = own.copy(), np.arange(problem.runways)
    for enter, leave in zip(switches[::2], switches[1::2], strict=True):
        part = slice(cuts[enter], cuts[leave])
        name[other_runway[enter]] = name[own_runway[enter]]
        combined[part] = other[part]
        combined["runway"][part] = name[other["runway"][part]]
        name[own_runway[leave]] = name[other_runway[leave]]
        combined["runway"][part.stop :] = name[own["runway"][part.stop :]]
    return _adopt(problem, table, combined, span, name)


def _adopt(problem: Problem, table: Timetable, slots: Records, span: Span, name: Ints) -> bool:
    """Put in the slots and rename the runways after them, if the day gains once they are timed."""
    kept = table.current[span.first : span.end].copy()
    restore(table, slots, span)
    _rename_runways(table, span.end, name)
    # Only neighbours were checked at the cuts, so the timing has the last word.
    onwards = Span(span.first, min(problem.size, span.end + 1))
    if settle(problem, table, onwards, (1 - TIE) * total_cost(kept) - total_cost(slots)):
        return True
    restore(table, kept, span)
    _rename_runways(table, span.end, np.argsort(name))
    return False


def _rename_runways(table: Timetable, first: int, name: Ints) -> None:
    if np.any(np.diff(name) < 0):
        runway = table.current["runway"][first:]
        runway[:] = table.trial["runway"][first:] = name[runway]


def _neighbours(slots: Records, cuts: Ints, runways: int) -> tuple[Ints, Ints]:
    """Return each runway's last place before each cut and its first after it; -1 if none."""
    size = len(slots)
    last, following = np.full((size + 1, runways), -1), np.full((size + 1, runways), size)
    places = np.arange(size)
    last[places + 1, slots["runway"]] = following[places, slots["runway"]] = places
    following = np.minimum.accumulate(following[::-1])[::-1][cuts]
    return np.maximum.accumulate(last)[cuts], np.where(following < size, following, -1)


def _fits(problem: Problem, ahead: Records, last: Ints, behind: Records, following: Ints) -> Bools:
    """Return for each cut whether the flights behind it keep their distance on every runway."""
    needed = spacings(problem, ahead["flight"][last], behind["flight"][following])
    is_clear = ahead["start"][last] + needed <= behind["start"][following] + ROUNDING
    fits: Bools = (is_clear | (last < 0) | (following < 0)).all(axis=1)
    return fits


def _best_switches(
    savings: list[float], may_enter: list[bool], may_leave: list[bool], noise: float
) -> list[int]:
    """Return the cuts at which to change to the other timetable and back, in turn."""
    outside, inside = 0.0, -np.inf
    way_outside: list[int] = []
    way_inside: list[int] = []
    for cut, saving in enumerate([*savings, 0.0]):
        if may_leave[cut] and inside > outside + noise:
            outside, way_outside = inside, [*way_inside, cut]
        elif may_enter[cut] and outside >= inside:
            inside, way_inside = outside, [*way_outside, cut]
        inside += saving
    return way_outside
