"""Finds which blocks a user's rows, and clashes between plans, tie into groups."""

from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from runway_mip._arrays.problem import Bools, Ints
from runway_mip._model.extension.rows import NO_FLIGHT, Extension
from runway_mip._progress.search import Part


class Members(NamedTuple):
    """The blocks of one group, and the extension's columns that belong to it."""

    parts: list[Part]
    columns: Ints


def part_numbers(parts: Sequence[Part]) -> Ints:
    """Return each flight's part and last, for NO_FLIGHT, the number after them."""
    part_of = np.full(sum(len(part.flights) for part in parts) + 1, len(parts))
    for number, part in enumerate(parts):
        part_of[part.flights] = number
    return part_of


def find_groups(
    parts: Sequence[Part], extension: Extension, ties: Ints, is_wanted: Bools, in_stretches: bool
) -> tuple[list[Members], list[Part]]:
    """Return the groups, and the parts that are in none.

    Each row of `ties` is two flights that belong together. A part that `is_wanted` gets a group
    even if nothing touches it. With `in_stretches` a group holds all parts between its own, since
    under a shift limit only a stretch of the queue says anything about the whole.
    """
    columns, matrix = extension.columns, extension.matrix
    count, part_of = len(parts), part_numbers(parts)
    # The nodes are the parts, one for all that concerns no flight, and the columns.
    node, is_ours = count + 1 + np.arange(len(columns.kind)), columns.flight != NO_FLIGHT
    entries = node[matrix.indices]
    one, other = np.hstack(
        [
            [entries, entries[matrix.indptr[extension.row_of_entry]]],
            np.array([node, part_of[columns.flight]])[:, is_ours],
            np.array([node, part_of[columns.second_flight]])[:, is_ours],
            part_of[ties].T,
        ]
    )
    graph = coo_array((np.ones(len(one)), (one, other)), shape=(count + 1 + len(node),) * 2)
    label = connected_components(graph, directed=False)[1]
    label[~np.isin(label, label[:count])] = label[count]
    for first in range(count if in_stretches else 0):
        last = np.flatnonzero(label[:count] == label[first]).max()
        label[np.isin(label, label[first:last])] = label[first]
    touched = entries, node[(columns.objective != 0) | ~is_ours], part_of[ties].ravel()
    labels = np.unique(label[np.concatenate([*touched, np.flatnonzero(is_wanted)])])
    groups = [
        Members(
            list(compress(parts, label[:count] == own)),
            np.flatnonzero(label[node] == own),
        )
        for own in labels
    ]
    return groups, list(compress(parts, ~np.isin(label[:count], labels)))
