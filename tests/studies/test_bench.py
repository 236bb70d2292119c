import gzip
import json
import lzma
import shutil
import subprocess
import sys
import zipfile
from contextlib import closing
from dataclasses import replace

import pandas as pd
import psutil
import pytest

from runway_mip import (
    InputError,
    Layout,
    Rules,
    Runway,
    Slot,
    bench,
    check,
    read,
    simulate,
    solve,
    write,
)
from runway_mip._solving.cores import usable_cores
from runway_mip._studies.harness.cases import case_of, find_cases
from runway_mip._studies.harness.run import Limits, Method, Run
from runway_mip._studies.harness.store import read_records
from runway_mip._studies.harness.workers import Workers


def test_the_command_sets_methods_side_by_side_and_keeps_each_run(cli, folder):
    code, out, _ = cli("bench example10 --runways 1-2 --summary s.md --summary s.csv --jobs 2")
    assert code == 0
    assert "example10 10 1 optimum 29 29* 0% 29 0% 40 27.50%" in " ".join(out.split())
    rows = pd.read_csv("results.csv")
    assert ",".join(rows).startswith("instance,flights,runways,method,seed,status,cost,bound,sec")
    assert len(rows) == 6
    for line in (folder / "results.runs.jsonl").read_text().splitlines():
        run = json.loads(line)
        if run["runways"] == 1:
            slots = [Slot(**slot) for slot in run["schedule"]]
            assert check(read("example10"), slots).cost == run["cost"]
        assert {"runway-mip", "highspy", "python"} <= set(run["versions"])
    assert "| exact | 2 | 2 | 2 | 2 |" in (folder / "s.md").read_text()
    assert list(pd.read_csv("s.csv")["method"]) == ["exact", "tabu", "fifo"]


def test_python_returns_a_frame_and_writes_nothing(folder):
    rows = bench(["example10", simulate(5)], methods="mine:queue")
    assert list(rows["instance"]) == ["example10", "day-5-seed-0"]
    assert (rows["cost"][0], rows["gap"][0], rows["gap_to"][0]) == (40, 11 / 40, "optimum")
    assert [path.name for path in folder.iterdir()] == ["mine.py"]


def test_rules_apply_and_leave_the_reference_behind(cli):
    cli("bench example10 --methods mine:queue --max-shift 0")
    from_python = bench("example10", methods="mine:queue", rules=Rules(max_shift=0))
    for rows in (pd.read_csv("results.csv"), from_python):
        assert (rows["rules"][0], rows["gap_to"][0]) == ("max-shift 0", "best")


def test_a_bad_file_gets_a_row_and_other_files_do_not(cli, folder):
    (folder / "data").mkdir()
    for name in ("day10", "day9"):
        write(simulate(3), folder / "data" / f"{name}.json")
    for name in ("README", "README.txt", "notes.md", ".hidden.json", "cut.json"):
        (folder / "data" / name).write_text('{"format": 1, "fli')
    (folder / "data" / "schedule.csv").write_text("id,runway,start\n1,1,0\n")
    for _ in range(2):
        code, _, err = cli("bench data --methods mine:queue --output data/out.csv")
    rows = pd.read_csv("data/out.csv")
    assert code == 0
    assert list(rows["instance"]) == ["cut", "day9", "day10"]
    assert list(rows["status"]) == ["error", "feasible", "feasible"]
    assert "cut.json" in rows["reason"][0]
    assert "cut.json" in err


def test_packed_files_in_a_folder_are_instances(folder):
    data = folder / "data"
    data.mkdir()
    text = b"id,target,duration\nA,5,2\n"
    (data / "a.csv.gz").write_bytes(gzip.compress(text))
    (data / "b.txt.XZ").write_bytes(lzma.compress(text))
    with zipfile.ZipFile(data / "c.v2.zip", "w") as archive:
        archive.writestr("c.csv", text)
    (data / "sources.tar.gz").write_bytes(gzip.compress(b"no instance"))
    (data / "plan.csv.gz").write_bytes(gzip.compress(b"id,runway,start\nA,1,3\n"))
    cases = find_cases([data], read, None)
    assert [case.content.name for case in cases] == ["a", "b", "c"]


def test_methods_with_parameters_sit_side_by_side(cli, folder):
    write(day := simulate(60, first_release=300), "day.json")
    labels = ["thesis-tabu", "thesis-tabu[tenure=1,patience=1]"]
    _, out, _ = cli("bench day.json --methods", ",".join(labels).replace("=1,", " = 1, "))
    rows = pd.read_csv("results.csv", float_precision="round_trip")
    assert list(rows["method"]) == labels
    assert list(rows["cost"]) == [solve(day, label).cost for label in labels]
    assert rows["cost"].nunique() == 2
    assert "thesis-tabu: thesis-tabu[tenure=5,patience=5]" in out


