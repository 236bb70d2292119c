"""One run of one method on one instance, and the record that it leaves."""

import shlex
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal

from runway_mip._problem.errors import as_count, as_number
from runway_mip._problem.instance import Instance
from runway_mip._replanning.replay import Policy, Replay
from runway_mip._replanning.step import freeze_time
from runway_mip._solving.cores import usable_cores
from runway_mip._solving.methods import choose
from runway_mip._solving.result import Result
from runway_mip._studies.content_hash import digest
from runway_mip._studies.harness.machine import processor, versions
from runway_mip._studies.record import FORMAT, Record


@dataclass(frozen=True)
class Case:
    """An instance with its runways and rules settled, or the reason that it could not be read."""

    name: str
    source: str
    content: Instance | str
    content_hash: str


@dataclass(frozen=True)
class Method:
    """One of our methods, a user's ``module:function`` or program, or a folder of schedules.

    Attributes
    ----------
    folder
        Where the function is imported from, the program runs, or the schedules are.
    files
        The user's code by relative path, for workers that share no disk with us.
    content_hash
        Of the user's code, command or schedule, so that changing them makes a new run.
    command
        The program's words, with their placeholders.
    seconds
        What the folder says that its schedules took, by the names of their files.
    """

    name: str
    kind: Literal["built-in", "function", "program", "folder"] = "built-in"
    folder: Path = Path()
    files: Mapping[str, bytes] = field(default_factory=dict)
    content_hash: str | None = None
    command: tuple[str, ...] = ()
    seconds: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Limits:
    """What every run is allowed. ``threads`` is None where the harness is to choose.

    With ``replay`` each run is a replay, and the limits are for each of its steps.
    """

    time_limit: float
    threads: int | None
    iterations: int | None
    grace: float
    work_limit: float | None = None
    replay: Policy | None = None

    def __post_init__(self) -> None:
        parsed: dict[str, float] = {
            "time_limit": as_number(self.time_limit, "the time limit", least=0),
            "grace": as_number(self.grace, "the grace", least=0),
        }
        if self.threads is not None:
            parsed["threads"] = as_count(self.threads, "threads", least=1, most=1024)
        if self.work_limit is not None:
            parsed["work_limit"] = as_number(self.work_limit, "the work limit", least=0)
        if self.iterations is not None:
            parsed["iterations"] = as_count(self.iterations, "iterations", least=0)
        for name, value in parsed.items():
            object.__setattr__(self, name, value)

    @property
    def hang_seconds(self) -> float:
        """How long a run may take before it is stopped as hung."""
        return 1.1 * self.time_limit + self.grace


@dataclass(frozen=True)
class Run:
    """Everything that a worker needs, wherever it is."""

    case: Case
    method: Method
    seed: int
    limits: Limits
    threads_used: int

    @property
    def key(self) -> str:
        """What must be the same for a stored run to stand for this one. It must never change."""
        case, method, limits = self.case, self.method, self.limits
        return digest(
            (case.name, case.content_hash, method.name, method.content_hash, self.seed),
            (limits.time_limit, limits.threads, limits.iterations),
            # Only where there is one, so that the keys of runs without it stay as they were.
            *([] if limits.work_limit is None else [limits.work_limit]),
        )


def to_record(run: Run, outcome: Result | str) -> Record:
    """Return the record of a run that gave a result, or that failed for the reason given."""
    instance = run.case.content if isinstance(run.case.content, Instance) else None
    is_ours = run.method.kind == "built-in"
    was_run = instance is not None and run.method.kind != "folder"
    record: Record = {
        "format": FORMAT,
        "run": run.key,
        "instance": run.case.name,
        "source": run.case.source,
        "instance_hash": run.case.content_hash,
        "flights": instance and len(instance.flights),
        "runways": instance and instance.runways,
        "objective": instance and instance.objective,
        "time_unit": instance and instance.time_unit,
        "rules": instance and _describe(instance, run.limits.replay),
        "method": run.method.name,
        "method_hash": run.method.content_hash,
        "parameters": asdict(choose(run.method.name).parameters) if is_ours else None,
        "seed": run.seed,
        "time_limit": run.limits.time_limit,
        "work_limit": run.limits.work_limit,
        "threads": run.limits.threads,
        "threads_used": run.threads_used,
        "iterations": run.limits.iterations,
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "versions": versions(),
        "processor": processor() if was_run else None,
        "cores": usable_cores() if was_run else None,
        "command": " ".join(map(_quoted, run.method.command)) or None,
    }
    if isinstance(outcome, str):
        unknown = ("cost", "real_cost", "bound", "seconds", "work", "schedule")
        reason = " ".join(outcome.split())[:1000]
        failure = {"status": "error", "reason": reason, "progress": []}
        return record | failure | dict.fromkeys(unknown)
    if isinstance(outcome, Replay):
        metrics = ("displacement", "steps", "steps_proven", "slowest_step")
        record |= {name: getattr(outcome, name) for name in metrics}
    slots = [{"id": s.id, "runway": s.runway, "start": s.start} for s in outcome.schedule or ()]
    return record | {
        "status": outcome.status,
        "reason": outcome.reason,
        "cost": outcome.cost,
        "real_cost": outcome.real_cost,
        "bound": outcome.bound,
        "seconds": outcome.seconds,
        "work": outcome.work,
        "progress": [list(point) for point in outcome.progress],
        "schedule": None if outcome.schedule is None else slots,
    }


def _quoted(word: str) -> str:
    """Quote a word as a shell needs, though not for the braces of a placeholder."""
    bare = word.replace("{", "").replace("}", "")
    return word if shlex.quote(bare) == bare else shlex.quote(word)


def _describe(instance: Instance, replay: Policy | None) -> str:
    rules, words = instance.rules, []
    if fair := rules.fair:
        words.append(f"fair {fair.exponent:g}")
        if fair.periods:
            words.append("periods " + " ".join(f"{time:.12g}" for time in fair.periods))
        if fair.max_delay is not None:
            words.append(f"max-delay {fair.max_delay:.12g}")
    if rules.max_shift is not None:
        words.append(f"max-shift {rules.max_shift}")
    if rules.precedences:
        words.append(f"precedences {len(rules.precedences)}")
    if rules.window_order:
        words.append("window-order")
    if replay is not None:
        notice = "" if replay.notice is None else f" notice {replay.notice:.12g}"
        freeze = freeze_time(instance, replay.freeze)
        words.append(f"replay freeze {freeze:.12g}{notice} displacement {replay.weight:.12g}")
    return ", ".join(words)
