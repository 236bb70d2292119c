"""The one step that asks whether what was read makes sense.

Each doubt names its cause and the option that settles it. They are warnings, since someone may
mean just that; only a reading that nobody could have meant is refused.
"""

from collections.abc import Iterator
from statistics import median

from runway_mip._files.lists.flight_list import FlightList
from runway_mip._files.lists.midnight import PLAUSIBLY_EARLY
from runway_mip._files.sense.ignored_columns import ignored_column_doubts, pair_run
from runway_mip._files.sense.reading import UNIT_NAMES, Reading
from runway_mip._files.tables.times import look_like_unix
from runway_mip._files.text.messages import listed, located, warn
from runway_mip._files.text.words import plain
from runway_mip._files.wake.separation import LOOKS_LIKE_SECONDS, built_in_name, classes_between
from runway_mip._problem.clock import HOUR, SECONDS_IN
from runway_mip._problem.errors import InputError, shown
from runway_mip._problem.flight import OPERATIONS
from runway_mip._problem.layout import longest_between

# In seconds. An aircraft holds a runway for a minute or two.
_LONG_OCCUPANCY = 10 * 60
_SHORT_OCCUPANCY = 1
_PLAUSIBLY_LATE = 6 * HOUR
# A busy day queues. This much more work than there is time for is several days' or airports'.
_OVERLOAD = 1.25


def report_doubts(reading: Reading) -> None:
    """Warn of each sign that the instance is not what its author meant."""
    with located(reading.source):
        doubts = [*_unix_times(reading), *_no_spacing(reading), *_odd_layout(reading)]
    if (source := reading.listed) is not None and source.flights:
        doubts += [
            *(list(_odd_occupancy(reading)) or _overload(reading)),
            *_far_releases(reading, source),
            *_partly_blank(reading, source),
            *_rates_per_minute(reading),
            *_airlines_spelt_twice(reading),
            *ignored_column_doubts(reading, source),
        ]
    for doubt in doubts:
        warn(reading.source, doubt)


def _unix_times(reading: Reading) -> Iterator[str]:
    instance = reading.instance
    if instance.clock or instance.time_unit == "s" or reading.options.time_unit:
        return
    if not look_like_unix([flight.window[0] for flight in instance.flights]):
        return
    fix = "give --time-unit s, or --time-format unix" if reading.listed else 'set time_unit to "s"'
    doubt = f"the times look like Unix seconds, but the unit is minutes: {fix}"
    # With its own numbers throughout, a list may be right in all but the unit's name.
    if reading.listed and built_in_name(instance):
        raise InputError(doubt)
    yield doubt


def _no_spacing(reading: Reading) -> Iterator[str]:
    if len(reading.instance.flights) < 2 or reading.spacings():
        return
    fix = "give --separation faa, cwt or FILE"
    if reading.listed:
        fix += ", or --default duration=TIME"
        if run := pair_run(reading.listed):
            fix = f"if its columns {run} are the separations, give --column separation={run}"
    yield f"nothing spaces the flights, so any number may use a runway at one instant: {fix}"


def _odd_layout(reading: Reading) -> Iterator[str]:
    instance = reading.instance
    known = {*OPERATIONS, *instance.separation, *(f.flight_class for f in instance.flights)}
    for rule in instance.layout.between if instance.layout else ():
        pair = f"between {shown(rule.runways[0])} and {shown(rule.runways[1])}"
        if strangers := [name for name in classes_between(rule.separation) if name not in known]:
            yield (
                f"the separation {pair} names {listed(strangers)}, which is no operation "
                "(landing, takeoff) and no flight's class, and so holds for no flight"
            )
        is_listed_in_minutes = reading.listed and instance.time_unit == "min"
        if is_listed_in_minutes and longest_between(rule) >= LOOKS_LIKE_SECONDS:
            yield (
                f"the separation {pair} looks like seconds, but was read in minutes: "
                "write it in minutes, or give --time-unit s"
            )


def _odd_occupancy(reading: Reading) -> Iterator[str]:
    instance, unit = reading.instance, reading.instance.time_unit
    longest = max(instance.flights, key=lambda flight: flight.duration)
    seconds = [f.duration * SECONDS_IN[unit] for f in instance.flights if f.duration > 0]
    has = f"flight {shown(longest.id)} has a duration of {longest.duration:.6g} {UNIT_NAMES[unit]}"
    if seconds and (median(seconds) > _LONG_OCCUPANCY or max(seconds) >= HOUR):
        in_seconds = "; if it is in seconds, give --time-unit s" if unit == "min" else ""
        yield (
            f"{has}, which was read as time on the runway: if it is time in the air, "
            f"ignore it with --column duration={in_seconds}"
        )
    elif seconds and max(seconds) < _SHORT_OCCUPANCY:
        yield f"{has}, and none is longer: if these are days or hours, write {UNIT_NAMES[unit]}"


