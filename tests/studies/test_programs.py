import json
import shlex
import shutil
import signal
import sys
from dataclasses import replace
from pathlib import Path

import pandas as pd
import psutil
import pytest

from runway_mip import Flight, InputError, Instance, Rules, bench, read, solve, write
from runway_mip._studies.harness import cluster
from runway_mip._studies.harness.cases import case_of
from runway_mip._studies.harness.run import Limits
from runway_mip._studies.harness.runner import Harness
from runway_mip._studies.harness.store import read_records
from tests.studies.helpers import has_ended, script, started_command, wait_for

LINE = ((0, 1),)
PAIR = Instance(
    [Flight(name, (4, 4), duration=2, early=LINE, late=LINE) for name in ("2", "1")], name="pair"
)
# On PAIR it costs 2.
GOOD = r"printf 'id,runway,start\n1,1,2\n2,1,4\n' > " + '"$1"'
# Its children stay in its process group, or leave it and are orphaned.
STRAYS = f"""
sleep 300 & echo $! > new
{shlex.quote(sys.executable)} -S -c "import subprocess as s
print(s.Popen(['sleep', '300'], start_new_session=True).pid)" >> new
mv new strays
"""
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="only Linux hands us the orphans")


def run_one(body, instance=PAIR, more="", **options):
    programs = {"mine": f"{script('mine.sh', body)} {{output}} {more}"}
    (row,) = bench(instance, methods="mine", programs=programs, **options).itertuples()
    return row


def strays_are_gone():
    pids = list(map(int, Path("strays").read_text().split()))
    assert len(pids) == 2
    return not any(map(psutil.pid_exists, pids))


def test_a_program_is_timed_and_its_schedule_priced(folder):
    row = run_one(f"sleep 0.05; {GOOD}")
    assert (row.status, row.cost) == ("feasible", 2)
    assert row.seconds >= 0.05


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        (f"{GOOD}; echo no luck >&2; exit 3", "error", "exit code 3, and last printed: no luck"),
        ("kill -s SEGV $$", "error", "crashed: the program ended with signal 11"),
        ("kill 0", "error", "signal 15"),
        ("yes", "error", "flooded its output: it printed more than 100 MB"),
        ('yes > "$1"', "error", "flooded its output: its schedule takes more than 1 MB"),
        ("cat", "unknown", "it gave no schedule"),
        ('mkfifo "$1"', "unknown", "it gave no schedule"),
        (': > "$1"', "error", "its schedule: the file is empty"),
        (GOOD.replace("2,1,4", "2,1,nan"), "error", "its schedule: row 3"),
        (GOOD.replace("2,1,4", "2,1,3"), "unknown", "its schedule breaks the spacing rule"),
    ],
)
def test_each_way_of_going_wrong_is_a_row_that_says_so(folder, body, status, cause):
    row = run_one(body)
    assert (row.status, pd.isna(row.cost)) == (status, True)
    assert cause in row.reason


def test_the_run_goes_on_past_a_program_that_hangs_or_cannot_start(folder):
    Path("other-machine").write_bytes(b"\0\1")
    Path("other-machine").chmod(0o700)
    programs = {"hangs": "sleep 300", "foreign": "./other-machine {output}"}
    rows = bench(PAIR, methods=programs, programs=programs, time_limit=0, grace=0.2)
    assert "timed out" in rows["reason"][0]
    assert pd.notna(rows["reason"][1])
    assert list(rows["status"]) == ["error", "error"]


@linux_only
@pytest.mark.parametrize("ending", [GOOD, "exit 1", "yes"])
def test_what_a_program_starts_ends_with_it(folder, ending):
    run_one(STRAYS + ending)
    assert strays_are_gone()


