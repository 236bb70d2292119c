"""The work that a search has done, and whether it may go on.

Solvers decide by counted work alone, and never by a limit that the user set. So a run is the
beginning of every longer run, and one that the clock ended can be repeated by its work.
"""

import math
import threading
import time
from collections.abc import Callable

from runway_mip._work import rates


class Budget:
    """Work, in units of about a second, up to a limit. A `share` counts towards its whole.

    Attributes
    ----------
    spent
        The work so far.
    on_charge
        Called after each charge, on the thread that did the work.
    """

    def __init__(
        self,
        limit: float = math.inf,
        *,
        deadline: float = math.inf,
        cancelled: threading.Event | None = None,
    ) -> None:
        self.spent = 0.0
        self.on_charge: Callable[[], None] | None = None
        self._limit, self._deadline = limit, deadline
        self._cancelled = cancelled or threading.Event()
        self._whole: Budget | None = None
        self._stopped_at: float | None = None

    @property
    def work(self) -> float:
        """The work until it first said to stop. With that as its limit, it would say so there."""
        return self.spent if self._stopped_at is None else self._stopped_at

    def share(self, limit: float = math.inf) -> "Budget":
        """Return a budget of at most so much, which also ends with this one."""
        part = Budget(limit, deadline=self._deadline, cancelled=self._cancelled)
        part._whole = self
        return part

    def apart(self) -> "Budget":
        """Return a budget for another thread. It counts towards nothing, and ends by `cancel`."""
        return Budget(deadline=self._deadline)

    def charge(self, work: float) -> None:
        """Count work that has been done."""
        self.spent += float(work)
        if self._whole is not None:
            self._whole.charge(work)
        if self.on_charge is not None:
            self.on_charge()

    def cancel(self) -> None:
        """Stop whatever runs on this budget. Any thread may call this."""
        self._cancelled.set()

    def is_spent(self) -> bool:
        """Return whether to stop. Asking counts as work, so that no two askings look alike."""
        if self._whole is not None:
            return self._whole.is_spent() or self.spent >= self._limit
        self.spent += rates.POLL
        if self._stopped_at is None and self.spent >= self._limit:
            self._stopped_at = self.spent
        return self.is_interrupted() or self._stopped_at is not None

    def is_interrupted(self) -> bool:
        """Return whether the time is up or Ctrl-C was pressed. Ask as often as you like."""
        if self._whole is not None:
            return self._whole.is_interrupted()
        is_over = self.seconds_left() <= 0
        if is_over and self._stopped_at is None:
            self._stopped_at = self.spent
        return is_over

    def work_left(self) -> float:
        """Return the work left, to pass on to a library that counts none, and for nothing else."""
        own = max(0.0, self._limit - self.spent)
        return own if self._whole is None else min(own, self._whole.work_left())

    def seconds_left(self) -> float:
        """Return the time left, to pass on as a library's time limit and for nothing else."""
        return 0.0 if self._cancelled.is_set() else max(0.0, self._deadline - time.monotonic())
