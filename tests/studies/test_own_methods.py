import subprocess
import sys

import pandas as pd
import pytest

from runway_mip import bench, read
from tests.studies.fixtures.mine import queue


def test_each_way_of_going_wrong_gets_a_row_and_the_rest_go_on(folder):
    rows = bench("example10", methods="mine:moody", seeds=range(8), jobs=2)
    assert (rows["status"][0], rows["cost"][0]) == ("feasible", 40)
    assert rows["bound"].isna().all()
    expected = [
        ("error", "ValueError: no luck (mine.py, line"),
        ("error", "signal 9"),
        ("error", "SystemExit: 3"),
        ("error", "must return a list of (id, runway, start), not 42"),
        ("error", "start must be a finite number"),
        ("unknown", "flight '1' is missing"),
        ("unknown", "no schedule"),
    ]
    for row, (status, cause) in zip(rows[1:].itertuples(), expected, strict=True):
        assert row.status == status
        assert cause in row.reason
        assert pd.isna(row.cost)


def test_a_hang_is_stopped(folder):
    rows = bench("example10", methods="mine:hang", time_limit=0, grace=0.3)
    assert rows["status"][0] == "error"
    assert "timed out" in rows["reason"][0]


def test_a_function_gets_its_options_and_prints_to_standard_error(cli):
    _, out, err = cli("bench example10 --methods mine:late_by_seed --seeds 3 --time-limit 7")
    assert "seed 3, limit 7" in err
    assert "seed 3" not in out


@pytest.mark.parametrize(
    ("path", "module"), [("heuristics.py", "heuristics"), ("heuristics/own.py", "heuristics.own")]
)
def test_a_users_heuristics_and_ours_work_together(folder, path, module):
    (folder / path).parent.mkdir(exist_ok=True)
    code = "import runway_mip\ndef fifo(instance): return runway_mip.solve(instance, 'fifo')"
    (folder / path).write_text(code)
    assert list(bench("example10", methods=f"{module}:fifo")["cost"]) == [40]


def test_a_heuristics_file_beside_a_users_script_breaks_nothing(folder):
    (folder / "heuristics.py").write_text("MINE = 1")
    (folder / "script.py").write_text(
        "import heuristics, runway_mip as rm\n"
        "print(rm.solve(rm.read('example10'), 'fifo').cost, heuristics.MINE)\n"
        "print(*rm.bench('example10', methods=['fifo', 'mine:queue'])['cost'])"
    )
    run = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True)
    assert run.stdout == "40.0 1\n40.0 40.0\n", run.stderr


def test_changing_a_file_that_the_function_imports_makes_a_new_run(folder):
    (folder / "front.py").write_text("from mine import queue")
    first = bench("example10", methods="front:queue", output="r.csv")
    (folder / "mine.py").write_text("def queue(instance): return None")
    second = bench("example10", methods="front:queue", output="r.csv")
    assert (first["status"][0], second["status"][0]) == ("feasible", "unknown")


def test_a_folder_of_schedules(folder):
    def save(name, slots):
        frame = pd.DataFrame(slots, columns=["id", "runway", "start"])
        frame.to_csv(folder / "theirs" / name, index=False)

    def run():
        return bench(["example10", "busy-10"], methods="theirs", runways=[1, 2], output="r.csv")

    (folder / "theirs").mkdir()
    slots = queue(read("example10"))
    save("example10.csv", slots)
    save("example10-r2.csv", [(name, 3, start) for name, _, start in slots])
    rows = run()
    assert list(rows["status"]) == ["feasible", "unknown", "error", "error"]
    assert (rows["cost"][0], rows["gap"][0]) == (40, 11 / 40)
    assert "runway 3" in rows["reason"][1]
    assert "no schedule busy-10.csv" in rows["reason"][2]
    save("example10-r2.csv", slots)
    assert run()["cost"][1] == 40
