"""The engines that only ask whether there is any schedule."""

import gzip
import json
import math
from collections import Counter
from dataclasses import replace
from functools import partial

import pytest

from runway_mip import Flight, Instance
from runway_mip._arrays.problem import without_costs
from runway_mip._exact.block.state import BlockState
from runway_mip._exact.driver import solve_exactly
from runway_mip._exact.engines.dp import DpEngine
from runway_mip._exact.engines.feasibility import BottleneckEngine, FarkasEngine, FeasibilityEngine
from runway_mip._files.formats.instance_json import instance_from_json
from runway_mip._objectives.lateness import with_deadlines
from runway_mip._progress.options import Options
from runway_mip._progress.search import Search
from runway_mip._solving.arrays import due_starts, to_problem
from runway_mip_heuristics.construction.fifo import fifo
from tests.draws import draws
from tests.objectives.oracle import drawn, least_value
from tests.shared_data import shared_file
from tests.solved_cases import small_cases, stored_cases


def test_finds_a_schedule_exactly_where_there_is_one():
    answers = Counter()
    for case in small_cases() + stored_cases():
        search = case.search()
        engine = FeasibilityEngine(BlockState(search))
        for _ in range(10):
            if engine.has_work:
                engine.take_turn(60.0)
        if search.bound is not None:
            assert search.bound == case.optimum == math.inf, case.seed
        if search.plan is not None:
            assert search.cost >= case.optimum * (1 - 1e-6) - 1e-9, case.seed
        answers["none" if search.bound else "open" if search.plan is None else "found"] += 1
    assert answers["none"] > 20
    assert answers["open"] < answers["found"] / 10


def proves_infeasible(make_engine, problem):
    search = Search(problem, Options())
    search.attempt = fifo(problem)
    engine = make_engine(BlockState(search))
    for _ in range(10):
        if engine.has_work:
            engine.take_turn(60.0)
    return search.bound == math.inf


@pytest.mark.parametrize("engine", [partial(BottleneckEngine, length=2), FarkasEngine])
def test_infeasibility_is_proven_only_below_the_least_limit(engine):
    proofs = 0
    for seed in range(draws(180)):
        instance = drawn(seed, ["makespan", "max-delay"][seed % 4 // 2])
        if (least := least_value(instance)) < math.inf:
            problem, due = to_problem(instance), due_starts(instance, instance.objective)
            assert not proves_infeasible(engine, with_deadlines(problem, due + least)), seed
            proofs += proves_infeasible(engine, with_deadlines(problem, due + least - 0.1))
    assert proofs > 10


def test_a_bottleneck_is_found_behind_a_long_queue():
    flights = [Flight(f"f{n}", (0, 0), release=n, duration=1 + n / 100) for n in range(60)]
    flights += [Flight(name, (0, 0), release=200, duration=3) for name in "AB"]
    problem = to_problem(Instance([replace(flight, deadline=205) for flight in flights]))
    search = Search(problem, Options())
    search.attempt = fifo(problem)
    BottleneckEngine(BlockState(search)).take_turn(60.0)
    assert search.bound == math.inf


def test_a_narrow_pass_with_nothing_to_pay_keeps_the_labels_that_waste_least():
    # Each class follows its own closely, so only a few orders end in time.
    classes = "abcdef"
    table = {a: {b: 1 if a == b else 5 for b in classes} for a in classes}
    flights = [Flight(str(n), (0, 0), deadline=49, flight_class=classes[n % 6]) for n in range(30)]
    search = Search(without_costs(to_problem(Instance(flights, separation=table))), Options())
    DpEngine(BlockState(search)).run_pass(3)
    assert search.plan is not None


def test_weights_prove_four_runways_overloaded_where_no_programme_fits():
    lines = gzip.decompress(shared_file("classic/landings-100.jsonl.gz").read_bytes()).splitlines()
    (line,) = (line for line in lines if b"alp_n100_r4_c2_std30_s3" in line)
    search = Search(
        to_problem(instance_from_json(json.loads(line)["instance"], "")), Options(work_limit=3)
    )
    solve_exactly(search)
    assert (search.bound, search.engines) == (math.inf, {"lagrangian": 1})
