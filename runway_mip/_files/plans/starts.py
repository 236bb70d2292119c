"""Tells when each row of a schedule starts, on the clock of the list that it is read against."""

import re
from collections import Counter
from collections.abc import Mapping
from contextlib import AbstractContextManager, suppress
from datetime import datetime, timedelta
from statistics import median_low

from runway_mip._files.moments import Moments, Spelling, Time
from runway_mip._files.plans.rows import PlanRow, WrittenPlan
from runway_mip._files.tables.dates import counted_day, parse_dated
from runway_mip._files.tables.numbers import number_in
from runway_mip._files.tables.table import cell_text
from runway_mip._files.tables.times import is_padded, moment_in, parse_clock_time, undotted
from runway_mip._files.text.messages import located
from runway_mip._problem.clock import DAY, HOUR, SECONDS_IN, as_origin
from runway_mip._problem.errors import InputError, shown
from runway_mip._problem.instance import Instance
from runway_mip._problem.rebasing import origin_of

# The times of a plan's rows, by each row's place in it.
Column = dict[int, Time]

# The first flights of a plan have had no queue to wait in, so they show which clock it is on.
_WITNESSES = 5
_EARLIEST, _LATEST = -3 * HOUR, 12 * HOUR
# A time of day stays on the list's first day while it makes a flight no later than this.
_LONGEST_DELAY = 18 * HOUR
# Time zones differ by whole quarters of an hour.
_ZONE_STEP = HOUR / 4


def starts_on(instance: Instance, plan: WrittenPlan) -> list[float]:
    """Return each row's start from the instance's time 0."""
    return _Starts(instance, plan).read()


def own_starts(plan: WrittenPlan) -> tuple[list[float], str | None]:
    """Return the starts as they are written, and their time 0 if dates beside them show it."""
    starts, origins = [], Counter[str]()
    for row in plan.rows:
        with _at(row):
            name = _start_field(row)
            cell = row.cells[name]
            if name == "start_time" or parse_clock_time(cell) or moment_in(cell, None):
                raise InputError(f"{name} is {shown(cell)}: pass the instance, to read its clock")
            starts.append(number_in(cell, name, plan.decimal))
        origins.update(_origins(row, starts[-1]))
    return starts, max(origins, key=origins.__getitem__, default=None)


def far_start(instance: Instance, starts: Mapping[str, float]) -> str | None:
    """Say what a start was taken for, if the plan seems to count from another time 0."""
    due, unit = _due(instance), SECONDS_IN[instance.time_unit]
    if instance.clock is None or not (witness := _witness(due, starts)):
        return None
    late = (starts[witness] - due[witness]) * unit
    if _EARLIEST < late < _LATEST:
        return None
    moment = instance.clock.show_dated(starts[witness], instance.time_unit)
    fix = (
        "if the list's times are on the day after the plan's first, give --day-start HH:MM"
        if instance.clock.origin is None and _EARLIEST < late - DAY < _LATEST
        else "if the plan counts from another day or in another way, give its starts under "
        "start_time, as the list writes its own"
    )
    return (
        f"the start of flight {shown(witness)} was taken for {moment}, {abs(late) / HOUR:,.1f} "
        f"hours {'after' if late > 0 else 'before'} it is due: {fix}"
    )


