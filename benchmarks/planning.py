"""Applies the command line's choices to a suite's runs, and puts them in order."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from benchmarks.runs import BASELINE, PEERS, Run, Solve


class Choices(NamedTuple):
    """The options of the same names. None leaves the suite as it is."""

    time_limit: float | None = None
    peer_time_limit: float | None = None
    seeds: list[int] | None = None
    only: re.Pattern[str] | None = None
    baseline: Path | None = None
    side_by_side: bool = False


def plan_runs(suite: str, runs: Iterable[Run], choices: Choices) -> list[list[Run]]:
    """Return batches of runs to do at the same time: of one each, unless side by side."""
    by_label = {variant.label: variant for run in runs for variant in _variants(run, choices)}
    wanted = (run for label, run in by_label.items() if re.search(choices.only or "", label))
    alone: list[list[Run]] = []
    sharing: list[Run] = []
    for run in _possible(suite, wanted):
        if choices.side_by_side and isinstance(run, Solve) and run.needs_one_core:
            sharing.append(run)
        else:
            alone.append([run])
    return alone + [sharing[first : first + 2] for first in range(0, len(sharing), 2)]


def _variants(run: Run, choices: Choices) -> Iterator[Run]:
    if not isinstance(run, Solve):
        yield run
        return
    is_peer = run.solver in PEERS
    for limit in (choices.time_limit, choices.peer_time_limit if is_peer else None):
        run = run if limit is None else replace(run, time_limit=limit)
    for seed in [run.seed] if is_peer or choices.seeds is None else choices.seeds:
        yield replace(run, seed=seed)
        # Straight after ours, so that a drift in the machine's speed falls on both alike.
        if choices.baseline and run.name == "exact":
            yield replace(run, seed=seed, solver=BASELINE, checkout=choices.baseline)


def _possible(suite: str, runs: Iterable[Run]) -> list[Run]:
    """Leave out the runs that lack their data or their solver, and say so."""
    obstacles = [(run, _obstacle(run)) for run in runs]
    for obstacle, count in Counter(obstacle for _, obstacle in obstacles if obstacle).items():
        print(f"{suite}: skipping {count} run(s), since {obstacle}")
    return [run for run, obstacle in obstacles if not obstacle]


def _obstacle(run: Run) -> str | None:
    if not isinstance(run, Solve):
        return None
    if not run.case.path.exists():
        return f"their data is not in {run.case.path.parent}"
    if run.solver == "cp-sat" and find_spec("ortools") is None:
        return "OR-Tools is not installed: it is in the extra `peers`"
    if run.solver == BASELINE and run.case.read().layout is not None:
        return "the baseline is compared on identical runways only"
    return None
