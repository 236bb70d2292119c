"""Compares the labels of one state, and keeps only those that no other beats.

Whatever can follow a beaten label can follow the one that beats it, at no higher cost.
"""

from runway_mip._arrays.problem import Floats
from runway_mip._compiling.decorators import inlined, step
from runway_mip._exact.dp.layer import (
    COST,
    FLIGHT,
    HEAD,
    LAST,
    NEXT,
    NONE,
    OWN,
    SLOPE,
    STEPS,
    TAG,
    TIME,
    Layer,
    drop_label,
    keep_label,
)
from runway_mip._problem.tolerances import SAME_COST

# Keeping a beaten label is harmless, while comparing every pair could take for ever.
_MOST_COMPARED = 500


@inlined
def insert(
    layer: Layer, state: int, origin: tuple[int, int, int], times_end: int, resolution: float
) -> None:
    """Keep the draft unless a label of its state beats it, and drop those that it beats.

    Labels with times of their own, from OWN up to `times_end`, are compared by those. The others
    are segments. A label that holds a tie open is of use at its own TIME alone, and to
    the flights queued behind its last.
    """
    values, draft = layer.values, layer.sizes[1]
    label, previous = layer.states[state, HEAD], NONE
    is_tied = times_end != OWN and layer.states[state, TAG] != 0
    for _ in range(_MOST_COMPARED):
        if label == NONE:
            break
        layer.sizes[STEPS] += 2 if times_end == OWN else 1 + (times_end - OWN) // 12
        is_rival = not is_tied or (
            values[label, TIME] == values[draft, TIME] and layer.links[label, FLIGHT] == origin[1]
        )
        if is_rival and _is_beaten(values, draft, label, times_end, resolution):
            return
        if is_rival and _is_beaten(values, label, draft, times_end, resolution):
            drop_label(layer, label, previous)
        else:
            previous = label
        label = layer.links[label, NEXT]
    keep_label(layer, state, origin)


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
