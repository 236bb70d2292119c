"""`solve --certificate` and `verify`, and the verifier on its own."""

import ast
import json
import shutil
import subprocess
import sys
import time
from argparse import Namespace
from dataclasses import replace
from itertools import count
from pathlib import Path

import pytest

from runway_mip import Flight, Instance, Result, Slot, check
from runway_mip import _verifier as verifier
from runway_mip._certificates.writer import Writer
from runway_mip._cli import solve as solve_command
from runway_mip._cli.verify import save_certificate

FORMAT1 = Path(__file__).parents[1] / "certificates" / "format1"
STORED = FORMAT1 / "instance.json", FORMAT1 / "certificate.json"


def test_a_solve_is_certified_and_verified(cli):
    assert cli("solve example10 --json --certificate proof.json").json["cost"] == 29
    run = cli("verify example10 proof.json")
    assert (run.code, run.err) == (0, "")
    assert run.out in (Path(__file__).parents[2] / "docs" / "certificates.md").read_text("utf-8")
    assert cli("check example10 proof.json --json").json["cost"] == 29


def test_the_runways_are_never_taken_from_the_certificate(cli):
    cli("solve example10 --runways 2 --certificate two.json")
    cli("solve example10 --certificate one.json")
    assert cli("verify example10 two.json --runways 2").code == 0
    assert "--runways" in cli("verify example10 two.json").out
    assert cli("verify example10 two.json").code == 1
    assert cli("verify example10 one.json --runways 2").code == 1


def test_a_baseline_is_certified_with_its_gap(cli):
    cli("solve example10 --method fifo --certificate proof.json")
    answer = cli("verify example10 proof.json --json").json
    assert (answer["verified"], answer["cost"], answer["bound"]) == (True, 40, 29)


def test_a_flight_list_is_verified_with_its_options_or_once_converted(cli):
    rows = "".join(f"{kind},landing,{kind},10,1,1\n" for kind in ("heavy", "medium", "light"))
    Path("list.csv").write_text("id,operation,class,target,early_cost,late_cost\n" + rows)
    assert cli("solve list.csv --separation faa --certificate proof.json").code == 0
    run = cli("verify list.csv proof.json --separation faa")
    assert "Verified optimal" in run.out
    assert "not by the verifier" in run.err
    assert cli("verify list.csv proof.json").code == 1
    cli("convert list.csv --separation faa --output day.json")
    assert cli("verify day.json proof.json")[::2] == (0, "")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("example10 --max-shift 2", "--max-shift"),
        ("example10 --window-order --precedence 1,2", "precedences, or the window order"),
        ("example10 --fair --max-delay 60", "--fair"),
        ("layout.json", "layouts"),
        ("tickless.json", "no tick"),
        ("unix.json", "tick as fine"),
        ("example10 --output proof.json", "a file of its own"),
    ],
)
def test_what_is_not_covered_is_named_before_solving(cli, monkeypatch, options, cause):
    flights = [{"id": "a", "window": [0, 0]}]
    for name, document in {
        "layout": {"format": 2, "layout": {"runways": [{"name": "x"}]}, "flights": flights},
        "tickless": {"flights": [{"id": "a", "window": [2**0.5, 3**0.5]}]},
        "unix": {"flights": [{"id": "a", "window": [1.7e9 + 1 / 7, 1.8e9], "duration": 1e-7}]},
    }.items():
        Path(f"{name}.json").write_text(json.dumps(document))
    monkeypatch.setattr(solve_command, "live_progress", lambda: pytest.fail("it began to solve"))
    assert cause in cli("solve", options, "--certificate proof.json").refusal()


def test_no_schedule_gives_no_certificate(cli):
    flights = [{"id": name, "window": [0, 0], "duration": 2, "deadline": 3} for name in "ab"]
    Path("clash.json").write_text(json.dumps({"flights": flights}))
    run = cli("solve clash.json --certificate proof.json")
    assert (run.code, Path("proof.json").exists()) == (1, False)
    assert "not written" in run.err


@pytest.mark.parametrize(("stop", "code"), [(TimeoutError, 0), (KeyboardInterrupt, 130)])
def test_a_writer_that_is_stopped_claims_only_what_it_has_shown(cli, monkeypatch, stop, code):
    def pulse(_):
        raise stop

    monkeypatch.setattr(Writer, "_pulse", pulse)
    run = cli("solve example10 --certificate proof.json")
    assert run.code == code
    assert ("a longer --time-limit" in run.err) == (stop is TimeoutError)
    answer = cli("verify example10 proof.json --json").json
    assert answer["verified"]
    assert answer["bound"] < 29


