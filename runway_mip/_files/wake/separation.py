"""Gives an instance a separation table: a built-in one, or a matrix from a file."""

from dataclasses import dataclass, replace
from typing import Literal

from runway_mip._files.text.messages import (
    FilePath,
    as_path,
    listed,
    located,
    refuse_unknown,
    warn,
)
from runway_mip._files.text.words import is_total
from runway_mip._files.wake.aircraft import BUILT_IN, category_speeds, load_types
from runway_mip._files.wake.class_names import in_classes_of
from runway_mip._files.wake.classing import Fleet, classed
from runway_mip._files.wake.cwt import KNOTS, cwt_table
from runway_mip._files.wake.faa import faa_table
from runway_mip._files.wake.matrix import ROW_ROLES, read_matrix, refuse_blanks
from runway_mip._problem.errors import InputError, as_number, shown
from runway_mip._problem.flight import Flight
from runway_mip._problem.instance import Instance
from runway_mip._problem.separation import Separation

BUILT_IN_TABLES = ("faa", "cwt")
# No aircraft waits this many minutes behind another, but all wait this many seconds.
LOOKS_LIKE_SECONDS = 30


@dataclass(frozen=True)
class TableChoice:
    """The arguments of `with_separation`, which describes them."""

    table: FilePath
    types: FilePath | None = None
    minimum: float | None = None
    rows: str | None = None

    def __post_init__(self) -> None:
        refuse_unknown([self.rows or "lead"], ROW_ROLES, "role of the rows")
        if self.minimum is not None:
            as_number(self.minimum, "the separation's minimum", least=0)
        if self.built_in and (self.minimum is not None or self.rows):
            raise InputError(
                f"--separation-minimum and --separation-rows are not for {self.built_in}"
            )

    @property
    def built_in(self) -> str | None:
        """The name of the built-in table, unless the table is a file."""
        name = self.table.lower() if isinstance(self.table, str) else None
        return name if name in BUILT_IN_TABLES else None


def table_choice(
    table: FilePath | None, types: FilePath | None, minimum: float | None, rows: str | None
) -> TableChoice | None:
    """Return the choice, if a table was given."""
    if table is None and (types, minimum, rows) != (None, None, None):
        raise InputError("--types, --separation-minimum and --separation-rows need --separation")
    return None if table is None else TableChoice(table, types, minimum, rows)


def with_separation(
    instance: Instance,
    table: FilePath,
    *,
    types: FilePath | None = None,
    minimum: float | None = None,
    rows: Literal["lead", "follow"] | None = None,
) -> Instance:
    """Return the instance with another separation table, and its flights in that table's classes.

    Parameters
    ----------
    table
        ``"faa"``, for the FAA's times by operation and weight class, or ``"cwt"``, for its nine
        consolidated categories. Both are for research and not for operational use. Or the path
        of a matrix in CSV, TSV or xlsx, in the instance's time unit.
    types
        A table of aircraft types, for flights whose class is a type that is not built in.
    minimum
        The time for a matrix's blank cells.
    rows
        Whether a matrix's rows lead or follow. They lead, unless its corner says otherwise.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"with_separation needs an Instance, not {shown(instance)}")
    return separated(instance, TableChoice(table, types, minimum, rows), Fleet())


def separated(instance: Instance, choice: TableChoice, fleet: Fleet) -> Instance:
    """Return the instance under the chosen table, with classes from the fleet where it has none."""
    own_types = load_types(choice.types)
    types, unit = {**BUILT_IN, **own_types}, instance.time_unit
    if name := choice.built_in:
        knots = {**KNOTS, **category_speeds(own_types)}
        table = faa_table(unit) if name == "faa" else cwt_table(unit, knots)
        return _under(instance, classed(instance.flights, table, name, types, fleet), table)
    path = as_path(choice.table)
    classes = {flight.flight_class for flight in instance.flights if flight.flight_class}
    with located(path):
        table = read_matrix(path, classes, choice.minimum, choice.rows)
        totals = [name for name in table if is_total(name) and name not in classes]
        stray = f"the row {listed(totals)} looks like a row of totals, not a class: remove it"
        try:
            flights = classed(instance.flights, table, str(path), types, fleet)
        except InputError as error:
            # With a stray row, the table's classes are no longer those of a known scheme.
            raise InputError(f"{stray} ({error})" if totals else error) from None
        if totals:
            warn(path, stray)
        refuse_blanks(table, flights)
        instance = _under(instance, flights, table)
    times = [time for row in table.values() for time in row.values() if time > 0]
    if unit == "min" and min(times, default=0) >= LOOKS_LIKE_SECONDS:
        warn(path, "the times look like seconds, but were read in minutes, the instance's unit")
    return instance


def built_in_name(instance: Instance) -> str | None:
    """Return what reports call the instance's table, if it is a built-in one."""
    if instance.separation == faa_table(instance.time_unit):
        return "FAA"
    # Its times depend on the speeds in a table of types.
    return "FAA CWT" if instance.separation.keys() == cwt_table("s").keys() else None


def _under(instance: Instance, flights: tuple[Flight, ...], table: Separation) -> Instance:
    layout = instance.layout and in_classes_of(instance.layout, table)
    gone = {flight.flight_class for flight in instance.flights} - set(table)
    # Between runways a missing class means no separation, so a renamed one must not stay behind.
    for rule in layout.between if layout else ():
        if lost := [name for name in classes_between(rule.separation) if name in gone]:
            raise InputError(
                f"the layout separates the class {listed(lost)}, which this table has not"
            )
    return replace(instance, flights=flights, separation=table, layout=layout)


def classes_between(separation: float | Separation) -> list[str]:
    """Return the classes and operations that a separation between two runways names."""
    if isinstance(separation, float | int):
        return []
    return list(dict.fromkeys(name for key, row in separation.items() for name in (key, *row)))
