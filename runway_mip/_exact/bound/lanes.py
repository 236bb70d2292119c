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
from runway_mip._exact.gaps import Gaps

NO_STREAM = -1
_MOST_QUEUED = 3000


class Lane(NamedTuple):
    """So many alike streams: the flights that may be in one, their spacings, and its closures."""

    members: Bools
    to_entries: Floats
    closures: Floats
    streams: int


class Lanes(NamedTuple):
    """`stream[runway, entry]` is where such a flight belongs; `lane[stream]` is of what kind."""

    lanes: list[Lane]
    stream: Ints
    lane: Ints


def find_lanes(problem: Problem, gaps: Gaps) -> Lanes:
    """Return a stream for each runway, or streams across linked ones if those queue more."""
    if not problem.has_layout:
        lane = Lane(problem.allowed[:, 0], gaps.to_entries, np.zeros((0, 2)), problem.runways)
        return Lanes([lane], _own_streams(gaps), np.zeros(problem.runways, dtype=np.int64))
    lanes = _describe(problem, gaps, _own_streams(gaps))
    if len(problem.between) and (linked := _linked_lanes(problem, gaps)):
        return max(lanes, linked, key=lambda choice: _queueing(problem, gaps, choice))
    return lanes


def _queueing(problem: Problem, gaps: Gaps, lanes: Lanes) -> float:
    """Return the sum of the waits if each flight in turn takes the stream that is free first."""
    ready, waited = np.full((len(lanes.lane), lanes.stream.shape[1]), -np.inf), 0.0
    wanted = wanted_starts(problem)
    for flight in np.argsort(wanted)[:_MOST_QUEUED]:
        streams = lanes.stream[problem.allowed[flight], gaps.entry[flight]]
        stream = streams[ready[streams, gaps.entry[flight]].argmin()]
        start = max(wanted[flight], ready[stream, gaps.entry[flight]])
        ready[stream] = start + lanes.lanes[lanes.lane[stream]].to_entries[flight]
        waited += start - wanted[flight]
    return waited


def _linked_lanes(problem: Problem, gaps: Gaps) -> Lanes | None:
    """Return streams that span linked runways, or None if no entry is spaced across any."""
    stream, streams = _own_streams(gaps), problem.runways
    for runways in _cliques(problem.link):
        spacing = _least_spacing(problem, gaps, runways)
        least = np.array([spacing[gaps.entry == e].min(axis=0) for e in range(spacing.shape[1])])
        is_spaced = (least > 0) & (least.T > 0)
        for entries in _cliques(np.where(is_spaced, 0, INDEPENDENT), smallest=1):
            if is_spaced[entries[0], entries[0]]:
                stream[np.ix_(runways, entries)], streams = streams, streams + 1
    return _describe(problem, gaps, stream) if streams > problem.runways else None


def _own_streams(gaps: Gaps) -> Ints:
    return np.asarray(np.indices(gaps.serves.shape)[0])


def _cliques(link: Ints, smallest: int = 2) -> list[list[int]]:
    """Put each item into the first set with all of which it is linked."""
    cliques: list[list[int]] = []
    for item in range(len(link)):
        home = next((clique for clique in cliques if np.all(link[item, clique] != INDEPENDENT)), [])
        if not home:
            cliques.append(home)
        home.append(item)
    return [clique for clique in cliques if len(clique) >= smallest]


def _least_spacing(problem: Problem, gaps: Gaps, runways: list[int]) -> Floats:
    """Return `[flight, entry]`: the least spacing on or between any of these linked runways."""
    links = np.setdiff1d(problem.link[np.ix_(runways, runways)], [INDEPENDENT])
    across = gaps.across[links].min(axis=0, initial=np.inf)
    return np.asarray(np.minimum(gaps.to_entries, across[gaps.trail]))


def _describe(problem: Problem, gaps: Gaps, stream: Ints) -> Lanes:
    numbers: dict[bytes, int] = {}
    lanes: list[Lane] = []
    lane_of: list[int] = []
    renumbered = np.full_like(stream, NO_STREAM)
    for number, old in enumerate(np.unique(stream[gaps.serves])):
        cells = (stream == old) & gaps.serves
        renumbered[cells] = number
        runways = np.flatnonzero(cells.any(axis=1)).tolist()
        members = (problem.allowed & cells.T[gaps.entry]).any(axis=1)
        spacing = gaps.to_entries if len(runways) == 1 else _least_spacing(problem, gaps, runways)
        # A stream on several runways may go on while one of them is closed.
        is_closed = (problem.closures[:, CLOSED_RUNWAY] == runways[0]) & (len(runways) == 1)
        lane = Lane(members, spacing, problem.closures[is_closed, CLOSED_FROM:], 0)
        index = numbers.setdefault(b"".join(part.tobytes() for part in lane[:3]), len(lanes))
        lanes[index : index + 1] = [lane._replace(streams=lane_of.count(index) + 1)]
        lane_of.append(index)
    return Lanes(lanes, renumbered, np.array(lane_of, dtype=np.int64))
