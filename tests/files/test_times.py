import pytest

from runway_mip import read
from runway_mip._files.tables.times import TimeReader
from runway_mip._problem.clock import Clock
from tests.files.helpers import refusal, saved


def targets_file(folder, *targets):
    return saved(folder, "id,target\n" + "".join(f"f{n},{t}\n" for n, t in enumerate(targets)))


def targets_of(instance):
    return [flight.window[0] for flight in instance.flights]


@pytest.mark.parametrize(
    ("text", "options", "time", "shown"),
    [
        ("8:05", {}, 485, "08:05"),
        ("08:05:30", {}, 485.5, "08:05:30"),
        ("08:05:30", {"time_unit": "s"}, 29130, "08:05:30"),
        ("12:05 AM", {}, 5, "00:05"),
        ("8:05 p.m.", {}, 1205, "20:05"),
        ("24:40", {}, 1480, "00:40+1"),
        ("00:40+1", {}, 1480, "00:40+1"),
        ("00:40", {"day_start": "04:00"}, 1480, "00:40+1"),
        ("00:40+0", {"day_start": "04:00"}, 40, "00:40+0"),
        ("546", {"time_format": "hhmm"}, 346, "0546"),
        ("5", {"time_format": "hhmm"}, 5, "0005"),
        ("546.0", {"time_format": "hhmm"}, 346, "0546"),
        ("2400", {"time_format": "hhmm"}, 1440, "0000+1"),
        ("2024-03-01 08:05", {}, 485, "2024-03-01T08:05:00"),
        ("2024/03/01 08:05", {}, 485, "2024-03-01T08:05:00"),
        ("2024-03-01T08:05:00Z", {}, 485, "2024-03-01T08:05:00Z"),
        ("2024-03-01T08:05-06:00", {}, 485, "2024-03-01T08:05:00-06:00"),
    ],
)
def test_a_time_is_read_and_shown_back_in_its_style(tmp_path, text, options, time, shown):
    instance = read(targets_file(tmp_path, text), **options)
    assert targets_of(instance) == [time]
    assert instance.clock.show(time, instance.time_unit) == shown


@pytest.mark.parametrize(
    "clock",
    [Clock("hh:mm"), Clock("hhmm", day_start=14400), Clock("iso", "2024-03-01T00:00:00+02:00")],
)
def test_whatever_a_clock_shows_reads_back(clock):
    for seconds in range(-90_000, 200_000, 1_237):
        assert TimeReader(clock, "s").time(clock.show(seconds, "s"), "start") == seconds


@pytest.mark.parametrize("text", ["575", "12.5", "-5", "13:05 pm", "123456"])
def test_what_is_no_clock_time_is_refused(tmp_path, text):
    assert "target must be HHMM" in refusal(targets_file(tmp_path, text), time_format="hhmm")


def test_dates_count_from_the_first_midnight_across_time_zones(tmp_path):
    path = targets_file(tmp_path, "2024-03-02T01:10+01:00", "2024-03-01T23:50Z")
    assert targets_of(read(path)) == [1450, 1430]


def test_a_duration_may_be_a_length_of_time(tmp_path):
    instance = read(saved(tmp_path, "id,target,duration\nA,5,00:02:30\n"))
    assert (instance.flights[0].duration, instance.clock) == (2.5, None)


def test_numbers_that_look_like_clock_times_get_a_warning(tmp_path, caplog):
    path = targets_file(tmp_path, *range(800, 830))
    assert targets_of(read(path, time_format="number"))[0] == 800
    assert "HHMM" not in caplog.text
    assert targets_of(read(path))[0] == 800
    assert "look like HHMM" in caplog.text


ROUND_THE_CLOCK = [f"{hour % 24:02}:30" for hour in range(12, 36)]


@pytest.mark.parametrize(
    "targets",
    [
        ["23:50", "23:55", "00:05"],
        ["00:05", "23:50"],
        ["00:30", *(f"{hour:02}:00" for hour in range(6, 24))],
        ROUND_THE_CLOCK,
    ],
    ids=["in order", "sorted by the clock", "after a whole day", "with no quiet hour"],
)
def test_times_that_may_pass_midnight_are_refused(tmp_path, targets):
    path = targets_file(tmp_path, *targets)
    assert "may be on the day after" in refusal(path)
    assert max(targets_of(read(path, day_start="00:00"))) < 1440
    assert max(targets_of(read(path, day_start="05:00"))) > 1440


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("target,release", "23:50,00:20"),
        ("release,target", "23:50,00:20"),
        ("window_start,window_end", "23:50,00:20"),
        ("target,deadline", "13:00,02:00"),
    ],
)
def test_a_flight_that_passes_midnight_is_refused(tmp_path, header, row):
    message = refusal(saved(tmp_path, f"id,{header}\nA,{row}\n"))
    assert f"row 2: {header.split(',')[1]} '{row[-5:]}' may be on the day after" in message


def test_the_suggested_day_start_mends_the_list(tmp_path):
    path = targets_file(tmp_path, "22:40", "23:55", "00:05", "01:10")
    assert "give --day-start 22:00 " in refusal(path)
    assert targets_of(read(path, day_start="22:00")) == [1360, 1435, 1445, 1510]


def test_a_day_start_may_not_split_a_flight(tmp_path):
    path = saved(tmp_path, "id,release,target\nA,04:55,05:05\n")
    assert "on the other side of --day-start" in refusal(path, day_start="05:00")


def test_an_ordinary_day_raises_no_doubt(tmp_path):
    assert targets_of(read(targets_file(tmp_path, *sorted(ROUND_THE_CLOCK))))[-1] == 1410
    open_ended = "id,release,target,deadline\nA,00:00,21:00,23:59\nB,00:00,09:30,23:59\n"
    assert targets_of(read(saved(tmp_path, open_ended))) == [1260, 570]
