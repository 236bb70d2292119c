"""Each engine alone against brute force, with no heuristic to find the optimum for it."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from runway_mip import Flight, Instance, solve
from runway_mip._arrays.evaluation import flight_costs
from runway_mip._arrays.problem import restrict
from runway_mip._exact import engines as engines_module
from runway_mip._exact.bound import grid as grid_module
from runway_mip._exact.bound.grid import lay_grid
from runway_mip._exact.bound.lagrangian import Lagrangian
from runway_mip._exact.engines import Engines
from runway_mip._exact.gaps import find_gaps, has_sequence, neighbours_suffice
from runway_mip._exact.overload import overloaded_flights
from runway_mip._exact.programme import sweep
from runway_mip._exact.tick import common_tick
from runway_mip._progress.search import Options, Search
from runway_mip._reductions.windows import has_empty_window, narrow
from runway_mip._solving.arrays import to_problem
from tests.brute_force import brute_force
from tests.random_instances import busy_instance, random_instance, random_rules
from tests.solved_cases import feasible_cases, solved_cases


def started(case):
    search = case.search()
    # As if a poor schedule were known, which keeps the sweeps small.
    search.cost = case.optimum + 2
    engines = Engines(search)
    engines.check_limits()
    return search, engines


@pytest.mark.parametrize("with_bound", [False, True])
def test_a_full_sweep_finds_and_proves_the_optimum(with_bound):
    closed = Counter()
    for case in solved_cases():
        search, engines = started(case)
        if with_bound and not search.is_closed:
            engines.start_lagrangian(10.0)
            engines.ascend(30, 10.0)
        programme = None if search.is_closed else engines.choose_programme()
        if programme is None:
            continue
        engines.sweep(programme, 10**6)
        assert case.allows(search.bound), case.seed
        is_exact = programme is sweep.READY_TIMES or (
            programme is sweep.SEGMENTS and neighbours_suffice(find_gaps(case.problem))
        )
        rules = case.instance.rules
        # A shift limit can leave out a precedence, and `segments` leaves out all gaps.
        is_relaxed = (len(case.problem.arc_gap) and rules.max_shift is not None) or (
            rules.precedences and programme is sweep.SEGMENTS
        )
        if is_exact and not is_relaxed:
            assert search.is_closed, case.seed
            assert case.is_optimum(search.cost), case.seed
        closed[programme.name] += search.is_closed
    assert min(closed["segments"], closed["ready-times"]) > 30


def test_a_flight_waits_for_the_release_of_the_one_behind_it():
    # Its deadline keeps `early` ahead of `late`, and `blocker` fills the other runway.
    early = Flight("early", (9, 9), duration=2, early=[(0, 1)], deadline=8)
    late = Flight("late", (0, 0), release=5.3, duration=2, late=[(0, 5)])
    blocker = Flight("blocker", (9, 9), duration=9, late=[(0, 50)])
    flights = [early, late, blocker]
    search = Search(to_problem(Instance(flights, runways=2)), Options())
    engines = Engines(search)
    engines.sweep(engines.choose_programme(), 10**6)
    assert search.plan.start.tolist() == pytest.approx([3.3, 5.3, 0])


def test_no_sweep_proves_more_than_tabu_search_achieves():
    closed = 0
    for seed in range(120):
        instance = busy_instance(seed, rules=random_rules(seed)[:1] if seed % 3 == 0 else ())
        found = solve(instance, "tabu", iterations=300)
        if found.cost is None:
            continue
        search = Search(to_problem(instance), Options())
        search.cost = 1.02 * found.cost + 0.1
        engines = Engines(search)
        engines.start_lagrangian(10.0)
        engines.ascend(60, 10.0)
        engines.sweep(engines.choose_programme(), 500)
        assert search.bound <= found.cost * (1 + 1e-7), seed
        closed += search.is_closed
    assert closed > 60


def test_intervals_give_a_close_lower_bound(monkeypatch):
    monkeypatch.setattr(engines_module, "find_waits", lambda *_: None)
    bounds = optima = 0
    for case in feasible_cases():
        search, engines = started(case)
        if engines.choose_programme() is sweep.INTERVALS:
            engines.sweep(sweep.INTERVALS, 10**6)
            assert case.allows(search.bound), case.seed
            if not case.instance.rules.precedences:
                bounds, optima = bounds + search.bound, optima + case.optimum
    assert bounds > 0.9 * optima > 0


@pytest.mark.parametrize("shortage", ["width", "memory"])
def test_a_sweep_that_drops_labels_still_gives_a_valid_bound(shortage, monkeypatch):
    if shortage == "memory":
        monkeypatch.setattr(sweep, "_LAYER_BYTES", 1500)
    left_open = 0
    for case in solved_cases():
        search, engines = started(case)
        if not search.is_closed and (programme := engines.choose_programme()):
            engines.sweep(programme, 1 if shortage == "width" else 10**6)
            assert case.allows(search.bound), case.seed
            left_open += not search.is_closed
    assert left_open > 20


@pytest.mark.parametrize("cells_per_spacing", [2, 9, 400])
def test_the_lagrangian_bound_and_its_limits_never_cut_off_the_optimum(
    cells_per_spacing, monkeypatch
):
    for limit in ("_COARSEST", "_FINEST"):
        monkeypatch.setattr(grid_module, limit, cells_per_spacing)
    bounds = optima = 0
    for case in feasible_cases():
        narrowed = narrow(case.problem)
        grid = lay_grid(narrowed, find_gaps(case.problem), common_tick(case.problem), 1e9)
        if grid is None:
            continue
        cutoff = case.optimum + 1e-3
        lagrangian = Lagrangian(narrowed, grid, np.ones(narrowed.size))
        for _ in range(3):
            lagrangian.ascend(25, cutoff, lambda: False)
            lagrangian.tighten(cutoff)
            assert case.allows(lagrangian.bound), case.seed
            assert not has_empty_window(lagrangian.narrowed), case.seed
        bounds, optima = bounds + lagrangian.bound, optima + case.optimum
    assert bounds > 0.4 * optima


def test_no_cell_costs_more_than_a_start_inside_it():
    rng = np.random.default_rng(0)
    for case in feasible_cases():
        narrowed = narrow(case.problem)
        grid = lay_grid(narrowed, find_gaps(case.problem), None, 1e4)
        for _ in range(10 if grid else 0):
            start = rng.uniform(narrowed.release, np.maximum(narrowed.release, narrowed.latest))
            runs = grid.runs
            cell = ((start - grid.axis.origin) // grid.axis.width)[runs.flight]
            inside = (runs.first <= cell) & (cell < runs.end)
            least = np.full(narrowed.size, np.inf)
            np.minimum.at(
                least, runs.flight[inside], (runs.value + runs.slope * (cell - runs.first))[inside]
            )
            assert np.all(least <= flight_costs(narrowed, start) + 1e-9), case.seed


def test_overloaded_flights_have_no_schedule():
    found = 0
    for seed in range(150):
        instance = random_instance(seed, flights=5, runways=1 + seed % 2)
        hurried = [replace(f, deadline=f.release + f.duration + seed % 7) for f in instance.flights]
        problem = to_problem(replace(instance, flights=hurried))
        flights = overloaded_flights(problem, find_gaps(problem).hold)
        if flights is not None:
            assert brute_force(replace(instance, flights=[hurried[i] for i in flights])) == math.inf
            found += 1
    assert found > 20


def test_the_triangle_test_agrees_with_all_triples():
    answers = set()
    for case in solved_cases():
        gaps = find_gaps(case.problem)
        spacing = gaps.hold[:, None] + gaps.extra[np.ix_(gaps.trail, gaps.entry)]
        holds = np.all(spacing[:, :, None] + spacing[None] >= spacing[:, None, :] - 1e-9)
        assert neighbours_suffice(gaps) == holds, case.seed
        answers.add(holds)
    assert answers == {True, False}


def test_flights_that_lead_each_other_in_a_ring_are_left_to_the_model():
    table = {"a": {"b": 0, "c": 9}, "b": {"c": 0, "a": 9}, "c": {"a": 0, "b": 9}}
    flights = [Flight(name, (0, 0), flight_class=name) for name in "abc"]
    problem = to_problem(Instance(flights, separation=table))
    assert not has_sequence(find_gaps(restrict(problem, np.arange(3))))
    search = Search(problem, Options())
    engines = Engines(search)
    assert engines.choose_programme() is None
    engines.solve_model(60.0)
    assert search.cost == 0


@pytest.mark.parametrize(
    ("times", "tick"),
    [((3, 9), 3), ((0.1, 0.25), 0.05), ((1 / 60, 1), 1 / 60), ((1, math.pi), None)],
)
def test_finds_the_common_tick(times, tick):
    flights = [Flight(str(time), (time, time), late=[(0, 1)], early=[(0, 1)]) for time in times]
    assert common_tick(to_problem(Instance(flights))) == pytest.approx(tick)