@linux_only
@pytest.mark.parametrize(("sent", "code"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_a_program_does_not_outlive_the_harness(folder, monkeypatch, sent, code):
    monkeypatch.setenv("TMPDIR", str(folder))
    script("mine.sh", STRAYS + "sleep 300")
    with started_command("bench example10 --methods mine --program mine=./mine.sh") as harness:
        wait_for(Path("strays").exists)
        descendants = psutil.Process(harness.pid).children(recursive=True)
        harness.send_signal(sent)
        assert harness.wait(60) == code
    wait_for(lambda: strays_are_gone() and all(map(has_ended, descendants)))
    assert Path("results.runs.jsonl").read_text() == ""


def test_names_and_paths_with_spaces_and_quotes_stay_whole(cli, folder, monkeypatch):
    odd = folder / 'it\'s a "folder" {seed}'
    odd.mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(odd))
    write(replace(PAIR, name="a 'day'"), odd / "a day.json")
    program = script(
        "Ana's program.sh", f'{GOOD}; cp "$2" seen.json; shift 2; printf "%s|" "$@" > w'
    )
    name = 'Ana\'s "best"[t=5]'
    words = "{output} {instance} 'a b' '$HOME; *' --seed={seed} {time_limit}s {runways} 'x {y}'"
    code, out, _ = cli(
        "bench --seeds 7 --time-limit 5 --runways 2",
        *(odd / "a day.json", "--methods", name, "--program", f"{name}={program} {words}"),
    )
    assert (code, name in out) == (0, True)
    assert Path("w").read_text() == "a b|$HOME; *|--seed=7|5s|2|x {y}|"
    assert read("seen.json") == replace(PAIR, name="a 'day'", runways=2)
    assert list(pd.read_csv("results.csv")["cost"]) == [2]


def test_a_program_resumes_until_its_command_or_code_changes(folder):
    def calls(body, more=""):
        run_one(f"printf x >> $2; {body}", more=f"calls {more}", output="r.csv")
        return len(Path("calls").read_text())

    assert [calls(GOOD), calls(GOOD), calls(f"{GOOD} "), calls(GOOD, "-v")] == [1, 1, 2, 3]
    assert read_records(Path("r.csv"))[-1]["command"] == "./mine.sh {output} calls -v"


def test_an_or_library_file_goes_by_places_and_needs_no_deadlines_or_single_runway(folder):
    row = run_one(f'{GOOD}; cp "$2" seen.txt', more="{orlib}", runways=2, output="r.csv")
    (record,) = read_records(Path("r.csv"))
    assert (row.cost, [slot["id"] for slot in record["schedule"]]) == (2, ["2", "1"])
    assert Path("seen.txt").read_text().splitlines()[:3] == ["2 0", "0 0 2 8 1 1", "99999 2"]
    assert "from 1 to 2" in run_one(GOOD.replace("2,1,4", "0,1,4"), more="{orlib}").reason


def test_what_the_or_library_cannot_say_is_a_row_and_json_says_it(folder):
    rules = Rules(max_shift=0)
    assert "no place for its rules" in run_one(GOOD, more="{orlib}", rules=rules).reason
    row = run_one(f'{GOOD}; cp "$2" seen.json', more="{instance}", rules=rules)
    assert (row.status, read("seen.json").rules) == ("unknown", rules)


def test_a_dated_list_on_a_layout_reaches_the_program_whole(cli, folder):
    Path("day.csv").write_text("id,target,duration\nA,2025-03-01T23:59,2\nB,2025-03-02T00:00,2\n")
    options = "day.csv --runways 2 --close 1=2025-03-01T23:00,2025-03-02T01:00"
    cli(f"convert {options} --output day.json")
    write(best := solve(read("day.json"), "fifo"), "plan.csv", instance=read("day.json"))
    program = script("mine.sh", 'cmp "$1" day.json && cp plan.csv "$2"')
    cli(f"bench {options} --methods mine --program", f"mine={program} {{instance}} {{output}}")
    assert list(pd.read_csv("results.csv")["cost"]) == [pytest.approx(best.cost)]


def test_a_program_joins_the_default_methods_and_is_named_if_left_out(cli, monkeypatch):
    planned = []
    monkeypatch.setattr("runway_mip._cli.bench.perform", lambda runs, *_: planned.extend(runs))
    assert "no {output}" in cli("bench example10 --program mine=true")[2]
    assert [run.method.name for run in planned] == ["exact", "tabu", "fifo", "mine"]
    assert "'mine' is not among" in cli("bench example10 --methods fifo --program mine=true")[2]


def test_a_cluster_runs_a_program_in_its_folder_or_else_from_its_code(folder, monkeypatch):
    (home := folder / "home").mkdir()
    monkeypatch.chdir(home)
    programs = {"mine": script("mine.sh", f"test -e data || exit 4; {GOOD}") + " {output}"}
    Path("data").touch()
    harness = Harness(limits=Limits(time_limit=60, threads=1, iterations=None, grace=30))
    (run,) = harness.plan([case_of(PAIR)], ["mine"], programs=programs)
    monkeypatch.chdir(folder)
    assert cluster._perform(run)["cost"] == 2
    shutil.rmtree(home)
    assert "exit code 4" in cluster._perform(run)["reason"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["./mine.py {output}"], "takes NAME=COMMAND"),
        (["a="], "program 'a': its command must be text"),
        (["a=true 'x"], "no closing quotation"),
        (["a=true {ouput}"], "did you mean '{output}'"),
        (["a=true {instance} > {output}"], "runs without a shell"),
        (["a=./absent {output}"], "there is no such program"),
        (["a=./mine.py {output}"], "it is not executable"),
        (["a=mine.py {output}"], "write it as ./mine.py"),
        (["tabu=true {output}"], "one of our methods"),
        (["a=true", "--program", "a=false"], "gives 'a' twice"),
        (["a=true {output}", "--replay", "--notice=1"], "a program cannot re-plan"),
    ],
)
def test_a_bad_program_is_refused_before_solving(cli, folder, options, cause):
    code, out, err = cli("bench example10 --program", *options)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert not Path("results.csv").exists()


