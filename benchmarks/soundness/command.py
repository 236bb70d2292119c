"""The command line: ``python -m benchmarks soundness``."""

import argparse
import json
import math
import multiprocessing
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir

from benchmarks.soundness.drawing import draw_instance
from benchmarks.soundness.trial import AGREED, FAULTS, OPEN, WAYS, Claim, Finding, judge, try_prover
from benchmarks.soundness.yardstick import Yardstick, find_yardstick, fingerprint
from benchmarks.tables import table
from runway_mip import Instance, read, write
from runway_mip._files.text.output import csv_text, write_text
from runway_mip._solving.cores import default_threads
from runway_mip._solving.warm_up import warm_up

Task = tuple[Instance, Yardstick | None]


def main(arguments: Sequence[str]) -> int:
    """Print the counts, and return 1 if there is a disagreement."""
    parser = _parser()
    options = parser.parse_args(arguments)
    recorded = dict(_solved_cases(options.solved)) if options.solved else {}
    seeds = range(options.first_seed, options.first_seed + options.count)
    instances = list(recorded) or [draw_instance(seed) for seed in seeds]
    cached = _read_cache(options.cache)
    tasks = [(instance, cached.get(fingerprint(instance))) for instance in instances]
    if not all(known for _, known in tasks) and find_spec("ortools") is None:
        parser.error("OR-Tools is not installed: it is in the extra `peers`")

    tally, began = _Tally(), time.monotonic()
    try:
        for (instance, known), (yardstick, findings) in zip(
            tasks, _results(tasks, options), strict=True
        ):
            if known is None and options.cache:
                with options.cache.open("a", encoding="utf-8") as file:
                    print(json.dumps([fingerprint(instance), *yardstick]), file=file)
            if instance in recorded:
                findings.append(_against_record(recorded[instance], yardstick))
            tally.add(yardstick, findings)
            _report(instance, yardstick, findings, options)
    except KeyboardInterrupt:
        print(tally.markdown(options.method))
        return 130
    source = options.solved.name if options.solved else f"seeds from {options.first_seed}"
    text = (
        f"{len(tasks):,} instances ({source}) in {time.monotonic() - began:.0f} s with "
        f"{options.jobs} job(s). Each run had {options.time_limit:g} s.\n\n"
        f"{tally.markdown(options.method)}"
    )
    print(text)
    if options.output:
        write_text(options.output, text)
    return 1 if tally.disagreements else 0


class _Tally:
    def __init__(self) -> None:
        self._outcomes: Counter[tuple[str, str]] = Counter()
        self._seconds = dict.fromkeys(WAYS, 0.0)
        self._infeasible = self._open = self._open_for_all = self.disagreements = 0

    def add(self, yardstick: Yardstick, findings: list[Finding]) -> None:
        for way, outcome, _, seconds in findings:
            self._outcomes[way, outcome] += 1
            self._seconds[way] = self._seconds.get(way, 0.0) + seconds
            self.disagreements += outcome in FAULTS
        self._infeasible += yardstick.bound == math.inf
        self._open += not yardstick.is_proven
        self._open_for_all += not yardstick.is_proven and findings[0].outcome == OPEN

    def markdown(self, method: str) -> str:
        outcomes = (AGREED, OPEN, *FAULTS)
        lines = (
            [way, *(f"{self._outcomes[way, outcome]:,}" for outcome in outcomes), f"{seconds:.0f}"]
            for way, seconds in self._seconds.items()
        )
        return (
            f"{table([method, *outcomes, 's'], *lines)}\n"
            f"CP-SAT proved {self._infeasible:,} infeasible and left {self._open:,} unproven, of "
            f"which `{method}` as shipped left {self._open_for_all:,} unproven too.\n\n"
            f"Disagreements: {self.disagreements}\n"
        )


