"""What `exact` does to the threads around it."""

import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import highspy
import pytest

from runway_mip import solve
from runway_mip._exact.engines import dp, heuristics
from runway_mip._exact.lagrangian import transportation
from runway_mip._exact.portfolio import scheduler
from tests.random_instances import busy_instance


@pytest.mark.parametrize("threads", [2, 4])
def test_all_threads_work_at_once_and_an_error_stops_them_all(threads, monkeypatch):
    all_in_a_turn, was_stopped = threading.Barrier(threads), []

    def take_turn(engine, work):
        all_in_a_turn.wait(60)
        if isinstance(engine, dp.DpEngine):
            raise ZeroDivisionError("in an engine")
        while not engine.search.should_stop():
            engine.search.budget.charge(0.01)
        was_stopped.append(True)

    monkeypatch.setattr(scheduler, "_ALONE_UNTIL", -1)
    for engine in (dp.DpEngine, heuristics.HeuristicEngine):
        monkeypatch.setattr(engine, "take_turn", take_turn)
    with pytest.raises(ZeroDivisionError, match="in an engine"):
        solve(busy_instance(1), "exact[without=blocks+lagrangian+branching]", 1e6, threads=threads)
    assert len(was_stopped) == threads - 1


def test_a_thread_that_outlives_the_main_one_can_solve():
    code = """
import threading, runway_mip
def work():
    threading.main_thread().join()
    for method in ("exact[without=segments+branching]", "mip"):
        print(runway_mip.solve(runway_mip.read("example10"), method).status)
threading.Thread(target=work).start()
"""
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert ran.stdout.split() == ["optimal", "optimal"], ran.stderr


@pytest.mark.parametrize("threads", [1, 3])
def test_the_callers_highs_still_runs_on_any_number_of_threads(threads, monkeypatch):
    runs, run_highs = [], transportation.run_highs
    monkeypatch.setattr(
        transportation, "run_highs", lambda highs: runs.append(0) or run_highs(highs)
    )
    # With no pass to end the proof first, the bound has to solve its transport problem.
    monkeypatch.setattr(dp.DpEngine, "has_work", property(lambda _: bool(runs)))

    def ours_and_then_theirs():
        solve(busy_instance(1), threads=1)
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", threads)
        highs.addVar(1, 2)
        return highs.run()

    with ThreadPoolExecutor(1) as fresh_thread:
        assert fresh_thread.submit(ours_and_then_theirs).result() == highspy.HighsStatus.kOk
    assert runs
