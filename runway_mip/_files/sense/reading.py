"""An instance together with where it came from, and the line that says what was understood."""

from dataclasses import dataclass

from runway_mip._files.lists.flight_list import FlightList
from runway_mip._files.lists.list_options import ListOptions
from runway_mip._files.wake.separation import built_in_name
from runway_mip._problem.instance import Instance

UNIT_NAMES = {"min": "minutes", "s": "seconds"}


@dataclass(frozen=True)
class Reading:
    """An instance and its source. ``listed`` is there if that was someone else's flight list."""

    instance: Instance
    source: str
    options: ListOptions
    listed: FlightList | None = None

    @property
    def summary(self) -> str | None:
        """A flight list's size, first and last time, unit and source of spacing, in a line."""
        flights = self.instance.flights
        if self.listed is None or not flights:
            return None
        first, last = min(f.window[0] for f in flights), max(f.window[1] for f in flights)
        return (
            f"{len(flights):,} flight{'s' * (len(flights) != 1)} due from {self.show(first)} to "
            f"{self.show(last)}, in {UNIT_NAMES[self.instance.time_unit]}, "
            f"spaced by {' and '.join(self.spacings()) or 'nothing'}"
        )

    def show(self, time: float) -> str:
        """Write a time as the source did."""
        clock = self.instance.clock
        return f"{time:.12g}" if clock is None else clock.show(time, self.instance.time_unit)

    def spacings(self) -> list[str]:
        """Return what keeps two flights on one runway apart."""
        found = []
        if any(time > 0 for row in self.instance.separation.values() for time in row.values()):
            name = built_in_name(self.instance)
            own = "the list's own columns" if self.listed and self.listed.separation else None
            found.append(f"the {name} table" if name else own or "the separation table")
        if any(flight.duration > 0 for flight in self.instance.flights):
            found.append("their durations")
        return found
