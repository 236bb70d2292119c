import numpy as np
import pandas as pd
import pytest

from runway_mip import Flight, Instance, Schedule, Slot, read, read_schedule, to_frame, write


def test_a_frame_that_lost_its_attrs_gets_a_warning(caplog):
    frame = to_frame(read("example10"))
    merged = frame.merge(pd.DataFrame({"id": frame["id"], "gate": 1}))
    read(merged)
    assert "lost its attrs" in caplog.text
    caplog.clear()
    merged.attrs = frame.attrs
    assert read(merged) == read("example10")
    assert "attrs" not in caplog.text


def test_our_own_frames_raise_no_doubt(caplog):
    like_hhmm = Instance([Flight(str(n), (n, n), duration=1) for n in range(800, 830)])
    for instance in (read("example10"), like_hhmm):
        assert read(to_frame(instance)) == instance
    assert not caplog.messages


def test_numbers_below_100_are_the_same_in_hhmm_and_raise_no_doubt(caplog):
    read(pd.DataFrame({"id": range(40), "target": range(40), "duration": 1}))
    assert not caplog.messages


@pytest.mark.parametrize("suffix", [".csv", ".json", ".xlsx"])
@pytest.mark.parametrize("kind", [np.float64, np.float32, np.int64, np.int8])
def test_numpy_numbers_in_a_slot_are_written_as_numbers(tmp_path, suffix, kind):
    slot = Slot(np.str_("A"), np.int64(1), kind(2), finish=kind(3), deviation=kind(0), cost=kind(4))
    write(Schedule([slot]), path := tmp_path / f"plan{suffix}")
    assert read_schedule(path)[0] == Slot("A", 1, 2)


def test_numpy_numbers_in_an_instance_are_written_as_numbers(tmp_path):
    flight = Flight("A", (np.int64(1), np.float32(2)), appears=np.int8(0), late=[(0, np.int64(3))])
    instance = Instance([flight], runways=np.int64(2), freeze=np.float32(5))
    write(instance, tmp_path / "numpy.json")
    assert read(tmp_path / "numpy.json") == instance


def test_where_picks_a_frames_rows():
    days = pd.to_datetime(["2024-05-06", "2024-05-07", "2024-05-08"])
    frame = pd.DataFrame({"id": list("ABC"), "target": 5, "on": days, "month": 5})
    instance = read(frame, where={"on": ["2024-05-06", days[2]], "month": np.int64(5)})
    assert [flight.id for flight in instance.flights] == ["A", "C"]