@pytest.mark.parametrize("programs", ["a=true", {"a": 3}, {"a": ["true", 3]}, {3: "true"}])
def test_bad_programs_in_python(programs):
    with pytest.raises(InputError):
        bench("example10", programs=programs)


def test_a_folder_gives_its_seconds_and_new_ones_replace_the_old(folder):
    def seconds():
        return list(bench(PAIR, methods="theirs", seeds=range(4), output="r.csv")["seconds"])

    slots = [{"id": "1", "runway": 1, "start": 2}, {"id": "2", "runway": 1, "start": 4}]
    Path("theirs").mkdir()
    for seed, time in enumerate([1.5, 2, "slow", None]):
        document = {"seconds": time, "schedule": slots}
        Path(f"theirs/pair-s{seed}.json").write_text(json.dumps(document))
    assert [pd.isna(time) or time for time in seconds()] == [1.5, 2, True, True]
    Path("theirs/seconds.csv").write_text("file,seconds\npair-s1,0\npair-s2.json,3\npair-s3,4\n")
    assert seconds() == list(pd.read_csv("r.csv")["seconds"]) == [1.5, 0, 3, 4]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,time\npair,1\n", "needs the columns file and seconds"),
        ("file,seconds\npear,1\n", "row 2: the file 'pear' is not in the folder"),
        ("file,seconds\npair,1\npair,2\n", "row 3: the file 'pair' is repeated"),
        ("file,seconds\npair,-1\n", "seconds must be at least 0"),
        ("file,seconds\npair,\n", "row 2: seconds"),
    ],
)
def test_a_bad_table_of_seconds_is_refused(folder, text, cause):
    Path("theirs").mkdir()
    Path("theirs/pair.csv").touch()
    Path("theirs/seconds.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        bench(PAIR, methods="theirs")
