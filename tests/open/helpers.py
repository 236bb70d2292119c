"""Random additions to the open model, and the plain way to solve it."""

import math
import random
from dataclasses import replace

import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import TerminationCondition

from benchmarks.rows import add_rows
from runway_mip import Flight, Instance
from tests.random_instances import random_instance, random_rules

LINEAR = [(0, 1)]


def queue(count, **options):
    """Flights a, b, c, ... of two minutes, all due at once, each late minute costing 1."""
    flights = [Flight("abcdefgh"[i], (2, 2), duration=2, late=LINEAR) for i in range(count)]
    return Instance(flights, **options)


def drawn_instance(seed):
    """Every rule, shape and layout. In half, two flights come later, so that blocks can clash."""
    rules = random_rules(seed // 3) if seed % 3 == 0 else ()
    instance = random_instance(seed, flights=4 + seed % 2, rules=rules, layout=seed % 4 == 1)

    def later(flight, by=9):
        window, deadline = flight.window, flight.deadline and flight.deadline + by
        moved = {"window": (window[0] + by, window[1] + by), "deadline": deadline, "queued": None}
        return replace(flight, release=flight.release + by, **moved)

    if seed % 2 and "window_order" not in rules:
        return replace(instance, flights=[*instance.flights[:3], *map(later, instance.flights[3:])])
    return instance


def add_random(model, instance, seed):
    """Add one to three rows, and now and then a bound, a row on costs or another objective."""
    rng, ids = random.Random(seed), [flight.id for flight in instance.flights]

    def row():
        a, b = rng.sample(ids, 2)
        choices = [["after", a, b, rng.randint(0, 8)], ["not-before", a, rng.randint(2, 16)]]
        choices += [["within", a, b, rng.randint(2, 6)]] * 2 + [["pause", 2, 8, rng.randint(2, 6)]]
        runways = [["together", a, b], ["apart", a, b]]
        runways.append(["on-runway", a, rng.randint(1, instance.runways)])
        return rng.choice(choices + runways * (instance.runways > 1))

    add_rows(model, [row() for _ in range(rng.randint(1, 3))])
    (a, b), start, cost = rng.sample(ids, 2), model.start, model.cost
    change = rng.randrange(12)
    if change == 0:
        model.leads[a, b].fix(rng.randint(0, 1))
    elif change == 1:
        start[a].setub(start[a].lb + 4)
    elif change == 2:
        model.rows.add(cost[a] + cost[b] <= 6)
    elif change == 3:
        model.rows.add((-1.5, cost[a] - cost[b], 1.5))
    elif change < 8:
        model.objective.deactivate()
        model.last = pyo.Var(within=pyo.NonNegativeReals)
        model.ends = pyo.Constraint(ids, rule=lambda _, i: start[i] - model.last <= 3)
        weighted = sum(rng.choice([0, 1, 2.5]) * cost[i] for i in ids)
        own = [model.last, weighted, model.objective.expr - 2 * model.leads[a, b] - 7]
        own.append(start[a] - start[b] - weighted)
        sense = pyo.maximize if change == 7 else pyo.minimize
        model.own = pyo.Objective(expr=own[change - 4], sense=sense)
    return model


def solved_whole(model):
    """Return the optimum by Pyomo's own interface to HiGHS, or None if there is none."""
    results = SolverFactory("highs").solve(
        model,
        rel_gap=0.0,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        solver_options={"presolve": "off", "mip_heuristic_run_feasibility_jump": False},
    )
    if results.termination_condition == TerminationCondition.provenInfeasible:
        return None
    assert results.termination_condition == TerminationCondition.convergenceCriteriaSatisfied
    return results.incumbent_objective


def broken_rows(model):
    rows = model.component_data_objects(pyo.Constraint, active=True)
    return [row.name for row in rows if row.slack() < -1e-5]


def outside_bounds(model):
    limits = ((v, v.lb, v.ub) for v in model.component_data_objects(pyo.Var))
    return [
        v.name
        for v, lower, upper in limits
        if not (-math.inf if lower is None else lower) - 1e-6
        <= v.value
        <= (math.inf if upper is None else upper) + 1e-6
    ]


def outcome(result):
    return result.status, result.cost


def optimal(cost):
    return "optimal", pytest.approx(cost, abs=1e-6)
