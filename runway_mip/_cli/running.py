"""What `bench` and `study` share: the options of the harness, and running it under a bar."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from runway_mip._cli.solving import policy_from
from runway_mip._files.text.messages import LOG
from runway_mip._reports.counter import step_counter
from runway_mip._solving.parameters import split_labels
from runway_mip._studies.experiments.bench import DEFAULT_GRACE

if TYPE_CHECKING:
    from runway_mip._studies.harness.run import Run
    from runway_mip._studies.harness.runner import Harness
    from runway_mip._studies.record import Record


def method_labels(text: str) -> list[str]:
    """Parse ``exact,tabu[tenure=20,without=swap]``."""
    return [label.strip() for label in split_labels(text)]


def add_harness_options(
    parser: argparse.ArgumentParser, *, time_limit: float, jobs: int, output: str
) -> None:
    """Add the options that say how runs are performed and kept, with these defaults."""
    add = parser.add_argument_group("running").add_argument
    add(
        "--time-limit",
        type=float,
        default=time_limit,
        metavar="SECONDS",
        help="for each run (default: %(default)g)",
    )
    add("--work-limit", type=float, metavar="W", help="stop our methods by counted work")
    add("--iterations", type=int, metavar="N", help="stop the heuristics by count")
    add("--jobs", type=int, default=jobs, metavar="N", help="runs at once (default: %(default)s)")
    add("--threads", type=int, metavar="N", help="for each run (default: 2 if the cores allow)")
    add("--scheduler", metavar="ADDRESS", help="send the runs to this Dask scheduler")
    add(
        "--grace",
        type=float,
        default=DEFAULT_GRACE,
        metavar="SECONDS",
        help="stop a run as hung this long after 1.1 times its limit (default: %(default)g)",
    )
    add("--output", type=Path, metavar="FILE", help=f"keep and resume runs (default: {output})")
    add("--no-output", action="store_true", help="keep nothing, and so resume nothing")
    add("--retry-failed", action="store_true", help="repeat stored runs whose status is error")
    parser.set_defaults(default_output=Path(output))


def harness_from(args: argparse.Namespace) -> Harness:
    """Return the harness that the options describe."""
    from runway_mip._studies.harness.run import Limits
    from runway_mip._studies.harness.runner import Harness

    limits = Limits(
        time_limit=args.time_limit,
        threads=args.threads,
        iterations=args.iterations,
        work_limit=args.work_limit,
        grace=args.grace,
        replay=policy_from(args) if getattr(args, "replay", False) else None,
    )
    return Harness(
        limits=limits,
        jobs=args.jobs,
        scheduler=args.scheduler,
        output=None if args.no_output else args.output or args.default_output,
        retry_failed=args.retry_failed,
    )


def perform(
    runs: Sequence[Run],
    args: argparse.Namespace,
    report: Callable[[list[Record], list[Record]], None],
) -> int:
    """Perform the runs and report on them. After Ctrl-C, report on those that finished.

    ``report`` gets the runs' records, and all the records that the output holds.
    """
    from runway_mip._studies.harness.runner import in_planned_order
    from runway_mip._studies.harness.store import OutputError

    harness = harness_from(args)
    records: list[Record] = []
    try:
        stored = _perform_under_bar(harness, runs, records)
    except OutputError as error:
        if args.output is not None:
            raise
        # The user asked for no file, so one that is in the way should not stop the command.
        LOG.warning("These runs will not be kept: %s", error)
        return perform(runs, argparse.Namespace(**vars(args) | {"no_output": True}), report)
    except KeyboardInterrupt:
        if records:
            report(in_planned_order(runs, records), [])
        advice = " The same command resumes." if harness.output else ""
        LOG.warning("Stopped after %d of %d runs.%s", len(records), len(runs), advice)
        raise
    report(in_planned_order(runs, records), stored)
    if harness.output:
        LOG.warning("A row for each run is in %s.", harness.output)
    return 0


def _perform_under_bar(
    harness: Harness, runs: Sequence[Run], records: list[Record]
) -> list[Record]:
    with step_counter("Runs") as count:
        count(0, len(runs))

        def on_record(record: Record) -> None:
            records.append(record)
            count(len(records), len(runs))

        return harness.perform(runs, on_record)
