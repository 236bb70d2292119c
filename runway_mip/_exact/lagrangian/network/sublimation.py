"""Closes one runway's gap by successive sublimation; see `paths`.

The networks grow exponentially with the cost to beat. So each search looks only below an aim, and
the next aims higher (Tanaka and Araki, 2013).
"""

import math

import numpy as np

from runway_mip._arrays.problem import Floats, Ints
from runway_mip._exact.lagrangian.network.proof import Proof, Steps
from runway_mip._exact.lagrangian.network.relaxation import MOST_NODES, OnePath
from runway_mip._exact.lagrangian.volume import Volume

# After a search that took less work, the aim rises twice as far.
_QUICK = 0.3
_MOST_TRACKED = 3
# The multipliers are nearly right already.
_PACE = 0.03


def sublimate_by_aims(proof: Proof, root: OnePath, multipliers: Floats) -> Steps:
    """Search until the gap is closed, or no aim that is worth it has room."""
    rise = (proof.block.cutoff - proof.bound) / 4
    while rise > 1e-5 * proof.bound and proof.bound < proof.dearest():
        aim = min(proof.block.cutoff, proof.bound + max(rise, proof.unit))
        work, relaxation = 0.0, OnePath(root.network)
        volume = Volume(multipliers, _PACE)
        while proof.step(relaxation, volume, aim):
            proof.prove(volume.bound, aim)
            tracked = _next_to_track(relaxation, volume.multipliers)
            if not len(tracked):
                # The path is a schedule, if only neighbours are spaced. No bound here is higher.
                return
            if not relaxation.reduce(volume.multipliers, proof.dearest(aim), tracked):
                rise = rise / 4 if rise > proof.unit else 0.0
                break
            proof.block.search.budget.charge(relaxation.work)
            work, volume = work + 5 * relaxation.work, Volume(volume.multipliers, _PACE)
            yield
        else:
            proof.prove(math.inf, aim)
            rise *= 2 if work < _QUICK else 1
        yield


def _next_to_track(relaxation: OnePath, multipliers: Floats) -> Ints:
    """Return a few flights with few nodes that the shortest path repeats, or else leaves out."""
    missing, flight = relaxation.evaluate(multipliers)[1], relaxation.network.flight
    wrong, nodes = np.flatnonzero(missing), np.bincount(flight, minlength=len(missing))
    ranked = wrong[np.lexsort((nodes[wrong], missing[wrong] > 0))]
    return ranked[: int(np.clip(math.log2(MOST_NODES / len(flight)), 1, _MOST_TRACKED))]
