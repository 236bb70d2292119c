"""A run that no clock ends is the same, however fast each of its threads goes."""

import random
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from dataclasses import replace

import pytest

from runway_mip import InputError, read, simulate, solve
from runway_mip._exact.portfolio import turn
from tests.random_instances import busy_instance
from tests.unlike_flights import unlike_flights


def outcome(result):
    return result.schedule, result.cost, result.bound, result.engines, result.status


@contextmanager
def disturbed(monkeypatch):
    """Keep three processes busy, and hold each turn's reports up at random."""
    report = turn.Turn._report

    def late(self, *, is_last):
        time.sleep(random.choice([0, 0, 0.004]))
        report(self, is_last=is_last)

    with ExitStack() as stack, monkeypatch.context() as patch:
        patch.setattr(turn.Turn, "_report", late)
        for _ in range(3):
            busy = stack.enter_context(subprocess.Popen([sys.executable, "-Sc", "while 1: pass"]))
            stack.callback(busy.kill)
        yield


@pytest.mark.parametrize("threads", [1, 2, 4])
def test_exact_repeats_beside_busy_processes(threads, monkeypatch):
    runs = [
        (busy_instance(7, rules=("max_shift",)), None),
        (unlike_flights(1, 40, 2, table="triangle", is_plain=True), 0.3),
        (simulate(150, seed=2), 0.3),
    ]

    def outcomes():
        return [outcome(solve(one, work_limit=work, threads=threads)) for one, work in runs]

    alone = outcomes()
    assert [status for *_, status in alone[:2]] == ["optimal", "feasible"]
    with disturbed(monkeypatch):
        assert outcomes() == alone


@pytest.mark.parametrize(("method", "threads"), [("exact", 2), ("tabu", 1), ("anneal", 1)])
def test_a_run_that_the_clock_ended_is_repeated_by_its_work(method, threads):
    instance = unlike_flights(1, 60, 2, table="triangle", is_plain=True)
    timed = solve(instance, method, time_limit=0.4, threads=threads)
    assert outcome(solve(instance, method, work_limit=timed.work, threads=threads)) == outcome(
        timed
    )


def test_a_better_cost_is_reported_when_it_is_found():
    # So a run that ends just after the last report has already found the final cost.
    instance = replace(read("aicm-day"), flights=read("aicm-day").flights[:80])
    longer, costs = solve(instance, "tabu", iterations=1500, seed=1), []
    solve(instance, "tabu", iterations=1500, seed=1, on_progress=lambda now: costs.append(now.cost))
    assert costs == [now.cost for now in longer.progress]
    assert costs[-1] == pytest.approx(longer.cost)


@pytest.mark.parametrize(
    "method",
    [
        "tabu[tenure=0]",
        "tabu[tenure=40]",
        *(f"tabu[without={part}]" for part in ("swap", "or-opt", "cross", "estimate")),
        *(f"tabu[without={part}]" for part in ("interleave", "recombine")),
        "anneal[temperature=5]",
        "anneal[final_temperature=0.3]",
    ],
)
def test_each_parameter_changes_the_search(method):
    instance = simulate(120, seed=4, runways=2, load=1.3)
    plain, varied = (
        solve(instance, name, work_limit=0.25) for name in (method.split("[")[0], method)
    )
    assert [now.cost for now in plain.progress] != [now.cost for now in varied.progress]


def test_an_unknown_parameter_is_refused_with_the_known_ones():
    with pytest.raises(InputError, match=r"tenur.*tenure"):
        solve(read("example10"), "tabu[tenur=3]")
