"""A result written from Python says what the command's JSON says."""

import json
import subprocess
import sys

from runway_mip import read, replan, replay, solve, with_closure, write


def written(result, tmp_path):
    write(result, tmp_path / "result.json")
    return json.loads((tmp_path / "result.json").read_text())


def test_a_step_keeps_its_displacement_and_moves(tmp_path):
    instance = read("example10")
    plan = solve(instance, "fifo")
    assert not {"displacement", "moves"} & set(written(plan, tmp_path))
    step = replan(with_closure(instance, "1", 14, 20), plan.schedule, now=5, method="fifo")
    document = written(step, tmp_path)
    assert document["displacement"] == document["cost"] - document["real_cost"] > 0
    assert sum(move["displacement"] for move in document["moves"]) == step.displacement
    assert "steps" not in document


def test_a_replay_keeps_its_steps(tmp_path):
    day = replay(read("example10"), "fifo", notice=3)
    document = written(day, tmp_path)
    assert (document["steps"], document["displacement"]) == (day.steps, day.displacement)


def test_importing_and_reading_load_no_numpy():
    script = "import sys, runway_mip; runway_mip.read('example10'); print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"
