"""`--extend`, `--solver` and safe exports."""

import re
import subprocess
from pathlib import Path

import highspy
import pytest

from runway_mip import Flight, Instance, write
from runway_mip._open import export
from tests.model.solvers import needs_cbc, needs_scip
from tests.open.helpers import LINEAR, queue
from tests.shared_data import shared_file

MINE = """
import pyomo.environ as pyo

def wait(model, instance):
    print("this is no part of the result")
    first, second = (flight for flight in instance.flights[:2])
    model.mine = pyo.Constraint(expr=model.start[first.id] >= first.release + 7)
    model.start[second.id].setlb(second.release + 1)

def spread(model, instance):
    model.objective.deactivate()
    model.end = pyo.Var(bounds=(0, 8))
    model.ours = pyo.Block([1])
    model.ours[1].row = pyo.Constraint(expr=model.end <= model.start["a"] - model.start["b"])
    model.most = pyo.Objective(expr=model.end - model.cost["a"] / 2, sense=pyo.maximize)

def far(model, instance):
    model.leads["0", "9"].fix(0)

def broken(model, instance):
    model.start["nobody"]
"""


@pytest.fixture(autouse=True)
def _files(cli, tmp_path):
    (tmp_path / "my_rows.py").write_text(MINE)
    write(queue(2), tmp_path / "two.json")


def solved(path, row=None, start=None):
    """Solve a file, with a row typed into it."""
    if row is not None:
        Path(path).write_text(Path(path).read_text().replace("s.t.\n", f"s.t.\nmine: {row}\n"))
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(path) == highspy.HighsStatus.kOk
    if start is not None:
        assert highs.readSolution(start, 0) == highspy.HighsStatus.kOk
        highs.setOptionValue("mip_max_nodes", 0)
        highs.setOptionValue("presolve", "off")
    highs.run()
    return pytest.approx(highs.getObjectiveValue(), abs=1e-4)


@pytest.mark.parametrize("name", ["my_rows:wait", "my_rows.py:wait"])
def test_solve_keeps_the_added_rows(cli, name):
    answer = cli("solve two.json --json --extend", name).json
    assert (answer["status"], answer["cost"]) == ("optimal", 8)
    assert set(answer["statistics"]) >= {"solver", "rows", "nodes", "lp_bound", "build_seconds"}


def test_an_objective_of_one_s_own_claims_no_saving(cli):
    shown = cli("solve two.json --extend my_rows:spread").out
    assert re.search(r"Objective +4\b", shown)
    assert "Saving" not in shown


@needs_cbc
def test_the_solver_its_options_and_its_log(cli):
    options = "--solver cbc --solver-option maxNodes=54321 --solver-log cbc.log --param cuts=false"
    answer = cli("solve example10 --method mip --json", options).json
    assert (answer["status"], answer["statistics"]["solver"]) == ("optimal", "cbc")
    assert "54321" in Path("cbc.log").read_text()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--extend my_rows", "takes MODULE:FUNCTION"),
        ("--extend absent:wait", "No module named 'absent'"),
        ("--extend my_rows:broken", "(my_rows.py, line 21)"),
        ("--extend my_rows:wait --method tabu", "solved by exact or mip"),
        ("--extend my_rows:wait --certificate c.json", "cannot go with --extend"),
        ("--solver cbc", "mip"),
        ("--method mip --solver-option presolve", "NAME=VALUE"),
        ("--method mip --solver-log two.json", "it is an input"),
    ],
)
def test_bad_options_are_named(cli, options, cause):
    assert cause in cli("solve two.json", options).refusal()


@pytest.mark.parametrize(
    ("row", "cost"), [("uses.3.r2 = 1", 90), ("leads.7.8 + leads.8.7 = 1", 180)]
)
def test_a_row_typed_into_the_open_file_gives_its_optimum(cli, row, cost):
    cli("export", shared_file("orlib/airland1.txt"), "--runways 2 --textbook --output m.lp")
    assert solved("m.lp", row) == cost


def test_the_open_file_has_room_for_a_long_wait(cli):
    cli("export two.json --textbook --output m.lp")
    assert solved("m.lp", "start.a - start.b >= 50") == 50


@pytest.mark.parametrize("name", ["m.lp", "m.mps"])
def test_each_file_says_what_it_is(cli, name):
    for options, says in (("", "must not be added"), ("--textbook", "Rows may be added")):
        cli("export two.json --output", name, options)
        lines = Path(name).read_text().splitlines()
        header = " ".join(line[2:] for line in lines if line.startswith(("\\ ", "* ")))
        assert all(words in header for words in (says, "Horizon", "Time origin"))


@pytest.mark.parametrize("name", ["m.lp", "m.mps"])
@pytest.mark.parametrize(("function", "value"), [("wait", 8), ("spread", 4)])
def test_an_extended_file_and_its_start(cli, name, function, value):
    assert (
        cli(f"export two.json --extend my_rows:{function} --output {name} --start s.sol").code == 0
    )
    assert solved(name) == value
    assert solved(name, start="s.sol") == value


def test_added_rows_move_with_the_origin(cli):
    unix = 1_700_000_000
    flights = [Flight(i, (unix + 2,) * 2, release=unix, duration=2, late=LINEAR) for i in "ab"]
    write(Instance(flights), "unix.json")
    cli("export unix.json --extend my_rows:wait --output m.lp")
    assert solved("m.lp") == 8
    assert Path("m.lp").read_text().count("17000000") == 1


def test_a_large_file_keeps_the_far_pairs_that_rows_read(cli, monkeypatch):
    monkeypatch.setattr(export, "_MOST_ROWS_WITH_ALL_PAIRS", 0)
    flights = [
        Flight(str(i), (0, 99), release=9 * i, deadline=9 * i + 3, duration=2) for i in range(10)
    ]
    write(Instance(flights, runways=2), "ten.json")
    cli("export ten.json --extend my_rows:far --output m.lp")
    text = Path("m.lp").read_text()
    assert ("leads.0.9" in text, "leads.0.8" in text, "--extend" in text) == (True, False, True)


@pytest.mark.parametrize(("objective", "value"), [("makespan", 4), ("max-delay", 2)])
def test_a_file_has_the_instance_s_objective(cli, objective, value):
    cli("export two.json --output m.lp --start s.sol --objective", objective)
    assert solved("m.lp") == solved("m.lp", start="s.sol").expected == value


@pytest.mark.parametrize("options", ["", "--textbook"])
def test_highs_takes_the_start(cli, options):
    cli("export example10 --output m.mps --start s.sol", options)
    assert solved("m.mps", start="s.sol") == 29


@needs_cbc
def test_cbc_takes_the_start(cli):
    cli("export example10 --output m.lp --start s.cbc")
    command = ["cbc", "m.lp", "-mipstart", "s.cbc", "-maxNodes", "0", "-solve"]
    assert "MIPStart provided solution" in subprocess.check_output(command, text=True)


@needs_scip
def test_scip_takes_the_start(cli):
    import pyscipopt

    cli("export example10 --textbook --output m.lp --start s.sol")
    (scip := pyscipopt.Model()).hideOutput()
    scip.readProblem("m.lp")
    start = scip.readSolFile("s.sol")
    assert (scip.checkSol(start), scip.getSolObjVal(start)) == (True, pytest.approx(29))
