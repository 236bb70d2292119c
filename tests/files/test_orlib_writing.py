import random
from dataclasses import replace

import pytest

from runway_mip import Flight, InputError, Instance, Layout, Rules, Runway, Slot, check, read, write
from runway_mip._cli.main import main
from runway_mip._files.formats.orlib import with_deadlines
from tests.shared_data import shared_file

FLIGHT = Flight("A", (10, 10), release=2, deadline=30, early=[(0, 1)], late=[(0, 2)])


def one(**changes):
    return Instance([replace(FLIGHT, **changes)])


def test_the_same_starts_are_allowed_at_the_same_costs(tmp_path, caplog):
    flights = [
        replace(FLIGHT, duration=4, flight_class="heavy"),
        Flight("B", (12.5, 12.5), release=6, deadline=20, duration=1, flight_class="light"),
    ]
    separation = {"heavy": {"light": 3}, "light": {"heavy": 2}}
    instance = Instance(flights, separation=separation)
    write(instance, tmp_path / "day.txt")
    assert "but not the ids (they become 1 to n), durations" in caplog.text
    written, generator, allowed = read(tmp_path / "day.txt"), random.Random(0), 0
    for _ in range(400):
        starts = [generator.randrange(30) for _ in flights]
        ours, theirs = (
            check(day, [Slot(f.id, 1, start) for f, start in zip(day.flights, starts, strict=True)])
            for day in (instance, written)
        )
        assert ours.feasible == theirs.feasible
        assert not ours.feasible or ours.cost == pytest.approx(theirs.cost)
        allowed += ours.feasible
    assert 0 < allowed < 400


def test_convert_writes_back_what_it_read(tmp_path, caplog):
    text = "2 0.00001\n1 2 5 9 1.5 3\n99999 4\n0 3 6 12 2 2\n7 99999\n"
    (tmp_path / "a.txt").write_text(text)
    for source, target in (("a.txt", "a.json"), ("a.json", "b.txt")):
        assert main(["convert", str(tmp_path / source), "--output", str(tmp_path / target)]) == 0
    assert (tmp_path / "b.txt").read_text() == text
    assert not caplog.text


def test_beasleys_file_without_the_triangle_inequality_comes_back_whole(tmp_path):
    instance = read(shared_file("orlib/airland8.txt"))
    write(instance, tmp_path / "airland8.txt")
    assert read(tmp_path / "airland8.txt") == instance


@pytest.mark.parametrize(
    ("instance", "cause"),
    [
        (one(window=(10, 12)), "flight 'A': it has a window, 10 to 12"),
        (one(deadline=None), "it has no deadline"),
        (one(late=[(0, 1), (19, 2)]), "its cost of lateness has several rates"),
        (one(early=[(0, 1), (7, 2)]), "its cost of earliness has several rates"),
        (replace(one(), runways=2), "its 2 runways"),
        (replace(one(), rules=Rules(max_shift=1)), "no place for its rules"),
        (replace(one(), layout=Layout([Runway("L", closed=[(0, 5)])])), "no place for its layout"),
        (Instance([replace(FLIGHT, id=str(n)) for n in range(3001)]), "limited to 3,000"),
    ],
)
def test_what_the_format_cannot_say_is_refused(tmp_path, instance, cause):
    with pytest.raises(InputError, match=cause):
        write(instance, tmp_path / "day.txt")
    assert not list(tmp_path.iterdir())


def test_added_deadlines_leave_room_for_a_queue_of_all_the_flights():
    flights = [Flight(str(n), (0, 0), release=50, flight_class="c", duration=2) for n in range(5)]
    flights[0] = replace(flights[0], deadline=52)
    bounded = with_deadlines(Instance(flights, separation={"c": {"c": 7}}))
    assert check(bounded, [Slot(str(n), 1, 50 + 7 * n) for n in range(5)]).feasible
    assert bounded.flights[0].deadline == 52
