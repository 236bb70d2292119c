"""The optional rules of an instance: equity, limits on reordering, and precedences."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

from runway_mip._problem.errors import InputError, as_count, as_number, as_text, shown


@dataclass(frozen=True, kw_only=True)
class Fairness:
    """Soomer's scaling of each airline's costs, so that overstating them all gains nothing.

    Parameters
    ----------
    exponent
        The power p of each flight's range of finishing times.
    periods
        Rising times that cut the day into periods, each with its own factors. A flight
        belongs to the period in which its window opens.
    max_delay
        How far past its window to integrate the cost of a flight that has no deadline.
    """

    exponent: float = 2.0
    periods: tuple[float, ...] = ()
    max_delay: float | None = None

    def __post_init__(self) -> None:
        exponent = as_number(self.exponent, "the fairness exponent", least=0, largest=8)
        if not isinstance(self.periods, list | tuple):
            raise InputError(f"fairness periods must be a list of times, not {shown(self.periods)}")
        periods = tuple(as_number(time, "a fairness period") for time in self.periods)
        if any(later <= earlier for earlier, later in pairwise(periods)):
            raise InputError(f"fairness periods must rise, but are {shown(list(periods))}")
        object.__setattr__(self, "exponent", exponent)
        object.__setattr__(self, "periods", periods)
        if self.max_delay is not None:
            max_delay = as_number(self.max_delay, "the greatest delay")
            if max_delay <= 0:
                raise InputError(f"the greatest delay must be more than 0, not {max_delay:g}")
            object.__setattr__(self, "max_delay", max_delay)


@dataclass(frozen=True)
class Precedence:
    """``start[after] >= start[before] + gap``, whichever runways the two flights use."""

    before: str
    after: str
    gap: float = 0.0

    def __post_init__(self) -> None:
        as_text(self.before, "a precedence's before")
        as_text(self.after, "a precedence's after")
        what = f"the gap from {shown(self.before)} to {shown(self.after)}"
        object.__setattr__(self, "gap", as_number(self.gap, what, least=0))


@dataclass(frozen=True, kw_only=True)
class Rules:
    """What a schedule must respect besides releases, deadlines and spacing.

    Parameters
    ----------
    fair
        Scales each airline's costs in the objective.
    max_shift
        How many places a flight may be, in the order of starts, from its place in the queue.
    precedences
        Orders between named flights.
    window_order
        A flight whose window closes before another's opens starts no later than that one.
    """

    fair: Fairness | None = None
    max_shift: int | None = None
    precedences: tuple[Precedence, ...] = ()
    window_order: bool = False

    def __post_init__(self) -> None:
        if self.fair is not None and not isinstance(self.fair, Fairness):
            raise InputError(f"fair must be a Fairness, not {shown(self.fair)}")
        if self.max_shift is not None:
            object.__setattr__(self, "max_shift", as_count(self.max_shift, "max_shift", least=0))
        if not isinstance(self.window_order, bool):
            raise InputError(f"window_order must be true or false, not {shown(self.window_order)}")
        listed = tuple(self.precedences) if isinstance(self.precedences, Iterable) else (None,)
        if not all(isinstance(precedence, Precedence) for precedence in listed):
            raise InputError(f"precedences must be Precedences, not {shown(self.precedences)}")
        object.__setattr__(self, "precedences", listed)
