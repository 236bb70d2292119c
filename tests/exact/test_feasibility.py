"""The engine that only asks whether there is any schedule."""

import math
from collections import Counter

from runway_mip._exact.block.state import BlockState
from runway_mip._exact.engines.feasibility import FeasibilityEngine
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
