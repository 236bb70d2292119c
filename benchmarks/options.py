"""The command line's choices, and how a sample is drawn."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from benchmarks.process import CHECKOUT

RESULTS = CHECKOUT / "benchmarks" / "results"
KEPT_SCHEDULES = CHECKOUT / "benchmarks" / "schedules"
DATA = CHECKOUT.parent / "shared" / "data"
# A sample larger than any set.
ALL = 10**6
_GOLDEN_RATIO = (1 + 5**0.5) / 2

Item = TypeVar("Item")


@dataclass(frozen=True, kw_only=True)
class Options:
    """README.md describes each. None leaves a part its own value.

    `scratch` is an empty folder that lasts as long as the command.
    """

    scratch: Path
    data: Path = DATA
    results: Path = RESULTS
    schedules: Path = KEPT_SCHEDULES
    baseline: Path | None = None
    sample: int | None = None
    peer_sample: int | None = None
    seeds: tuple[int, ...] = (0,)
    time_limit: float | None = None
    work_limit: float | None = None
    only: re.Pattern[str] = re.compile("")
    rewrite_certificates: bool = False

    def sampled(self, items: Sequence[Item], usual: int = ALL) -> list[Item]:
        """Return the sample that was asked for, or else one of the usual size."""
        return spread(items, given(self.sample, usual))


def given(choice: Item | None, usual: Item) -> Item:
    """Return the choice, if one was made."""
    return usual if choice is None else choice


def spread(items: Sequence[Item], size: int) -> list[Item]:
    """Return so many items, spread evenly over the sequence and in its order.

    Multiples of the golden ratio fall in step with no period of the sequence, and each sample
    holds every smaller one, so a run can be enlarged without measuring anything twice.
    """
    ranked = sorted(range(len(items)), key=lambda place: (place + 1) * _GOLDEN_RATIO % 1)
    return [items[place] for place in sorted(ranked[:size])]
