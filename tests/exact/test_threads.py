"""What `exact` does to the threads around it."""

import threading
from concurrent.futures import ThreadPoolExecutor

import highspy
import pytest

from runway_mip import solve
from runway_mip._exact import prover
from runway_mip._exact.bound import transport
from runway_mip._exact.engines import sweeping
from tests.random_instances import busy_instance


@pytest.mark.parametrize("failing", ["the second thread", "the caller's thread"])
def test_an_error_in_an_engine_stops_the_other_thread_at_once(failing, monkeypatch):
    caller, both_in_a_turn, was_stopped = threading.current_thread(), threading.Barrier(2), []

    def take_turn(account):
        both_in_a_turn.wait(60)
        if (threading.current_thread() is caller) == (failing == "the caller's thread"):
            raise ZeroDivisionError("in an engine")
        pause, search = threading.Event(), account.engine.search
        was_stopped.append(any(pause.wait(0.01) or search.should_stop() for _ in range(6000)))

    monkeypatch.setattr(prover.Account, "take_turn", take_turn)
    with pytest.raises(ZeroDivisionError, match="in an engine"):
        solve(busy_instance(1), threads=2, time_limit=1e6)
    assert was_stopped == [True]


@pytest.mark.parametrize("threads", [1, 3])
def test_the_callers_highs_still_runs_on_any_number_of_threads(threads, monkeypatch):
    runs, run_highs = [], transport.run_highs
    monkeypatch.setattr(transport, "run_highs", lambda highs: runs.append(run_highs(highs)))
    # With no sweep to end the proof first, the bound has to solve its transport problem.
    monkeypatch.setattr(sweeping.Sweeping, "has_work", property(lambda _: bool(runs)))
    monkeypatch.setattr(sweeping.Sweeping, "falls_short", False)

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
