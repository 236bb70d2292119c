"""Other solvers. Their clocks start once the model is built."""

from typing import NamedTuple

from runway_mip import Instance, Slot, solve

PEERS = ("cp-sat", "highs")


class Answer(NamedTuple):
    """What a peer claims. It has not been checked."""

    status: str
    seconds: float
    bound: float | None = None
    cost: float | None = None
    schedule: tuple[Slot, ...] = ()


def solve_by_peer(peer: str, instance: Instance, time_limit: float, threads: int) -> Answer:
    """Import only the peer that is asked for, so that the other adds nothing to its memory."""
    if peer == "highs":
        from benchmarks.peers import highs

        return highs.solve(instance, time_limit, threads)
    from benchmarks.peers.cp_sat import solving

    # With no start, CP-SAT's schedules of the large cases cost many times the optimum.
    queue = solve(instance, "fifo").schedule
    return solving.solve(instance, time_limit, workers=threads, hint=queue or ())