def _overload(reading: Reading) -> Iterator[str]:
    instance = reading.instance
    flights, per_hour = instance.flights, HOUR / SECONDS_IN[instance.time_unit]
    classes = {flight.flight_class for flight in flights}
    least = {
        leader: min((time for follower, time in row.items() if follower in classes), default=0)
        for leader, row in instance.separation.items()
    }
    work = sum(max(f.duration, least.get(f.flight_class or "", 0)) for f in flights)
    needed = work / instance.runways / per_hour
    span = (max(f.window[1] for f in flights) - min(f.window[0] for f in flights)) / per_hour
    if needed > _OVERLOAD * span + 1:
        yield (
            f"the flights need {needed:,.1f} hours or more of each runway, but are all due within "
            f"{span:,.1f}: pick one airport or day with --where COLUMN=VALUE, give the days with "
            "--column date=HEADER, or give --runways"
        )


def _far_releases(reading: Reading, source: FlightList) -> Iterator[str]:
    unit = SECONDS_IN[reading.instance.time_unit]
    # How long before its window each flight is ready; negative if after it.
    leads = {
        row: max(f.window[0] - f.release, min(0.0, f.window[1] - f.release)) * unit
        for (row, cells), f in zip(source.rows, source.flights, strict=True)
        if "release" in cells and f.release != 0
    }
    if source.clock and len({f.release * unit % (24 * HOUR) for f in source.flights}) == 1 < len(
        leads
    ):
        return
    # Where all are ready well ahead, that is the list's way. Plain numbers may be in any unit.
    usual = 10 * median(map(abs, leads.values())) if leads else 0
    usual = min(usual, _PLAUSIBLY_LATE) if source.clock else usual
    early, late = max(PLAUSIBLY_EARLY, usual), max(_PLAUSIBLY_LATE, usual)
    far = [row for row, lead in leads.items() if lead > early or -lead > late]
    if not source.clock and not far and leads and max(leads.values()) < -_PLAUSIBLY_LATE:
        far = list(leads)
    if far:
        lead = leads[far[0]]
        flight = source.flights[[record.row for record in source.rows].index(far[0])]
        others = f" (and so in rows {listed(far[1:], most=5)})" if far[1:] else ""
        has_dates_apart = "date" in source.rows[0].cells
        is_clock_time = source.clock and (source.clock.shows_time_of_day or has_dates_apart)
        fix = (
            "if it is on the next day, write +1 after it; if not, "
            if is_clock_time and lead > 0
            else ""
        )
        yield (
            f"row {far[0]}: flight {shown(flight.id)} is released at "
            f"{reading.show(flight.release)}, {abs(lead) / HOUR:,.1f} hours "
            f"{'before' if lead > 0 else 'after'} its window{others}: {fix}check its day and "
            "time zone, or choose another column with --column release=HEADER"
        )


def _partly_blank(reading: Reading, source: FlightList) -> Iterator[str]:
    meanings = {
        ("duration",): "take no time on the runway",
        ("early_cost", "early"): "have the default curve",
        ("late_cost", "late"): "have the default curve",
    }
    if source.clock is not None:
        meanings["release",] = f"are ready from {reading.show(0)}"
    for names, meaning in meanings.items():
        blank = [row for row, cells in source.rows if cells.keys().isdisjoint(names)]
        if blank and any(names[0] in cells for _, cells in source.rows):
            yield (
                f"{names[0]} is blank in some rows only ({listed(blank, most=5)}), so those "
                f"flights {meaning}: fill it in, or give --default {names[0]}=VALUE"
            )


def _rates_per_minute(reading: Reading) -> Iterator[str]:
    instance = reading.instance
    if instance.time_unit == "s" and all(flight.late is None for flight in instance.flights):
        yield (
            "the default cost curve is meant for minutes, but prices each second here: "
            "give --default late_cost=RATE"
        )


def _airlines_spelt_twice(reading: Reading) -> Iterator[str]:
    spellings: dict[str, str] = {}
    for flight in reading.instance.flights if reading.instance.rules.fair else ():
        name = flight.airline or ""
        if (first := spellings.setdefault(plain(name), name)) != name:
            yield f"--fair takes {listed([first, name])} for two airlines: spell them alike"
            return
