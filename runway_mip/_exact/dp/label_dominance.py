"""Compares the labels of one state, and keeps only those that no other beats.

Whatever can follow a beaten label can follow the one that beats it, at no higher cost.
"""

import numpy as np

from runway_mip._arrays.problem import Floats
from runway_mip._compiling.decorators import inlined, step
from runway_mip._exact.dp.layer import (
    COST,
    FLIGHT,
    FLOOR,
    HEAD,
    LAST,
    NEXT,
    NONE,
    OLDEST,
    OWN,
    SKETCH,
    SLOPE,
    STATE,
    STEPS,
    TAG,
    TIME,
    Layer,
    keep_label,
    unlink,
)
from runway_mip._problem.tolerances import SAME_COST

# Keeping a beaten label is harmless, while comparing every pair could take for ever. A narrow
# pass drops most of a long list anyway, so it compares only a third as many as it keeps.
_FEWEST_COMPARED, _MOST_COMPARED = 250, 3000
# A sketch has so many fields of six bits, each below a guard bit.
_FIELDS = 9
_GUARDS = sum(64 << 7 * field for field in range(_FIELDS))


@inlined
def insert(
    layer: Layer, state: int, origin: tuple[int, int, int], times_end: int, resolution: float
) -> None:
    """Keep the draft unless a label of its state beats it, and drop those that it beats.

    Labels with times of their own, from OWN up to `times_end`, are compared by those. The others
    are segments. A label that holds a tie open is of use at its own TIME alone, and to the flights
    queued behind its last.
    """
    values, lists, draft = layer.values, layer.lists, layer.sizes[1]
    label, previous, seen = layer.states[state, HEAD], NONE, 0
    is_tied, sketch = times_end != OWN and layer.states[state, TAG] != 0, lists[draft, SKETCH]
    most = min(_MOST_COMPARED, max(_FEWEST_COMPARED, layer.width // 3))
    while label != NONE and seen < most:
        seen += 1
        other, following = lists[np.uint64(label), SKETCH], lists[np.uint64(label), NEXT]
        if times_end == OWN or _is_within(other, sketch) | _is_within(sketch, other):
            layer.sizes[STEPS] += 2
            is_rival = not is_tied or (
                values[label, TIME] == values[draft, TIME]
                and layer.links[label, FLIGHT] == origin[1]
            )
            if is_rival and _is_beaten(values, draft, label, times_end, resolution):
                # The next draft is much like this one, so the winner goes to the front.
                unlink(layer, state, label, previous)
                lists[label, NEXT], layer.states[state, HEAD] = layer.states[state, HEAD], label
                layer.sizes[STEPS] += 2 * seen // 3
                return
            if is_rival and _is_beaten(values, label, draft, times_end, resolution):
                unlink(layer, state, label, previous)
                layer.links[label, STATE], label = NONE, previous
        previous, label = label, following
    layer.sizes[STEPS] += 2 * seen // 3
    keep_label(layer, state, origin)


@inlined
def draw_sketch(layer: Layer, state: int, ready_end: int, spacing: float) -> None:
    """Pack the draft's cost and ready times, coarsely, into one word.

    One subtraction then shows of most pairs that neither beats the other. Each field tells how far
    the draft is from the state's oldest label. Since the true values decide, any error is harmless.
    """
    draft, oldest = layer.values[layer.sizes[1]], layer.values[layer.states[state, OLDEST]]
    each = (ready_end - OWN + _FIELDS - 2) // (_FIELDS - 1)
    sketch = _field((draft[COST] - oldest[COST]) / (layer.first_cutoff - oldest[FLOOR]))
    for first in range(OWN, ready_end, each):
        later_by = 0.0
        for column in range(first, min(first + each, ready_end)):
            later_by += draft[column] - oldest[column]
        sketch = sketch << 7 | _field(later_by / (each * spacing))
    layer.lists[layer.sizes[1], SKETCH] = sketch


@inlined
def _field(share: float) -> int:
    return int(min(63.0, max(0.0, 31.6 + 24 * share)))


@inlined
def _is_within(sketch: int, other: int) -> bool:
    """Return whether no field is above the other's, which would borrow its guard bit."""
    return ((other | _GUARDS) - sketch) & _GUARDS == _GUARDS


@inlined
def cost_by(label: Floats, time: float) -> float:
    """Return what a segment costs if it has to be over by that time."""
    cost: float = label[COST] + label[SLOPE] * (min(time, label[LAST]) - label[TIME])
    return cost


@inlined
def _is_beaten(values: Floats, label: int, rival: int, times_end: int, resolution: float) -> bool:
    if times_end == OWN:
        return _trim(values[label], values[rival], resolution)
    if values[rival, COST] > values[label, COST] * (1 + SAME_COST):
        return False
    column = OWN
    while column < times_end and values[rival, column] <= values[label, column] + resolution:
        column += 1
    return column == times_end


@step
def _trim(label: Floats, rival: Floats, resolution: float) -> bool:
    """Cut off an end of the segment on which the rival is as cheap; say if that is all of it.

    The rival is convex, so it is as cheap on one interval. The least of the two is unchanged.
    """
    left, right = label[TIME], label[LAST]
    if rival[TIME] > right + resolution:
        return False
    same = SAME_COST * label[COST]
    meet = min(max(left, rival[TIME]), right)
    knee = min(max(meet, rival[LAST]), right)
    at_meet = cost_by(rival, meet) - cost_by(label, meet)
    at_knee = cost_by(rival, knee) - cost_by(label, knee)
    at_right = cost_by(rival, right) - cost_by(label, right)
    wins_left = rival[TIME] <= left + resolution and at_meet <= same
    if at_right <= same:
        if wins_left:
            return True
        if at_meet <= same:
            label[LAST] = meet
        elif at_knee < 0:
            label[LAST] = meet + (knee - meet) * at_meet / (at_meet - at_knee)
    elif wins_left and min(at_meet, at_knee) < 0:
        if at_knee <= 0:
            crossing = knee + (right - knee) * at_knee / (at_knee - at_right)
        else:
            crossing = meet + (knee - meet) * at_meet / (at_meet - at_knee)
        label[COST] = cost_by(label, crossing)
        label[TIME] = crossing
    return False
