"""Looks for false proofs. ``python -m benchmarks.soundness`` does so at length."""

from importlib.util import find_spec

from benchmarks.log import Log, Row
from benchmarks.options import Options, given
from benchmarks.part import Part
from benchmarks.soundness.drawing import draw_instance
from benchmarks.soundness.trials import Task, counts, disagreements, run_trials, to_row
from benchmarks.tables import distinct
from runway_mip._solving.cores import default_threads

SAMPLE, MOST = 250, 5000
TIME_LIMIT = 0.25


def _measure(log: Log, options: Options) -> None:
    if find_spec("ortools") is None:
        print("soundness: skipped, since the extra `peers` is not installed")
        return
    limit = given(options.time_limit, TIME_LIMIT)
    drawn = map(draw_instance, range(min(given(options.sample, SAMPLE), MOST)))
    settings = {one: {"case": one.name, "time_limit": limit} for one in drawn}
    tasks: list[Task] = [(one, None) for one, own in settings.items() if log.wants(own)]
    trials = run_trials(tasks, "exact", limit, limit, default_threads())
    for (instance, _), trial in zip(tasks, trials, strict=False):
        log.add(settings[instance] | to_row(*trial))


def _figure(rows: list[Row]) -> str:
    return f"{counts(rows)} Each run had {distinct(rows, 'time_limit')} s."


PART = Part("soundness", _measure, disagreements, {"soundness": _figure})
