import pytest

from runway_mip import InputError, read
from tests.files.helpers import refusal, saved

DAY = 1440


def listing(folder, header, *rows):
    lines = [f"id|{header}", *(f"f{number}|{row}" for number, row in enumerate(rows))]
    return saved(folder, "\n".join(lines))


def targets(instance):
    return [flight.window[0] for flight in instance.flights]


@pytest.mark.parametrize(
    "text",
    [
        *("23-05-2024 20:05:00", "23/5/2024 20:05", "5/23/2024 8:05 PM", "5/23/24 20:05"),
        *("23.05.2024 20.05", "23. 5. 2024 20:05", "2024.05.23 20:05", "2024-5-23-20:05"),
        *("23 May 2024 20:05", "23-MAY-24 20:05", "23MAY2024:20:05:00", "May 23rd, 2024, 8:05 pm"),
        *("Thu, 23 May 2024 20:05", "23 de mayo de 2024 20h05", "20240523 2005"),
    ],
)
def test_a_date_with_one_reading_is_read(tmp_path, text):
    instance = read(listing(tmp_path, "target", text))
    assert instance.clock.show(*targets(instance), "min") == "2024-05-23T20:05:00"


@pytest.mark.parametrize("day", ["2024-05-23", "2024-05-23T00:00:00", "5/23/2024 12:00:00 AM"])
def test_a_date_may_be_joined_to_a_time(tmp_path, day):
    instance = read(listing(tmp_path, "day|time", f"{day}|08:05"), columns={"target": "day+time"})
    assert instance.clock.show(*targets(instance), "min") == "2024-05-23T08:05:00"


def test_a_zone_may_follow_any_date(tmp_path):
    path = listing(tmp_path, "target", "23/05/2024 08:00 UTC", "23/05/2024 08:00 -02:00")
    assert targets(read(path)) == [480, 600]


@pytest.mark.parametrize(("other", "apart"), [("13/02/2024", 12), ("01/13/2024", 11)])
def test_one_date_settles_the_order_of_its_column(tmp_path, other, apart):
    path = listing(tmp_path, "target", "01/02/2024 00:00", f"{other} 00:00")
    assert targets(read(path)) == [0, apart * DAY]


@pytest.mark.parametrize(
    ("date_format", "apart"),
    [("dmy", 1), ("day-first", 1), ("%d/%m/%Y %H:%M", 1), ("mdy", 31), ("MM/DD/YYYY", 31)],
)
def test_dates_with_two_readings_get_a_question(tmp_path, date_format, apart):
    path = listing(tmp_path, "date|target", "01/02/2024|00:00", "02/02/2024|00:00")
    assert "give --date-format dmy for 2024-02-01 or --date-format mdy" in refusal(path)
    assert targets(read(path, date_format=date_format)) == [0, apart * DAY]


@pytest.mark.parametrize(
    ("dates", "options", "cause"),
    [
        (["13/01/2024", "01/13/2024"], {}, "row 3: date '01/13/2024' has its day and month in"),
        (["13/01/2024", "14/01/2024"], {"date_format": "mdy"}, "is no date in the order mdy"),
        (["2024-02-28", "2024-02-30"], {}, "row 3: date '2024-02-30' is no date"),
        (["2024-02-28", "2024-02-29", ""], {}, "row 4: date is blank; give --skip-missing"),
    ],
)
def test_a_bad_date_is_named(tmp_path, dates, options, cause):
    path = listing(tmp_path, "date|target", *(f"{date}|08:00" for date in dates))
    assert cause in refusal(path, **options)


def test_a_bad_date_format_is_refused():
    with pytest.raises(InputError, match="must be dmy, mdy or ymd"):
        read("example10", date_format="american")


@pytest.mark.parametrize(
    ("release", "target", "lead"),
    [("0020", "2350", -30), ("2355", "0005", 10), ("1900", "0600", -780), ("2400", "2359", -1)],
)
def test_a_flights_other_times_are_laid_beside_its_target(tmp_path, release, target, lead):
    rows = "1/30/2013 12:00:00 AM|1200|1200", f"1/31/2013 12:00:00 AM|{release}|{target}"
    path = listing(tmp_path, "FL|release|target", *rows)
    flight = read(path, columns={"date": "FL"}, time_format="hhmm").flights[1]
    assert (flight.window[0] // DAY, flight.window[0] - flight.release) == (1, lead)


def test_a_window_and_a_deadline_may_end_on_the_next_day(tmp_path):
    header = "y|m|d|window_start|window_end|deadline|appears"
    path = listing(
        tmp_path, header, "2024|5|6|23:50|00:10|02:00|22:00", "2024|5|6|0:10|0:20|23:59|23:00"
    )
    instance = read(path, columns={"date": "y+m+d"})
    assert [(f.window, f.deadline, f.appears) for f in instance.flights] == [
        ((1430, 1450), 1560, 1320),
        ((10, 20), 1439, -60),
    ]
    assert instance.clock.style == "hh:mm"


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        (["2024-05-06|23:50", "2024-05-07|00:10"], {}),
        (["45418|23:50", "45419|00:10"], {}),
        (["2024-05-06|23:50", "2024-05-07|00:10"], {"day_start": "04:00"}),
        (["2024-05-06|23:50", "2024-05-07|00:10+1"], {}),
        (["2024-05-06|23:50", "2024-05-06|00:10"], {"day_start": "04:00"}),
        (["2024-05-06|1430", "2024-05-07|10"], {"columns": {"date": "date"}}),
        (["2024-05-06|1430", "2024-05-07|1450"], {}),
        (["2024-05-06|2024-05-06 23:50", "2024-05-07|2024-05-07 00:10"], {}),
    ],
)
def test_no_day_is_counted_twice(tmp_path, rows, options):
    assert targets(read(listing(tmp_path, "date|target", *rows), **options)) == [1430, 1450]


def test_a_day_of_service_gets_a_question(tmp_path, caplog):
    rows = "2024-05-06|22:00", "2024-05-06|23:50", "2024-05-06|00:10", "2024-05-07|22:00"
    path = listing(tmp_path, "date|target", *rows)
    assert targets(read(path, day_start="04:00")) == [1320, 1430, 1450, DAY + 1320]
    assert "small hours" not in caplog.text
    read(path)
    assert "row 4 was laid in the small hours of its date" in caplog.text


@pytest.mark.parametrize(("time_format", "zeros"), [("unix", ""), ("unix-ms", "000")])
def test_unix_times_are_read_as_dates(tmp_path, time_format, zeros):
    instance = read(listing(tmp_path, "target", f"1715000040{zeros}"), time_format=time_format)
    assert instance.clock.show(*targets(instance), "min") == "2024-05-06T12:54:00Z"
