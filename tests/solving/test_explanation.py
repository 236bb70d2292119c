from dataclasses import replace

from runway_mip import Between, Flight, Instance, Layout, Runway
from runway_mip._problem.clock import Clock
from runway_mip._solving.explanation import explain_conflict

LAYOUT = Layout(
    [
        Runway("L", closed=[(8, 20), (50, 60)]),
        Runway("C", serves=["landing"]),
        Runway("R", serves=["takeoff"], closed=[(0, 99)]),
    ],
    [Between(("L", "C"), {"landing": {"landing": 4}}), Between(("C", "R"), 9)],
)


def landing(name, **more):
    return Flight(name, (0, 0), release=10, deadline=13, operation="landing", **more)


def explained(flights, **more):
    return explain_conflict(Instance(flights, layout=LAYOUT, **more), flights, False)


def test_a_lone_flight_is_told_its_runway_and_the_closure_in_its_way():
    assert explained([landing("A", runways=["L"])], clock=Clock("hh:mm")) == (
        "flight 'A' (release 00:10, deadline 00:13, only runway 'L') cannot finish by its "
        "deadline; runway 'L' is closed from 00:08 to 00:20"
    )


def test_only_the_runways_and_separations_that_bear_on_the_flights_are_named():
    flights = [replace(landing(name), release=0, deadline=3) for name in "AB"]
    limits = "(release 0, deadline 3, only runways 'L' and 'C')"
    assert explained(flights) == (
        f"2 flights cannot all be served on runways 'L' and 'C': 'A' {limits}; 'B' {limits}; "
        "starts on 'L' and on 'C' must be 4 apart"
    )


def test_the_rights_of_many_flights_are_counted():
    flights = [landing(str(number), duration=1, runways=["C"]) for number in range(9)]
    assert explained(flights) == (
        "9 flights cannot all be served on runway 'C': none is released before 10; "
        "9 must finish by 13 or sooner; 9 may use only runway 'C'"
    )
