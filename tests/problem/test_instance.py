import math
import random

import numpy as np
import pytest

from runway_mip import Fairness, Flight, InputError, Instance, Precedence, Rules
from runway_mip._problem.classes import merge_alike
from runway_mip._problem.precedences import precedence_arcs

A, B, C = (Flight(name, (10 * i, 10 * i), flight_class=name) for i, name in enumerate("abc"))


def ordered(*pairs, window_order=False):
    return Rules(precedences=[Precedence(*pair) for pair in pairs], window_order=window_order)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"window": (5, 4)}, "closes at 4, before it opens at 5"),
        ({"window": 5}, r"\[opens, closes\]"),
        ({"release": math.nan}, "release must be a finite number"),
        ({"release": 1e12}, "past the limit"),
        ({"deadline": math.inf}, "deadline must be a finite number"),
        ({"duration": -1}, "duration must be at least 0"),
        ({"duration": True}, "duration must be a number"),
        ({"late": [(1, 1)]}, "must start at from = 0"),
        ({"late": [(0, 2), (5, 1)]}, "rates must not fall"),
        ({"early": [(0, 1), (0, 2)]}, "from must rise"),
        ({"operation": "taxi"}, "landing or takeoff"),
    ],
)
def test_a_bad_flight_is_named_with_its_cause(fields, cause):
    with pytest.raises(InputError, match=f"flight '007': .*{cause}"):
        Flight("007", **{"window": (0, 1)} | fields)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"flights": [A, A]}, "'a': the id is repeated"),
        ({"runways": 0}, "runways must be at least 1"),
        ({"cost_shape": "round"}, "convex or banded"),
        ({"separation": {"a": {"a": 1}}}, "flight 'b' has class 'b'"),
        ({"flights": [A, B], "separation": {"a": {"b": 1}, "b": {}}}, "'a' behind 'b'"),
        ({"rules": Rules(fair=Fairness())}, "'a' has no deadline.*greatest delay"),
        ({"rules": ordered("az")}, "flight 'z', which does not exist"),
        ({"rules": ordered("ab", "bc", "ca")}, "cycle: 'b' before 'c' before 'a' before 'b'"),
        ({"rules": ordered("aa")}, "cycle: 'a' before 'a'"),
        ({"rules": ordered("ca", window_order=True)}, "and the window order form a cycle"),
    ],
)
def test_a_bad_instance_names_its_cause(fields, cause):
    with pytest.raises(InputError, match=cause):
        Instance(**{"flights": [A, B, C]} | fields)


def test_the_window_arcs_imply_every_window_order_and_no_other():
    rng = random.Random(0)
    for _ in range(100):
        opens = [rng.randint(0, 12) for _ in range(9)]
        flights = [Flight(str(i), (t, t + rng.randint(0, 4))) for i, t in enumerate(opens)]
        reaches = np.zeros((9, 9), dtype=bool)
        for pair in precedence_arcs(flights, Rules(window_order=True)):
            reaches[pair] = True
        for _ in flights:
            reaches |= reaches @ reaches
        assert reaches.tolist() == [[a.window[1] < b.window[0] for b in flights] for a in flights]


def test_merged_classes_give_back_the_matrix():
    rng = np.random.default_rng(0)
    for _ in range(200):
        classes = rng.integers(0, 3, size=7)
        matrix = rng.integers(1, 4, size=(3, 3)).astype(float)[np.ix_(classes, classes)]
        odd_ones = rng.integers(0, 2)
        matrix[0, 1] += odd_ones
        np.fill_diagonal(matrix, np.nan)
        labels, table = merge_alike(matrix)
        off_diagonal = ~np.eye(7, dtype=bool)
        assert np.array_equal(table[np.ix_(labels, labels)][off_diagonal], matrix[off_diagonal])
        assert len(table) <= 3 + 2 * odd_ones
