"""The bound that rents give by themselves, against brute force."""

import numpy as np
import pytest

from runway_mip import simulate, solve
from runway_mip._arrays.evaluation import flight_costs
from runway_mip._exact.bound import transport
from runway_mip._exact.bound.rents import Rents, rent_bound, worth_of_flights
from runway_mip._exact.ground import Ground
from runway_mip._progress.search import Options, Search
from runway_mip._solving.arrays import to_plan, to_problem
from tests.solved_cases import feasible_cases


def random_rents(ground, rng):
    problem, lanes = ground.narrowed, ground.lanes.lanes
    length = [np.where(lane.members, lane.to_entries.min(axis=1), np.inf) for lane in lanes]
    rent = rng.exponential(rng.choice([0.1, 1, 5]), (len(lanes), 12))
    width = rng.choice([0.3, 1, 3])
    return Rents(np.array(length), np.pad(rent, ((0, 0), (1, 1))), problem.release.min(), width)


def test_no_rents_bound_the_cost_above_the_optimum():
    rng, useful = np.random.default_rng(0), 0
    for case in feasible_cases():
        ground = Ground(case.search())
        problem, lanes = ground.narrowed, ground.lanes.lanes
        found = transport.find_rents(
            problem, ground.gaps.entry, lanes, problem.release, ground.search
        )
        for rents in (found, *(random_rents(ground, rng) for _ in range(4))):
            bound = rent_bound(worth_of_flights(problem, rents), rents, lanes)
            assert case.allows(bound), case.seed
            useful += bound > ground.lone_costs.sum() + 0.1
    assert useful > 20


def test_no_start_pays_less_than_the_flight_is_worth():
    rng = np.random.default_rng(1)
    for case in feasible_cases():
        ground = Ground(case.search())
        problem, rents = ground.narrowed, random_rents(ground, rng)
        worth = worth_of_flights(problem, rents)
        knots = rents.first + rents.width * np.arange(rents.rent.shape[1])
        length = np.nan_to_num(rents.length[0], posinf=1e9)
        for share in np.linspace(0, 1, 200):
            start = problem.release + share * np.maximum(0, problem.latest - problem.release)
            rent = length * np.interp(start + length / 2, knots, rents.rent[0])
            pays = np.where(length < 1e9, flight_costs(problem, start) + rent, np.inf)
            assert np.all(worth <= pays + 1e-9), case.seed


def test_stretches_join_into_rents_as_good_as_the_whole_days(monkeypatch):
    instance = simulate(400, seed=3)
    result = solve(instance, "tabu", iterations=50)
    search = Search(to_problem(instance), Options())
    search.offer(to_plan(instance, result.schedule))
    ground, bounds = Ground(search), []
    problem, lanes = ground.narrowed, ground.lanes.lanes
    for stretch in (500, 130):
        monkeypatch.setattr(transport, "_STRETCH", stretch)
        rents = transport.find_rents(problem, ground.gaps.entry, lanes, search.plan.start, search)
        bounds.append(rent_bound(worth_of_flights(problem, rents), rents, lanes))
    assert 0.95 * result.cost < min(bounds) <= max(bounds) <= result.cost
    assert bounds[1] == pytest.approx(bounds[0], rel=0.02)
