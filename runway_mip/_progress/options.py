"""The options of a search, whatever its method."""

import math
import threading
from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class Options:
    """What the user chose, and the three things that stop a search from outside."""

    deadline: float = math.inf
    work_limit: float = math.inf
    cancelled: threading.Event = field(default_factory=threading.Event)
    seed: int = 0
    threads: int = 1
    iterations: int | None = None
    textbook: bool = False
    # Whether what time is left goes to the cheapest plan of the least makespan or worst delay.
    breaks_ties: bool = True
    solver_log: str | None = None
    # Off only to test the proofs, which a good schedule found for them would flatter.
    heuristics: bool = True
