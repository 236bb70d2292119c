"""Layouts as the dataclasses and the checker see them."""

import math
import re
from collections import Counter
from dataclasses import replace

import pytest

from runway_mip import Between, Flight, InputError, Instance, Layout, Runway, Slot, check
from runway_mip._arrays.evaluation import is_feasible
from runway_mip._solving.arrays import to_plan, to_problem
from tests.random_instances import random_instance

NORTH, SOUTH, EAST = Runway("N"), Runway("S"), Runway("E")
HEAVY = Flight("h", (0, 0), duration=2, flight_class="heavy", operation="landing")
LIGHT = Flight("l", (0, 0), duration=2, flight_class="light", operation="takeoff")


def broken(layout, *placed):
    instance = Instance([flight for flight, *_ in placed], layout=layout)
    slots = [Slot(flight.id, runway, start) for flight, runway, start in placed]
    return [violation.rule for violation in check(instance, slots).violations]


@pytest.mark.parametrize(
    ("serves", "own", "rules"),
    [
        (None, None, []),
        (["landing"], None, []),
        (["takeoff", "heavy"], None, []),
        (["takeoff"], None, ["serves"]),
        (None, ["N"], []),
        (None, ["S"], ["serves"]),
        (["landing"], ["S"], ["serves"]),
        (["takeoff"], ["N", "S"], ["serves"]),
    ],
)
def test_a_flight_needs_both_the_runways_leave_and_its_own(serves, own, rules):
    layout = Layout([Runway("N", serves=serves), SOUTH])
    assert broken(layout, (replace(HEAVY, runways=own), 1, 0)) == rules


@pytest.mark.parametrize(
    ("runway", "start", "duration", "is_hit"),
    [
        (1, 8 + 5e-7, 2, False),
        (1, 8 + 1e-5, 2, True),
        (1, 20 - 1e-5, 2, True),
        (1, 20 - 5e-7, 2, False),
        (1, 5, 30, True),
        (1, 10, 0, False),
        (1, 15, 0, True),
        (2, 15, 2, False),
    ],
)
def test_no_flight_overlaps_a_closure_of_its_runway(runway, start, duration, is_hit):
    layout = Layout([Runway("N", closed=[(10, 20)]), SOUTH])
    placed = (replace(HEAVY, duration=duration), runway, start)
    assert broken(layout, placed) == ["closed"] * is_hit


@pytest.mark.parametrize(
    ("separation", "needed"),
    [
        (3, 3),
        ({"landing": {"takeoff": 4}}, 4),
        ({"landing": {"takeoff": 4, "light": 5}}, 5),
        ({"landing": {"light": 5}, "heavy": {"takeoff": 1}}, 1),
    ],
)
@pytest.mark.parametrize(("ahead", "behind"), [(1, 2), (2, 1)])
def test_linked_runways_are_spaced_by_class_before_operation(separation, needed, ahead, behind):
    layout = Layout([NORTH, SOUTH, EAST], [Between(("N", "S"), separation)])
    assert broken(layout, (HEAVY, ahead, 0), (LIGHT, behind, needed - 5e-7)) == []
    assert broken(layout, (HEAVY, ahead, 0), (LIGHT, behind, needed - 1e-5)) == ["between"]
    assert broken(layout, (HEAVY, ahead, 0), (LIGHT, 3, 0)) == []


@pytest.mark.parametrize(
    "table",
    [{"takeoff": {"landing": 9}}, {"heavy": {"landing": 9}, "landing": {"takeoff": 9}}],
)
def test_what_the_leaders_row_lacks_is_zero(table):
    layout = Layout([NORTH, SOUTH], [Between(("N", "S"), table)])
    assert broken(layout, (HEAVY, 1, 0), (LIGHT, 2, 0.5)) == []


def test_a_link_does_not_space_flights_on_one_runway():
    layout = Layout([NORTH, SOUTH], [Between(("N", "S"), 9)])
    assert broken(layout, (HEAVY, 1, 0), (LIGHT, 1, 2)) == []


def test_the_solvers_arrays_agree_with_the_checker_under_layouts():
    sole_faults = Counter()
    for seed in range(900):
        instance = random_instance(seed, flights=3, runways=2 + seed % 2, layout=True)
        slots = [
            Slot(f.id, 1 + (seed // 2 + place) % instance.runways, f.release + place * (seed % 3))
            for place, f in enumerate(instance.flights)
        ]
        verdict = check(instance, slots)
        assert is_feasible(to_problem(instance), to_plan(instance, slots)) == verdict.feasible, seed
        sole_faults[" ".join({violation.rule for violation in verdict.violations})] += 1
    assert min(sole_faults[rule] for rule in ("", "serves", "closed", "between")) > 10


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Runway(7), "a runway's name"),
        (lambda: Runway("N", serves="landing"), "runway 'N': serves must be a list"),
        (lambda: Runway("N", serves=[1]), "runway 'N': serves"),
        (lambda: Runway("N", closed=5), "runway 'N': closed must be a list"),
        (lambda: Runway("N", closed=(1, 2)), "[from, to]"),
        (lambda: Runway("N", closed=[(1, math.nan)]), "a closure"),
        (lambda: Between(("N",), 1), "two names"),
        (lambda: Between(("N", "N"), 1), "has 'N' twice"),
        (lambda: Between(("N", "S"), -1), "between 'N' and 'S': separation"),
        (lambda: Between(("N", "S"), {"a": {"b": -1}}), "between 'N' and 'S'"),
        (lambda: Layout([]), "1 to 100 runways, not 0"),
        (lambda: Layout([Runway(str(number)) for number in range(101)]), "not 101"),
        (lambda: Layout(["N"]), "a list of Runway"),
        (lambda: Layout([NORTH, SOUTH], [("N", "S")]), "a list of Between"),
        (
            lambda: Layout([NORTH, SOUTH], [Between(("N", "S"), 1), Between(("S", "N"), 2)]),
            "listed twice",
        ),
        (lambda: Instance([HEAVY], layout=[NORTH]), "layout must be a Layout"),
        (
            lambda: Instance([replace(HEAVY, runways=["X"])], layout=Layout([NORTH])),
            "flight 'h': the runway 'X' is unknown",
        ),
        (
            lambda: Instance(
                [replace(HEAVY, runways=["S"])],
                layout=Layout([NORTH, Runway("S", serves=["takeoff"])]),
            ),
            "flight 'h': no runway serves it",
        ),
    ],
)
def test_a_bad_layout_names_its_cause(build, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        build()