def test_a_certificate_of_the_first_format_still_verifies(cli):
    assert cli("verify", *STORED).out.startswith("Verified optimal")


def test_a_long_verification_shows_progress_and_keeps_its_limit(cli, monkeypatch):
    monkeypatch.setattr(time, "monotonic", count().__next__)
    run = cli("verify", *STORED, "--time-limit 60")
    assert run.code == 1
    assert "when the time ran out" in run.out
    assert "blocks done" in run.err


def test_damaged_and_oversized_files_are_bad_input(cli):
    text = STORED[1].read_text()
    for content, cause in (
        (text[:-30], "not valid JSON"),
        ("[" * 100_000, "not valid JSON"),
        (text.replace('"format": 1', '"format": 2'), "format 1, not 2"),
        (text.replace('"cost"', '"bound"'), "twice"),
    ):
        Path("bad.json").write_text(content)
        assert cause in cli("verify", STORED[0], "bad.json").refusal()
    with Path("bad.json").open("wb") as file:
        file.truncate(verifier.MOST_CERTIFICATE_BYTES + 1)
    assert "limit of 32 MB" in cli("verify", STORED[0], "bad.json").refusal()
    assert "absent.json" in cli("verify", STORED[0], "absent.json").refusal()
    assert "--max-shift" in cli("verify", *STORED, "--max-shift 1").refusal()


def test_the_verifier_runs_when_copied_out(tmp_path):
    copy = shutil.copytree(Path(verifier.__file__).parent, tmp_path / "verifier")
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in copy.glob("*.py"))
    nodes = [node for tree in trees for node in ast.walk(tree)]
    modules = {n.module for n in nodes if isinstance(n, ast.ImportFrom) and n.level != 1}
    modules |= {name.name for node in nodes if isinstance(node, ast.Import) for name in node.names}
    assert {name.partition(".")[0] for name in modules} - sys.stdlib_module_names == {"numpy"}
    for arguments, code in ((STORED, 0), ((*STORED, "--runways=3"), 1), (STORED[::-1], 2)):
        command = [sys.executable, "-m", "verifier", *arguments]
        run = subprocess.run(command, capture_output=True, cwd=tmp_path)
        assert (run.returncode, b"Traceback" in run.stderr) == (code, False)


def test_starts_are_judged_as_they_are_written_and_not_on_their_ticks(cli):
    now = 1_700_000_000
    flight = {"release": now, "duration": 60, "window": [now + 60] * 2, "late": [[0, 1]]}
    flights = [{"id": name, **flight} for name in "ab"]
    Path("day.json").write_text(json.dumps({"time_unit": "s", "flights": flights}))
    for bend, code in ((7e-7, 1), (2e-7, 0)):
        starts = {"a": now + bend, "b": now + 60 - bend}
        slots = [{"id": name, "runway": 1, "start": start} for name, start in starts.items()]
        claims = {"format": 1, "cost": starts["b"] - now, "bound": 59.9, "schedule": slots}
        Path("proof.json").write_text(json.dumps(claims))
        assert cli("check day.json proof.json").code == code
        run = cli("verify day.json proof.json")
        assert (run.code, "too close" in run.out) == (code, bool(code))


def test_a_certificate_that_contradicts_its_result_is_not_written(cli):
    instance = Instance([Flight("a", (0, 0), release=60, late=[(0, 1), (60, 9)])])
    instance = replace(instance, cost_shape="banded")
    args = Namespace(certificate="proof.json", time_limit=1)
    # Just past the boundary of a band, where the nearest tick costs a ninth.
    verdict = check(instance, [Slot("a", 1, 60.00001)])
    found = Result(instance="", method="exact", status="feasible", seconds=0, cost=verdict.cost)
    found = replace(found, schedule=verdict.schedule)
    save_certificate(args, instance, replace(found, status="optimal", bound=verdict.cost))
    assert not Path("proof.json").exists()
    save_certificate(args, instance, found)
    claims = json.loads(Path("proof.json").read_text())
    assert (claims["cost"], claims["bound"]) == (pytest.approx(verdict.cost), 60)


def test_the_limits_of_the_other_commands_hold(cli):
    flights = [{"id": number, "window": [0, 0]} for number in range(50_001)]
    Path("long.json").write_text(json.dumps({"flights": flights}))
    assert "limit of 50,000" in cli("verify long.json", STORED[1]).refusal()
    assert "limit of 50,000" in cli("verify", STORED[0], "long.json").refusal()
    assert "limit of 100" in cli("verify", *STORED, "--runways 101").refusal()
    with pytest.raises(verifier.BadInputError, match="limit of 3,000"):
        verifier.read_instance("3001 0")
