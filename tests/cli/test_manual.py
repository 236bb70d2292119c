"""The pages on files, commands, the API and comparing methods say what the product does."""

import argparse
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

import runway_mip
from runway_mip._cli import bench, check, convert, export, report, solve
from runway_mip._cli.main import main
from runway_mip._studies.harness.cases import find_cases
from tests.files.helpers import saved
from tests.shared_data import shared_file


def page(name):
    return (Path(__file__).parents[2] / "docs" / name).read_text(encoding="utf-8")


def examples(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


def test_the_api_page_has_every_public_name():
    assert set(runway_mip.__all__) <= set(re.findall(r"`(\w+)[`(]", page("api.md")))


def test_the_api_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(examples("api.md", "python")), {"__name__": "manual"})
    assert sorted(path.name for path in tmp_path.iterdir()) == ["plan.csv", "plan.svg"]


def test_the_commands_page_has_every_option():
    subparsers = argparse.ArgumentParser().add_subparsers()
    for command in (solve, check, convert, export):
        command.add_parser(subparsers)
    helps = "".join(parser.format_help() for parser in subparsers.choices.values())
    options = set(re.findall(r"^  (--[a-z-]+)", helps, re.MULTILINE))
    assert options == set(re.findall(r"`(--[a-z-]+)", page("commands.md")))


def test_the_example_files_are_read(tmp_path):
    (document,), (flights, schedule, matrix) = (examples("files.md", k) for k in ("json", "csv"))
    instance = runway_mip.read(saved(tmp_path, document))
    assert runway_mip.with_separation(instance, saved(tmp_path, matrix)) == instance
    listed = runway_mip.read(saved(tmp_path, flights))
    verdict = runway_mip.check(listed, runway_mip.read_schedule(saved(tmp_path, schedule), listed))
    runway_mip.write(verdict.schedule, tmp_path / "again.csv", instance=listed)
    assert (tmp_path / "again.csv").read_text() == schedule


def test_the_raw_export_is_solved_in_one_command(cli):
    (command,) = examples("files.md", "sh")
    options = command.partition(".csv")[2].replace("\\", "")
    path = shared_file("flights/lga-2013-07-11.csv")
    refusal = cli("solve", path, options.replace("--skip-missing", "")).refusal()
    assert "row 297: release is 'NA'" in refusal
    run = cli("solve", path, options, "--method fifo --json")
    assert "skipped 19 rows" in run.err
    assert len(run.json["schedule"]) == 295
    assert run.json["schedule"][0]["start_time"] == "0546"
    assert cli("convert", path, options, "--output lga.json").code == 0
    assert cli("solve lga.json --method fifo --json").json["schedule"] == run.json["schedule"]


def test_the_bench_page_has_every_option_of_its_own():
    subparsers = argparse.ArgumentParser().add_subparsers()
    for command in (bench, report):
        command.add_parser(subparsers)
    helps = "".join(parser.format_help() for parser in subparsers.choices.values())
    options = set(re.findall(r"^  (--[a-z-]+)", helps, re.MULTILINE))
    assert options <= set(re.findall(r"`(--[a-z-]+)", page("bench.md") + page("commands.md")))


def test_greedy_passes_the_checker_on_every_suite_that_the_manual_gives_it():
    (code,) = (code for code in examples("bench.md", "python") if "def greedy" in code)
    exec(code, names := {})
    suites = re.findall(r"runway-mip bench (\w+) .*mine:greedy", page("bench.md"))
    assert len(suites) == page("bench.md").count("mine:greedy") > 0
    for case in find_cases([*suites, "small"], runway_mip.read, None):
        slots = [runway_mip.Slot(*slot) for slot in names["greedy"](case.content)]
        assert runway_mip.check(case.content, slots).feasible, case.name


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_the_c_program_gets_to_a_latex_table(cli):
    (block,) = (block for block in examples("bench.md", "sh") if "swaps.c" in block)
    compiling, running, reporting = map(shlex.split, block.replace("\\\n", "").splitlines())
    Path("docs").symlink_to(Path(__file__).parents[2] / "docs")
    subprocess.run(compiling, check=True)
    Path("orlib").mkdir()
    # By targets, the dear second aircraft waits 9 behind the first. Swapped, the first waits 3.
    Path("orlib/two_planes.txt").write_text("2 0  0 0 10 99 1 1 99999 10  0 0 11 99 5 5 2 99999")
    assert main([*running[1:], "--runways", "1,2", "--iterations", "10"]) == 0
    rows = pd.read_csv("airland.csv").set_index("method")
    assert set(rows.index) == {"exact", "tabu", "fifo", "swaps"}
    assert (list(rows["cost"]["fifo"]), list(rows["cost"]["swaps"])) == ([45, 0], [3, 0])
    assert main(reporting[1:]) == 0
    latex = Path("airland.tex").read_text()
    assert re.search(r"^two\\_planes .* 45 & 1400.00\\% & 3 & 0\\% ", latex, re.MULTILINE)


def test_the_first_steps_print_what_the_page_shows(cli):
    (flights,), (shown,) = examples("start.md", "csv"), examples("start.md", "text")
    Path("flights.csv").write_text(flights)
    commands = re.findall(r"^runway-mip (.*flights.*)", page("start.md"), re.MULTILINE)
    runs = [cli(command) for command in commands]
    assert {run.code for run in runs} == {0}
    assert set(shown.splitlines()) <= set(runs[0].out.splitlines())
    exec(*examples("start.md", "python"), names := {})
    assert round(names["result"].cost, 2) == 77.33