class _Starts:
    """Reads ``start`` and ``start_time``. The first has every digit, and the second the day."""

    def __init__(self, instance: Instance, plan: WrittenPlan) -> None:
        self.instance, self.plan, self.rows = instance, plan, plan.rows
        names = ("start", "start_time", "date")
        cells = (row.cells.get(name) for row in plan.rows for name in names)
        self.moments = Moments(instance, plan.source, cells, decimal=plan.decimal, is_plan=True)
        self.unit = self.moments.unit
        self.day, self.due = DAY / self.unit, _due(instance)
        self.origin = origin_of(instance)

    def read(self) -> list[float]:
        fields = []
        for row in self.rows:
            with _at(row):
                fields.append(_start_field(row))
        if self.instance.clock is None:
            written = zip(self.rows, fields, strict=True)
            return [self._time(row, name, is_number=True).value for row, name in written]
        times = self._column("start_time", is_number=False)
        starts = self._column("start", is_number=True)
        found = self._reconciled(starts, times) if times else self._likeliest(starts)
        spellings = {time.spelling for time in (times or found).values()}
        if Spelling.NUMBER in spellings or (self.origin is None and spellings):
            self._doubt(found, is_numbers=Spelling.NUMBER in spellings)
        return [found[at].value for at in range(len(self.rows))]

    def _time(self, row: PlanRow, name: str, *, is_number: bool) -> Time:
        with _at(row):
            return self.moments.read(row.cells[name], name, is_number=is_number)

    def _column(self, name: str, *, is_number: bool) -> Column:
        rows = {at: row for at, row in enumerate(self.rows) if name in row.cells}
        column = {at: self._time(row, name, is_number=is_number) for at, row in rows.items()}
        fits = self._fits(column)
        for at, time in column.items():
            if time.spelling in (Spelling.TIME_OF_DAY, Spelling.TIME_AND_DAY):
                with _at(rows[at]):
                    column[at] = self._on_its_day(rows[at], name, time, fits)
                self.moments.doubt_zone(column[at].value, f"{name} {shown(rows[at].cells[name])}")
        return column

    def _on_its_day(self, row: PlanRow, name: str, time: Time, fits: bool) -> Time:
        """Give a clock time the day of its row's date, or else that of its flight."""
        due, names_day = self.due.get(row.id), time.spelling is Spelling.TIME_AND_DAY
        if self.origin and "date" in row.cells:
            midnight = self.moments.midnight(row.cells["date"], "date")
            start = midnight + (time.value if names_day else time.value % self.day)
            # As in a list, the date may be that of the flight's target, or its day of service.
            is_due_then = due is not None and 0 <= due - midnight < self.day
            is_loose = not names_day and (is_due_then or time.value >= self.day)
            return Time(self._near(start, due) if is_loose else start, Spelling.MOMENT)
        if self.origin:
            is_sure = fits and names_day
            return time if is_sure else time._replace(value=self._near(time.value, due))
        if not names_day and due is not None and due - time.value > self.day / 2:
            written = shown(row.cells[name])
            raise InputError(f"{name} {written} may be on the next day: write +1 or +0 after it")
        return time

    def _near(self, start: float, due: float | None) -> float:
        if due is None or -DAY / 2 <= (start - due) * self.unit < _LONGEST_DELAY:
            return start
        return start + round((due - start) / self.day) * self.day

    def _likeliest(self, numbers: Column) -> Column:
        """Read digits as offsets, unless they suit the flights better in the list's own style."""
        cells = [row.cells["start"] for row in self.rows]
        is_bare = all(time.spelling is Spelling.NUMBER for time in numbers.values())
        if (
            not cells
            or not is_bare
            or (self.plan.is_json and any(isinstance(cell, float) for cell in cells))
        ):
            return numbers
        readings = [numbers]
        has_dates = self.origin is not None and all("date" in row.cells for row in self.rows)
        if has_dates:
            with suppress(InputError):
                days = (self.moments.midnight(row.cells["date"], "date") for row in self.rows)
                dated = (day + time.value for day, time in zip(days, numbers.values(), strict=True))
                readings.insert(0, {at: Time(t, Spelling.MOMENT) for at, t in enumerate(dated)})
        is_hhmm = self.instance.clock is not None and self.instance.clock.style == "hhmm"
        if is_hhmm or self.origin or any(map(is_padded, cells)):
            with suppress(InputError):
                readings.append(self._column("start", is_number=False))
        best = min(readings, key=lambda column: abs(self._lateness(column)))
        is_sure = has_dates or (is_hhmm and any(map(is_padded, cells)))
        if best is numbers or is_sure:
            return best
        if best[0].spelling is Spelling.MOMENT and not self._fits(numbers):
            how = "a spreadsheet's dates"
        elif is_hhmm or any(map(is_padded, cells)):
            how = "HHMM"
        else:
            return numbers
        taken = self.moments.show(best[0].value)
        notice = f"start was read as {how}, and so {cell_text(cells[0])} as {taken}"
        self.moments.warn_once("digits", f"{notice}; to say so, name it start_time")
        return best

    def _reconciled(self, starts: Column, times: Column) -> Column:
        """Place the plan by ``start_time``, but refuse one in which some starts were edited."""
        apart = {
            at: (times[at].value - starts[at].value) * self.unit for at in times & starts.keys()
        }
        counts = {at for at, time in starts.items() if time.spelling is Spelling.NUMBER}
        is_zoned = self.origin is not None and as_origin(self.origin).tzinfo is not None
        step = _ZONE_STEP if is_zoned else DAY
        shifts = Counter(round(apart[at] / step) * step for at in counts & apart.keys())
        shift = min(shifts, key=lambda s: (-shifts[s], abs(s)), default=0) if self.origin else 0
        # A spreadsheet may save the times without their seconds.
        texts = (cell_text(self.rows[at].cells["start_time"]) for at in times)
        slack = 1 if any(re.search(r":\d\d:(?!00)\d\d", text) for text in texts) else 59.5
        wrong = sorted(at for at in apart if abs(apart[at] - shift * (at in counts)) > slack)
        is_other_count = 1 < len(wrong) == len(starts)
        if wrong and not is_other_count:
            row, start = self.rows[wrong[0]], starts[wrong[0]].value
            start += shift / self.unit * (wrong[0] in counts)
            with _at(row):
                raise InputError(
                    f"start is {self.moments.show(start)}, but start_time is "
                    f"{shown(row.cells['start_time'])}: remove the wrong one"
                )
        if is_other_count or shift % DAY:
            notice = "start does not count as the list's times do, so start_time was used"
            self.moments.warn_once("count", notice)
        if is_other_count:
            return times
        moved = {at: Time(starts[at].value + shift / self.unit, Spelling.MOMENT) for at in counts}
        return times | starts | moved

    def _doubt(self, column: Column, *, is_numbers: bool) -> None:
        clock, starts = self.instance.clock, self._by_id(column)
        if doubt := far_start(self.instance, starts):
            self.moments.warn_once("far", doubt)
        elif is_numbers and clock and starts:
            name, start = next(iter(starts.items()))
            as_hhmm = [parse_clock_time(value, bare=True) for value in starts.values()]
            may_be_hhmm = clock.style == "hhmm" and all(as_hhmm) and start >= 100
            # Time 0 is in the zone of the earliest flight, which another list may not share.
            zone = clock.origin and as_origin(clock.origin).utcoffset()
            if may_be_hhmm or (zone and starts.keys() != self.due.keys()):
                self.moments.warn_once(
                    "far",
                    f"start was read as a plain number, and so that of flight {shown(name)} as "
                    f"{self.moments.show(start)}; if it is a clock time, name it start_time",
                )

    def _by_id(self, column: Column) -> dict[str, float]:
        return {self.rows[at].id: time.value for at, time in sorted(column.items())}

    def _fits(self, column: Column) -> bool:
        return _EARLIEST < self._lateness(column) < _LATEST

    def _lateness(self, column: Column) -> float:
        starts = self._by_id(column)
        witness = _witness(self.due, starts)
        return (starts[witness] - self.due[witness]) * self.unit if witness else 0.0


