"""What both programmes read while they extend labels."""

from typing import NamedTuple

from runway_mip._arrays.pieces import Pieces
from runway_mip._arrays.problem import Ints, Problem
from runway_mip._compiling.decorators import inlined, step
from runway_mip._exact.block.completion import Completion, reduced_cost_row
from runway_mip._exact.block.spacing_classes import SpacingClasses
from runway_mip._exact.dp.lags import Lags
from runway_mip._exact.dp.layer import NODE, STATE, TIME, Layer, is_served
from runway_mip._exact.dp.ties import Ties
from runway_mip._exact.dp.waits import Waits


class Tables(NamedTuple):
    """A label that cannot lead to a cost below `cutoff` is dropped.

    Times that differ by no more than `resolution` count as one. `twin` is, for each runway, the
    last before it that is alike, or NONE. `longest` is the longest spacing.
    """

    problem: Problem
    pieces: Pieces
    classes: SpacingClasses
    waits: Waits
    lags: Lags
    ties: Ties
    completion: Completion
    twin: Ints
    cutoff: float
    resolution: float
    longest: float


@step
def group_from(layer: Layer, labels: Ints, first: int) -> tuple[int, float]:
    """Return where the run of labels with one state ends, and the earliest time among them."""
    state, end, now = layer.links[labels[first], STATE], first, layer.values[labels[first], TIME]
    while end < len(labels) and layer.links[labels[end], STATE] == state:
        now = min(now, layer.values[labels[end], TIME])
        end += 1
    return end, now


@inlined
def waiting_after(
    completion: Completion, layer: Layer, state: int, flight: int
) -> tuple[float, int]:
    """Return the multipliers still unpaid and the completion's node, once the flight is served."""
    unpaid: float = layer.unpaid[state] - completion.multipliers[flight]
    node: int = completion.successor[layer.states[state, NODE], completion.column[flight]]
    return unpaid, node


@inlined
def waiting_reduced_costs(completion: Completion, state: Ints, time: float) -> float:
    """Return the sum of the waiting flights' least reduced costs from that time on."""
    total = 0.0
    if len(completion.reduced_costs):
        reduced_costs = completion.reduced_costs[reduced_cost_row(completion, time)]
        for flight in range(len(reduced_costs)):
            total += 0.0 if is_served(state, flight) else reduced_costs[flight]
    return total


@inlined
def own_reduced_cost(completion: Completion, flight: int, time: float) -> float:
    """Return one flight's part of `waiting_reduced_costs`."""
    reduced_costs = completion.reduced_costs
    return reduced_costs[reduced_cost_row(completion, time), flight] if len(reduced_costs) else 0.0
