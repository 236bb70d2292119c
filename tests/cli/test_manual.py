"""The pages on files, commands and the API say what the product does."""

import argparse
import re
from pathlib import Path

import runway_mip
from runway_mip._cli import check, convert, export, solve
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
