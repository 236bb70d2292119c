import math
import random
from dataclasses import replace

import numpy as np
import pytest

from runway_mip import Result, Slot, read, replan, solve
from runway_mip._progress.search import Part
from runway_mip._replanning import counted, planner, ties
from tests.brute_force import brute_force
from tests.random_instances import random_instance, random_rules


@pytest.mark.parametrize("seed", range(40))
def test_any_start_any_multipliers_and_any_work_give_a_true_bound(seed, monkeypatch):
    rng = random.Random(seed)
    rules = random_rules(seed) if seed % 2 else ()
    instance = random_instance(seed, rules=rules, layout=seed % 3 == 0)
    size, optimum = len(instance.flights), brute_force(instance)
    start = [Slot(f.id, 1, f.release + rng.randint(0, 30)) for f in instance.flights]
    multipliers = np.array([rng.uniform(-20, 60) for _ in range(size)])
    like = Result(instance="", method="exact", status="optimal", seconds=0.0)
    like = replace(like, _parts=(Part(np.arange(size), math.inf, multipliers),))
    monkeypatch.setattr(counted, "_MOST_PLAIN", 0)
    if seed % 5 < 2:
        monkeypatch.setattr(counted, "_ROUNDS", ((0, 0, 1), (3, 3, 1)))
    result = counted.solve_by_count(instance, 10, start, like=rng.choice([like, None]))
    assert (result.bound or 0) <= optimum + 1e-5
    assert "thrown away" not in (result.reason or "")
    if result.status == "infeasible":
        assert optimum == math.inf
    if result.status == "optimal":
        assert result.cost == pytest.approx(optimum, abs=1e-5)


def test_a_busy_step_is_proven_and_its_tie_broken_with_no_search_by_the_clock(monkeypatch):
    day = read("aicm-day")
    busy = replace(day, flights=day.flights[280:315])
    old = solve(replace(busy, flights=busy.flights[:20] + busy.flights[21:]), "fifo").schedule
    monkeypatch.delattr(ties, "solve")
    monkeypatch.setattr(planner, "solve", lambda *_, **__: pytest.fail("solved by the clock"))
    first, second = (replan(busy, old, 0) for _ in range(2))
    assert (first.status, first.schedule) == ("optimal", second.schedule)
    assert first.moves