def _due(instance: Instance) -> dict[str, float]:
    """Return the first start at which each flight is both ready and not early."""
    return {f.id: max(f.release, f.window[0] - f.duration) for f in instance.flights}


def _witness(due: Mapping[str, float], starts: Mapping[str, float]) -> str | None:
    """Return the flight with the middle delay among those that are due first."""
    first = sorted((name for name in starts if name in due), key=due.__getitem__)[:_WITNESSES]
    return median_low((starts[name] - due[name], name) for name in first)[1] if first else None


def _at(row: PlanRow) -> AbstractContextManager[None]:
    return located(f"{row.place}: flight {shown(row.id)}")


def _start_field(row: PlanRow) -> str:
    if "start" not in row.cells and "start_time" not in row.cells:
        raise InputError("start is blank")
    return "start" if "start" in row.cells else "start_time"


def _origins(row: PlanRow, start: float) -> list[str]:
    """Return the midnight that lies ``start`` minutes or seconds before the row's start_time."""
    cell, date = row.cells.get("start_time", ""), row.cells.get("date", "")
    moment, dated = moment_in(cell, None), parse_dated(date)
    time = parse_clock_time(undotted(cell), bare=True)
    if time and (day := counted_day(date) or (dated and dated.day(None))):
        moment = datetime(day.year, day.month, day.day) + timedelta(seconds=time.seconds)
    found = []
    for unit in SECONDS_IN.values() if moment else ():
        with suppress(OverflowError):
            # A minute is added since the time may have lost its seconds.
            zero = (moment or datetime.min) - timedelta(seconds=start * unit - 60)
            midnight = zero.replace(hour=0, minute=0, second=0, microsecond=0)
            found += [midnight.isoformat()] * (zero - midnight <= timedelta(seconds=61))
    return found[:1]