def test_the_stored_work_repeats_a_run_that_the_clock_ended(cli, folder):
    line = "bench queue-150-r1 --methods tabu --threads 1"
    cli(line, "--time-limit", 0.3)
    (work,) = pd.read_csv("results.csv", dtype=str)["work"]
    cli(line, "--time-limit", 600, "--work-limit", work)
    by_clock, by_work = read_records(folder / "results.csv")
    assert by_work["work_limit"] == by_work["work"] == by_clock["work"] > 0
    assert by_work["schedule"] == by_clock["schedule"]


def test_another_work_limit_is_another_run(cli, folder):
    write(solve(read("example10"), "fifo"), "example10.csv")
    for limit in (None, 1, 2, 2.0):
        bench("example10", methods=".", work_limit=limit, output="r.csv")
    assert len(pd.read_csv("r.csv")) == 3
    assert ". (work 2)" in cli("report r.csv")[1]


def test_suites_and_repeats():
    cases = find_cases(["small", "busy-10"], read, [1, 2, 2])
    assert [case.name for case in cases[:4]] == ["busy-10", "busy-10", "busy-20", "busy-20"]
    assert len(cases) == 12


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--methods fifo,tabo", "unknown method 'tabo'"),
        ("--methods tabu[tenur=3]", "tabu has no parameter 'tenur'"),
        ("--work-limit -1", "work limit"),
        ("--methods nowhere:run", "No module named 'nowhere'"),
        ("--methods mine:nothing", "no attribute 'nothing'"),
        ("--methods mine:os", "is not a function"),
        ("--methods mine.py:queue", "as mine:function"),
        ("--methods empty", "no schedule files"),
        ("empty", "no instance files"),
        ("smal", "did you mean 'small'"),
        ("mine.py", "mine.py"),
        ("--output nowhere/r.csv", "does not exist"),
        ("--output r.json", "must end in .csv"),
        ("--summary results.csv", "another output"),
        ("--summary s.doc", "must end in"),
        ("--profile nowhere/p.png", "does not exist"),
        ("--confidence 95", "between 0 and 1"),
        ("--runways 0", "runways must be at least 1"),
        ("--seeds 5-1", "whole numbers"),
        ("--jobs 0", "jobs must be at least 1"),
        ("--time-limit -1", "time limit"),
    ],
)
def test_bad_input_is_refused_in_one_line_before_solving(cli, folder, arguments, cause):
    (folder / "empty").mkdir()
    code, out, err = cli(f"bench {arguments}")
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert sorted(path.name for path in folder.iterdir()) == ["empty", "mine.py"]


@pytest.mark.parametrize("options", [{"methods": []}, {"methods": [len]}, {"seeds": "0,1"}])
def test_bad_arguments_in_python(options):
    with pytest.raises(InputError):
        bench("example10", **options)


def test_too_many_threads_get_a_warning(cli):
    line = "bench example10 --methods mine:queue --no-output"
    assert "exceed" in cli(line, "--threads", usable_cores() + 1)[2]
    assert "exceed" not in cli(line, "--jobs", usable_cores())[2]


def test_report_needs_no_solving(cli, folder):
    _, printed, _ = cli("bench example10 --methods mine:queue,mine:late_by_seed --seeds 0,1")
    (folder / "mine.py").unlink()
    code, out, _ = cli("report results.csv --statistics --profile p.svg --cost-plot c.pdf")
    assert code == 0
    assert out.startswith(printed)
    assert "mine:queue - mine:late_by_seed" in out
    assert "<svg" in (folder / "p.svg").read_text()
    assert (folder / "c.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("results", ["nothing.csv", ".", "mine.py"])
def test_report_needs_stored_runs(cli, results):
    code, _, err = cli("report", results)
    assert code == 2
    assert "cannot read the stored runs" in err


def test_a_script_needs_no_main_guard(folder):
    shutil.copy("mine.py", "heuristics.py")
    script = "import runway_mip\nprint(*runway_mip.bench('example10', methods='fifo')['cost'])"
    (folder / "script.py").write_text(script)
    assert subprocess.check_output([sys.executable, "script.py"], text=True) == "40.0\n"


def test_a_process_that_died_while_idle_is_replaced():
    limits = Limits(time_limit=10, threads=1, iterations=None, grace=30)
    run = Run(case_of(read("example10")), Method("fifo"), 0, limits, 1)
    others = psutil.Process().children()
    with closing(Workers()) as workers:
        workers.perform(run)
        ours = [child for child in psutil.Process().children(recursive=True) if child not in others]
        (idle,) = (child for child in ours if child.cmdline()[1] == "-P")
        idle.kill()
        assert workers.perform(run)["cost"] == 40


def test_a_layout_is_its_own_case_and_refuses_another_count(folder):
    plain = read("example10")
    closed = replace(plain, layout=Layout([Runway("L", closed=[(0, 2)]), Runway("R")]))
    rows = bench([replace(plain, runways=2), closed], methods="mine:queue")
    assert list(rows["status"]) == ["feasible", "unknown"]
    assert rows["instance_hash"].nunique() == 2
    for count in (1, 3):
        with pytest.raises(InputError, match=f"example10: runways cannot be {count}, since the"):
            bench(closed, methods="fifo", runways=count)
