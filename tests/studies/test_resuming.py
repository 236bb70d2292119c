import shutil
import signal
from pathlib import Path

import pandas as pd
import psutil
import pytest

from runway_mip import bench, simulate
from tests.studies.helpers import has_ended, started_command, wait_for

STUCK = "bench example10 --methods mine:stuck_at_two --seeds 0-3 --output r.csv"
STORED = "bench example10 --methods fifo --output r.csv"


@pytest.fixture
def journal(folder):
    """The results of `STORED`, as the first release wrote them. Never make these files anew."""
    for suffix in (".csv", ".runs.jsonl"):
        shutil.copy(Path(__file__).parent / "fixtures" / f"format-1{suffix}", f"r{suffix}")
    return folder / "r.runs.jsonl"


@pytest.mark.parametrize(("sent", "code"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_a_killed_harness_loses_no_run_and_leaves_no_process(cli, folder, sent, code):
    table = folder / "r.csv"
    with started_command(STUCK) as harness:
        wait_for(lambda: (folder / "hanging").exists() and table.read_text().count("\n") == 3)
        second = cli(STUCK)
        descendants = psutil.Process(harness.pid).children(recursive=True)
        harness.send_signal(sent)
        out, err = harness.communicate(timeout=60)
    assert second[0] == 2
    assert "another harness" in second[2]
    assert harness.returncode == code
    assert "Traceback" not in err
    assert ("27.50%" in out) == (sent == signal.SIGINT)
    assert len(descendants) == 3
    wait_for(lambda: all(map(has_ended, descendants)))

    assert "2 of 4 runs are already" in cli(STUCK)[2]
    assert (folder / "calls").read_text() == "01223"
    assert list(pd.read_csv(table)["seed"]) == [0, 1, 2, 3]


def test_only_changed_options_or_instances_are_new_runs(folder):
    def calls(instance, **options):
        bench(instance, methods="mine:stuck_at_two", output="r.csv", **options)
        return len((folder / "calls").read_text())

    assert calls(simulate(3)) == 1
    assert calls(simulate(3), jobs=2, time_limit=60) == 1
    assert calls(simulate(3), time_limit=5) == 2
    assert calls(simulate(3, mean_gap=9)) == 3
    assert len(pd.read_csv("r.csv")) == 3


def test_gaps_use_the_stored_runs_of_other_commands(folder):
    options = {"instances": simulate(9, first_release=300), "seeds": 30, "output": "r.csv"}
    better = bench(methods="mine:queue", **options)
    worse = bench(methods="mine:late_by_seed", **options)
    assert worse["reference"][0] == better["cost"][0] < worse["cost"][0]


def test_a_failed_run_is_repeated_only_on_request(folder):
    options = {"methods": "mine:stuck_at_two", "seeds": 2, "time_limit": 0, "output": "r.csv"}
    (folder / "calls").mkdir()
    assert bench("example10", **options)["status"][0] == "error"
    (folder / "calls").rmdir()
    (folder / "hanging").touch()
    assert bench("example10", **options)["status"][0] == "error"
    assert bench("example10", retry_failed=True, **options)["status"][0] == "feasible"
    assert list(pd.read_csv("r.csv")["status"]) == ["feasible"]


@pytest.mark.parametrize("torn", [b"", b'{"for', b'{"format": 1, "run": "\xc3', b"\0\0\0"])
def test_format_1_resumes_even_after_a_torn_write(cli, journal, torn):
    whole = journal.read_bytes()
    journal.write_bytes(whole + torn)
    with Path("r.csv").open("a") as table:
        table.write("example10,1")
    code, out, err = cli(STORED)
    assert code == 0
    assert "27.50%" in out
    assert "1 of 1 runs are already" in err
    assert journal.read_bytes() == whole
    assert list(pd.read_csv("r.csv")["cost"]) == [40]


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("r.runs.jsonl", lambda old: old.replace('"format": 1', '"format": 2'), "newer"),
        ("r.runs.jsonl", lambda old: old.replace('"cost": 40.0', '"cost": "x"'), "cost is damaged"),
        ("r.runs.jsonl", lambda old: old[:50] + "\n" + old, "line 1"),
        ("r.runs.jsonl", lambda old: "my notes", "not a stored run"),
        ("r.runs.jsonl", lambda old: "", "cannot be resumed"),
        ("r.csv", lambda old: "my notes", "cannot be resumed"),
        ("r.csv", lambda old: old.replace("run\n", "run,remark\n"), "cannot be resumed"),
    ],
)
def test_what_cannot_be_resumed_is_left_alone(cli, folder, journal, name, change, cause):
    (folder / name).write_text(change((folder / name).read_text()))
    before = {path: path.read_bytes() for path in folder.iterdir()}
    code, _, err = cli(STORED)
    assert code == 2
    assert cause in err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_file_in_the_way_of_the_default_output_stops_nothing(cli, folder):
    (folder / "results.csv").write_text("mine\n")
    code, _, err = cli("bench example10 --methods mine:queue")
    assert code == 0
    assert "will not be kept" in err
    assert (folder / "results.csv").read_text() == "mine\n"
    assert not (folder / "results.runs.jsonl").exists()
