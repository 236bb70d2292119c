"""The command line: ``python -m benchmarks.soundness``."""

import argparse
import json
import math
import time
from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir

from benchmarks.soundness.drawing import draw_instance
from benchmarks.soundness.trial import FAULTS, OPEN, Claim, Finding, judge
from benchmarks.soundness.trials import RECORD, counts, disagreements, run_trials, to_row
from benchmarks.soundness.yardstick import Yardstick, fingerprint
from runway_mip import Instance, read, write
from runway_mip._files.text.output import csv_text, write_text
from runway_mip._solving.cores import default_threads


def main(arguments: Sequence[str] | None = None) -> int:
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

    rows, began = [], time.monotonic()
    limits = options.time_limit, options.peer_time_limit
    trials = run_trials(tasks, options.method, *limits, options.jobs)
    try:
        for (instance, known), (yardstick, findings) in zip(tasks, trials, strict=True):
            if known is None and options.cache:
                with options.cache.open("a", encoding="utf-8") as file:
                    print(json.dumps([fingerprint(instance), *yardstick]), file=file)
            if instance in recorded:
                findings.append(_against_record(recorded[instance], yardstick))
            rows.append({"case": instance.name, **to_row(yardstick, findings)})
            _report(instance, yardstick, findings, options)
    except KeyboardInterrupt:
        print(counts(rows))
        return 130
    source = options.solved.name if options.solved else f"seeds from {options.first_seed}"
    text = (
        f"{len(tasks):,} instances ({source}) in {time.monotonic() - began:.0f} s with "
        f"{options.jobs} job(s). Each run of {options.method} had {options.time_limit:g} s.\n\n"
        f"{counts(rows)}\n\nDisagreements: {len(disagreements(rows))}\n"
    )
    print(text)
    if options.output:
        write_text(options.output, text)
    return 1 if disagreements(rows) else 0


def _against_record(optimum: float, yardstick: Yardstick) -> Finding:
    """Judge CP-SAT itself, by the optimum that the file gives."""
    proof = "infeasible" if yardstick.cost == math.inf else "optimal"
    claim = Claim(proof if yardstick.is_proven else "feasible", yardstick.cost, yardstick.bound)
    outcome = judge(claim, yardstick._replace(bound=optimum, cost=optimum))
    return Finding(RECORD, outcome, f"the file has {optimum:.12g}", 0.0)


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
        prog="python -m benchmarks.soundness",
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


if __name__ == "__main__":
    raise SystemExit(main())