def _results(
    tasks: list[Task], options: argparse.Namespace
) -> Iterator[tuple[Yardstick, list[Finding]]]:
    work = partial(_work, options=options)
    # Compile here, or each worker would.
    warm_up(options.method)
    if options.jobs == 1:
        yield from map(work, tasks)
        return
    with ProcessPoolExecutor(options.jobs, multiprocessing.get_context("spawn")) as workers:
        yield from workers.map(work, tasks)


def _work(task: Task, options: argparse.Namespace) -> tuple[Yardstick, list[Finding]]:
    instance, known = task
    yardstick = known or find_yardstick(instance, options.peer_time_limit)
    return yardstick, try_prover(instance, yardstick, options.method, options.time_limit)


def _against_record(optimum: float, yardstick: Yardstick) -> Finding:
    """Judge CP-SAT itself, by the optimum that the file gives."""
    proof = "infeasible" if yardstick.cost == math.inf else "optimal"
    claim = Claim(proof if yardstick.is_proven else "feasible", yardstick.cost, yardstick.bound)
    outcome = judge(claim, yardstick._replace(bound=optimum, cost=optimum))
    return Finding("CP-SAT against the file", outcome, f"the file has {optimum:.12g}", 0.0)


def _report(
    instance: Instance, yardstick: Yardstick, findings: list[Finding], options: argparse.Namespace
) -> None:
    """Print each fault, and save the instance with CP-SAT's schedule and the two starts."""
    shown = (*FAULTS, OPEN) if options.unproven else FAULTS
    notable = [finding for finding in findings if finding.outcome in shown]
    if not notable:
        return
    path = options.failures / f"{instance.name}.json"
    print(f"{path}: CP-SAT has cost {yardstick.cost:.12g}, bound {yardstick.bound:.12g}")
    for way, outcome, detail, _ in notable:
        print(f"  {way}: {outcome}: {detail}", flush=True)
    options.failures.mkdir(parents=True, exist_ok=True)
    write(instance, path)
    for name in ("best", "poor", "near"):
        if slots := getattr(yardstick, name):
            write_text(
                path.with_suffix(f".{name}.csv"), csv_text([("id", "runway", "start"), *slots])
            )


def _read_cache(path: Path | None) -> dict[str, Yardstick]:
    lines = path.read_text(encoding="utf-8").splitlines() if path and path.exists() else []
    return {key: Yardstick(*fields) for key, *fields in map(json.loads, lines)}


def _solved_cases(path: Path) -> Iterator[tuple[Instance, float]]:
    with TemporaryDirectory() as folder:
        for case in map(json.loads, path.read_text(encoding="utf-8").splitlines()):
            (one := Path(folder, "case.json")).write_text(json.dumps(case["instance"]))
            yield read(one), math.inf if case["optimum"] is None else case["optimum"]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks soundness",
        description="Set a prover, as shipped and weakened, against CP-SAT on small instances.",
    )
    add = parser.add_argument
    add("--count", type=int, default=500, metavar="N", help="instances to draw (500)")
    add("--first-seed", type=int, default=0, metavar="N", help="the first one's seed (0)")
    add("--solved", type=Path, metavar="FILE", help="JSON lines of instance and optimum instead")
    add("--method", choices=("exact", "mip"), default="exact", help="the prover (exact)")
    add("--jobs", type=int, default=default_threads(), metavar="N", help="processes (2)")
    add("--time-limit", type=float, default=0.5, metavar="S", help="for each of our runs (0.5)")
    add("--peer-time-limit", type=float, default=1.0, metavar="S", help="for CP-SAT (1)")
    add("--cache", type=Path, metavar="FILE", help="keeps CP-SAT's answers for the next run")
    add("--output", type=Path, metavar="FILE", help="gets the counts, as Markdown")
    add("--unproven", action="store_true", help="also print and save what we leave unproven")
    failures = Path(gettempdir(), "runway-mip-soundness")
    add("--failures", type=Path, default=failures, metavar="FOLDER", help="(%(default)s)")
    return parser
