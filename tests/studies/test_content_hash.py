import csv
from dataclasses import replace

import pytest

from runway_mip import Between, Fairness, Flight, Instance, Layout, Precedence, Rules, Runway, read
from runway_mip._files.bundled import bundled_folder
from runway_mip._studies.content_hash import content_hash
from tests.shared_data import shared_file

TABLE = {"h": {"h": 1, "s": 3}, "s": {"h": 2, "s": 1.5}}
FLIGHTS = tuple(
    Flight(name, (5, 6), release=place, flight_class=kind, airline="X")
    for place, (name, kind) in enumerate(zip("abc", "hhs", strict=True))
)
BASE = Instance(FLIGHTS, separation=TABLE)
EVERY_RULE = Rules(
    fair=Fairness(max_delay=9, periods=[4]),
    max_shift=1,
    precedences=[Precedence("a", "b", 1)],
    window_order=True,
)


def with_first(**changes):
    return replace(BASE, flights=(replace(FLIGHTS[0], **changes), *FLIGHTS[1:]))


def reference_rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_hashes_never_change():
    assert content_hash(read("example10")) == "7626fde05f34c1f6"
    assert content_hash(replace(BASE, rules=EVERY_RULE)) == "3856b97f18bec77d"


def test_labels_and_spelt_out_defaults_do_not_count():
    own_classes = replace(
        BASE,
        flights=[replace(flight, flight_class=flight.id) for flight in FLIGHTS],
        separation={"a": {"b": 1, "c": 3}, "b": {"a": 1, "c": 3}, "c": {"a": 2, "b": 2, "c": 99}},
    )
    labelled = with_first(queued=0, late=BASE.late, operation="landing", airline="Y")
    for same in (replace(BASE, name="other"), own_classes, labelled):
        assert content_hash(same) == content_hash(BASE)


def test_whatever_changes_the_problem_counts():
    fair = Rules(fair=Fairness(max_delay=9))
    variants = [
        BASE,
        replace(BASE, runways=2),
        replace(BASE, cost_shape="banded"),
        replace(BASE, early=[(0, 1)]),
        replace(BASE, separation={}),
        replace(BASE, separation={"h": {"h": 1, "s": 2}, "s": {"h": 3, "s": 1.5}}),
        replace(BASE, separation=TABLE | {"h": {"h": 1.000001, "s": 3}}),
        replace(BASE, rules=fair),
        replace(with_first(airline="Y"), rules=fair),
        replace(BASE, rules=Rules(fair=Fairness(max_delay=9, exponent=3))),
        replace(BASE, rules=Rules(max_shift=0)),
        replace(BASE, rules=Rules(window_order=True)),
        replace(BASE, rules=Rules(precedences=[Precedence("a", "b")])),
        with_first(id="z"),
        with_first(window=(5, 7)),
        with_first(release=1e-6),
        with_first(deadline=50),
        with_first(duration=1),
        with_first(queued=9),
        with_first(late=[(0, 1)]),
        with_first(flight_class="s"),
    ]
    assert len(set(map(content_hash, variants))) == len(variants)


def test_when_flights_appear_does_not_count():
    assert content_hash(replace(with_first(appears=-3), freeze=2)) == content_hash(BASE)


def on_layout(first=None, between=(), **changes):
    layout = Layout([first or Runway("L"), Runway("R")], [Between(("L", "R"), s) for s in between])
    flights = (replace(FLIGHTS[0], **changes), *FLIGHTS[1:])
    return replace(BASE, flights=flights, layout=layout)


def test_whatever_a_layout_forbids_counts():
    landings = {"landing": {"s": 2}}
    variants = [
        on_layout(),
        on_layout(Runway("L", serves=["h"])),
        on_layout(Runway("L", serves=["s"])),
        on_layout(Runway("L", closed=[(1, 2)])),
        on_layout(Runway("L", closed=[(1, 3)])),
        on_layout(runways=["L"]),
        on_layout(runways=["R"]),
        on_layout(between=[1]),
        on_layout(between=[2]),
        on_layout(between=[{"h": {"s": 2}}]),
        on_layout(between=[{"s": {"h": 2}}]),
        on_layout(between=[landings], operation="landing"),
    ]
    assert len(set(map(content_hash, variants))) == len(variants)
    assert content_hash(on_layout(between=[landings])) == content_hash(replace(BASE, runways=2))


def test_the_file_format_does_not_count():
    assert content_hash(read(shared_file("aicm/aicm-day.csv"))) == content_hash(read("aicm-day"))


@pytest.mark.parametrize("bundled", [True, False])
def test_each_reference_value_carries_its_instances_hash(bundled):
    rows = reference_rows(bundled_folder() / "reference-values.csv")
    rows = [row for row in rows if (bundled_folder() / row["instance"]).exists() == bundled]
    locate = bundled_folder().joinpath if bundled else shared_file
    instances = {name: read(locate(name)) for name in {row["instance"] for row in rows}}
    assert rows
    for row in rows:
        instance = replace(instances[row["instance"]], runways=int(row["runways"]))
        assert content_hash(instance) == row["instance_hash"], row["instance"]
