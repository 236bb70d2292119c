"""Any solver: its optima, its options and its log, and what is believed of it."""

import math
import signal
import subprocess
import sys

import pytest

import runway_mip
from benchmarks.rows import add_rows
from runway_mip import Flight, InputError, Instance, build_model, solve, solve_model
from runway_mip._model.solvers import others
from runway_mip._model.solvers.programme import Outcome
from tests.model.solvers import OTHERS, needs_cbc
from tests.open.helpers import optimal, outcome, queue
from tests.shared_data import shared_file
from tests.solved_cases import small_cases

ALL = ["highs", *OTHERS]


@pytest.mark.parametrize("solver", OTHERS)
@pytest.mark.parametrize(("runways", "cost"), [(1, 700), (2, 90)])
def test_the_published_optimum(solver, runways, cost, capfd):
    instance = runway_mip.read(shared_file("orlib/airland1.txt"))
    result = solve(instance, "mip", runways=runways, solver=solver)
    assert outcome(result) == optimal(cost)
    assert (result.method, result.statistics["solver"]) == (f"mip[solver={solver}]", solver)
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize("solver", OTHERS)
def test_the_optimum_is_that_of_brute_force_with_no_start(solver):
    for case in small_cases()[::24]:
        result = solve(case.instance, f"mip[solver={solver},warm_start=false]")
        assert result.status in ("optimal", "infeasible"), case.seed
        assert case.is_optimum(math.inf if result.cost is None else result.cost), case.seed


@pytest.mark.parametrize("solver", OTHERS)
def test_added_rows_and_infeasibility(solver):
    model = add_rows(build_model(queue(3)), [["pause", 1, 3, 4]])
    assert outcome(solve_model(model, solver=solver)) == optimal(0 + 2 + 6)
    flights = [Flight(str(i), (0, 2), duration=2, deadline=5) for i in range(3)]
    assert solve(Instance(flights), "mip", solver=solver).status == "infeasible"


@pytest.mark.parametrize("solver", ALL)
def test_options_reach_the_solver_and_its_log_is_kept(solver, tmp_path, capfd):
    option = {"highs": "mip_max_leaves", "cbc": "maxNodes", "scip": "limits/nodes"}[solver]
    (log := tmp_path / "solver.log").write_text("an older run")
    options = {"solver": solver, "solver_options": {option: 98765}, "solver_log": log}
    assert outcome(solve(runway_mip.read("example10"), "mip", **options)) == optimal(29)
    text = log.read_text()
    assert solver in text.lower()
    assert "older" not in text
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize("solver", ALL)
def test_a_loose_gap_proves_no_optimum(solver):
    option = {"highs": "mip_rel_gap", "cbc": "ratioGap", "scip": "limits/gap"}[solver]
    options = {"solver": solver, "solver_options": {option: 1e3}, "params": {"cuts": False}}
    result = solve(queue(5), "mip[dominance=false]", **options)
    assert result.status == "feasible"
    assert result.bound < 20


@pytest.mark.parametrize("solver", ALL)
@pytest.mark.parametrize("kind", ["name", "value"])
def test_a_rejected_option_is_named_even_if_no_model_is_needed(solver, kind):
    known = {"highs": "mip_rel_gap", "cbc": "ratioGap", "scip": "limits/gap"}[solver]
    options = {"nonsense": 1} if kind == "name" else {known: "nonsense"}
    with pytest.raises(InputError, match="nonsense"):
        solve(queue(1), "mip", solver=solver, solver_options=options)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"solver": "nonsense"}, "unknown solver 'nonsense'"),
        ({"solver": "ipopt"}, "not installed, or solves no MIP"),
        ({"solver_options": {"objective_bound": 5}}, "would void the proof"),
        ({"solver": "cbc", "method": "tabu"}, "belong to the method mip"),
        ({"solver_log": "absent/solver.log"}, "cannot write"),
    ],
)
def test_a_bad_choice_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        solve(queue(1), **{"method": "mip"} | options)


@needs_cbc
@pytest.mark.parametrize("crashes", [False, True])
def test_a_solver_that_crashes_or_denies_a_known_schedule_proves_nothing(crashes, monkeypatch):
    def run(solver, model, request, *_):
        if crashes and request.start is not None:
            raise RuntimeError("out of licences")
        return Outcome(True, math.inf), False

    monkeypatch.setattr(others, "_run_older", run)
    result = solve(runway_mip.read("example10"), "mip", solver="cbc")
    assert result.status == "feasible"
    assert ("out of licences" in result.reason) == crashes
    assert result.bound < result.cost


_INTERRUPTED = """
import signal, sys, threading
from runway_mip._cli.main import run_program
from runway_mip._model.solvers import highs

def stuck(_):
    signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
    threading.Event().wait()

highs.highspy.Highs.run = stuck
sys.argv[1:] = ["solve", "example10", "--method", "mip", "--json"]
run_program()
"""


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="it needs POSIX signals")
def test_after_ctrl_c_the_program_does_not_wait_for_highs():
    ended = subprocess.run([sys.executable, "-c", _INTERRUPTED], capture_output=True, timeout=300)
    assert (ended.returncode, b"Traceback" in ended.stderr) == (130, False)
    assert b'"status": "feasible"' in ended.stdout
