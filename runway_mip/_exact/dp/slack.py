"""Ranks the labels of a programme with nothing to pay, by the time that they leave to the rest.

A rank only chooses which labels a narrow pass keeps, so no proof rests on it.
"""

import numpy as np

from runway_mip._arrays.problem import Floats, Ints
from runway_mip._exact.block.spacing_classes import SpacingClasses
from runway_mip._exact.dp.layer import BITS, OWN, STATE, TIME, Layer
from runway_mip._exact.dp.ready_times import NEVER


def slack_ranks(classes: SpacingClasses, layer: Layer, labels: Ints) -> Floats:
    """Return a score that puts each state's best label before any state's second.

    Which flights had better wait shows only later, so a pass keeps as many states as it can.
    """
    state, lost = layer.links[labels, STATE], _time_lost(classes, layer, labels)
    order = np.lexsort((lost, state))
    ranks = (lost - lost.min()) / (1.0 + np.ptp(lost))
    ranks[order] += np.arange(len(order)) - np.searchsorted(state[order], state[order])
    return np.asarray(ranks)


def _time_lost(classes: SpacingClasses, layer: Layer, labels: Ints) -> Floats:
    """Return when the runways are ready, in sum, less how long the flights served hold them."""
    bits = np.ascontiguousarray(layer.states[: layer.sizes[0], BITS:]).view(np.uint8)
    served = np.unpackbits(bits, axis=1, count=len(classes.hold), bitorder="little")
    held = np.einsum("sf,f->s", served, classes.hold)[layer.links[labels, STATE]]
    ready = layer.values[labels, OWN : OWN + classes.serves.size]
    if not ready.size:
        return np.asarray(layer.values[labels, TIME] - held)
    # An entry for which no flight waits is never ready, and counts as ready now.
    ready = np.where(ready < NEVER, ready, layer.values[labels, TIME, None])
    return np.asarray(ready.sum(axis=1) / classes.serves.shape[1] - held)
