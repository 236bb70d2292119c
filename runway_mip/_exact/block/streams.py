"""Parts the runways' traffic into streams, in each of which every two flights are spaced.

A schedule is one path through time in each stream, whatever else ties the streams together. A
runway is the plain case. Where linked runways space all their landings, say, those are one stream.
"""

from typing import NamedTuple

import numpy as np

from runway_mip._arrays.pieces import wanted_starts
from runway_mip._arrays.problem import (
    CLOSED_FROM,
    CLOSED_RUNWAY,
    INDEPENDENT,
    Bools,
    Floats,
    Ints,
    Problem,
)
from runway_mip._exact.block.spacing_classes import SpacingClasses

NO_STREAM = -1
_MOST_QUEUED = 3000


class Stream(NamedTuple):
    """The flights that may be in a stream, their spacings, its closures, and how many are alike."""

    members: Bools
    to_entries: Floats
    closures: Floats
    copies: int


class Streams(NamedTuple):
    """Such a flight is in stream `number[runway, entry]`, which is `distinct[alike[number]]`."""

    distinct: list[Stream]
    number: Ints
    alike: Ints


def find_streams(problem: Problem, classes: SpacingClasses) -> Streams:
    """Return a stream for each runway, or streams across linked ones if those queue more."""
    if not problem.has_layout:
        one = Stream(problem.allowed[:, 0], classes.to_entries, np.zeros((0, 2)), problem.runways)
        return Streams([one], _own_streams(classes), np.zeros(problem.runways, dtype=np.int64))
    streams = _describe(problem, classes, _own_streams(classes))
    if len(problem.between) and (linked := _linked_streams(problem, classes)):
        return max(streams, linked, key=lambda choice: _queueing(problem, classes, choice))
    return streams


def _queueing(problem: Problem, classes: SpacingClasses, streams: Streams) -> float:
    """Return the sum of the waits if each flight in turn takes the stream that is free first."""
    ready, waited = np.full((len(streams.alike), streams.number.shape[1]), -np.inf), 0.0
    wanted = wanted_starts(problem)
    for flight in np.argsort(wanted)[:_MOST_QUEUED]:
        choices = streams.number[problem.allowed[flight], classes.entry[flight]]
        chosen = choices[ready[choices, classes.entry[flight]].argmin()]
        start = max(wanted[flight], ready[chosen, classes.entry[flight]])
        ready[chosen] = start + streams.distinct[streams.alike[chosen]].to_entries[flight]
        waited += start - wanted[flight]
    return waited


def _linked_streams(problem: Problem, classes: SpacingClasses) -> Streams | None:
    """Return streams that span linked runways, or None if no entry is spaced across any."""
    number, count = _own_streams(classes), problem.runways
    for runways in _cliques(problem.link):
        spacing = _least_spacing(problem, classes, runways)
        least = np.array([spacing[classes.entry == e].min(axis=0) for e in range(spacing.shape[1])])
        is_spaced = (least > 0) & (least.T > 0)
        for entries in _cliques(np.where(is_spaced, 0, INDEPENDENT), smallest=1):
            if is_spaced[entries[0], entries[0]]:
                number[np.ix_(runways, entries)], count = count, count + 1
    return _describe(problem, classes, number) if count > problem.runways else None


def _own_streams(classes: SpacingClasses) -> Ints:
    return np.asarray(np.indices(classes.serves.shape)[0])


def _cliques(link: Ints, smallest: int = 2) -> list[list[int]]:
    """Put each item into the first set with all of which it is linked."""
    cliques: list[list[int]] = []
    for item in range(len(link)):
        home = next((clique for clique in cliques if np.all(link[item, clique] != INDEPENDENT)), [])
        if not home:
            cliques.append(home)
        home.append(item)
    return [clique for clique in cliques if len(clique) >= smallest]


def _least_spacing(problem: Problem, classes: SpacingClasses, runways: list[int]) -> Floats:
    """Return `[flight, entry]`: the least spacing on or between any of these linked runways."""
    links = np.setdiff1d(problem.link[np.ix_(runways, runways)], [INDEPENDENT])
    across = classes.across[links].min(axis=0, initial=np.inf)
    return np.asarray(np.minimum(classes.to_entries, across[classes.trail]))


def _describe(problem: Problem, classes: SpacingClasses, number: Ints) -> Streams:
    index_of: dict[bytes, int] = {}
    distinct: list[Stream] = []
    alike: list[int] = []
    renumbered = np.full_like(number, NO_STREAM)
    for new, old in enumerate(np.unique(number[classes.serves])):
        cells = (number == old) & classes.serves
        renumbered[cells] = new
        runways = np.flatnonzero(cells.any(axis=1)).tolist()
        members = (problem.allowed & cells.T[classes.entry]).any(axis=1)
        is_one = len(runways) == 1
        spacing = classes.to_entries if is_one else _least_spacing(problem, classes, runways)
        # A stream on several runways may go on while one of them is closed.
        is_closed = (problem.closures[:, CLOSED_RUNWAY] == runways[0]) & is_one
        stream = Stream(members, spacing, problem.closures[is_closed, CLOSED_FROM:], 0)
        index = index_of.setdefault(b"".join(part.tobytes() for part in stream[:3]), len(distinct))
        distinct[index : index + 1] = [stream._replace(copies=alike.count(index) + 1)]
        alike.append(index)
    return Streams(distinct, renumbered, np.array(alike, dtype=np.int64))
