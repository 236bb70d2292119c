"""How many cores there are to use."""

import os


def usable_cores() -> int:
    """Return how many cores this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def default_threads() -> int:
    """Return two if there are two cores: one for the proof and one for the heuristics."""
    return min(2, usable_cores())
