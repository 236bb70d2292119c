"""Aircraft types and their wake classes: a short list of our own, or a user's table."""

from collections import defaultdict
from collections.abc import Mapping
from statistics import median
from typing import NamedTuple

from runway_mip._files.tables.columns import Schema, missing_column, records, refuse_faulty
from runway_mip._files.tables.finding import Wanted
from runway_mip._files.tables.loading import table_in
from runway_mip._files.tables.numbers import number_in
from runway_mip._files.tables.table import Cell, cell_text
from runway_mip._files.text.content import load
from runway_mip._files.text.messages import FilePath, as_path, located
from runway_mip._files.text.words import is_no_value, plain
from runway_mip._problem.errors import InputError, as_number, shown


class Aircraft(NamedTuple):
    """A type's class in each scheme, or blank. ``own`` is a class of the user's own table."""

    cwt: str = ""
    faa_weight: str = ""
    icao_class: str = ""
    own: str = ""
    knots: float | None = None


# ICAO designators, classed as in the FAA's Aircraft Characteristics Database.
_IN_COMMON_SERVICE = {
    Aircraft("A", "super", "super"): "A388",
    Aircraft("B", "heavy", "heavy"): (
        "A332 A333 A343 A345 A346 A359 A35K B742 B744 B748 B772 B773 B77L B77W B788 B789"
    ),
    Aircraft("C", "heavy", "heavy"): "A306 A310 B762 B763 B764 DC10 MD11",
    Aircraft("D", "heavy", "heavy"): "A124 A338 A339 A342 B78X IL76",
    Aircraft("E", "large", "medium"): "B752 B753",
    Aircraft("F", "large", "medium"): (
        "A19N A20N A21N A318 A319 A320 A321 B37M B38M B39M B712 B733 B734 B735 B736 B737 B738 "
        "B739 BCS1 BCS3 DH8D E190 E195 E290 E295 GA5C GA6C GL5T GL7T GLEX GLF5 GLF6 MD82 MD83 "
        "MD88 MD90 SU95"
    ),
    Aircraft("G", "large", "medium"): (
        "AT43 AT45 AT46 AT72 AT75 AT76 B462 CL60 CRJ1 CRJ2 CRJ7 CRJ9 DH8A DH8B DH8C E135 E145 "
        "E170 E35L E45X E75L E75S F900 FA7X FA8X GLF4 RJ1H RJ85 SF34"
    ),
    Aircraft("H", "small", "medium"): (
        "B190 BE40 C25C C560 C56X C680 C68A C700 C750 CL30 CL35 E120 E545 E550 E55P F2TH FA50 "
        "G280 GALX H25B LJ35 LJ45 LJ60 LJ75 PC24"
    ),
    Aircraft("H", "small", "light"): "DHC6",
    Aircraft("I", "small", "light"): (
        "BE36 BE58 BE9L C152 C172 C182 C208 C25A C25B C25M C402 C510 C525 C550 DA40 DA42 E50P "
        "HDJT P28A PC12 SF50 SR20 SR22 TBM9"
    ),
    # ICAO's line between light and medium runs through these two.
    Aircraft("H", "small"): "B350",
    Aircraft("I", "small"): "BE20",
}
BUILT_IN = {
    plain(code): aircraft
    for aircraft, codes in _IN_COMMON_SERVICE.items()
    for code in codes.split()
}

_CLASSES = ("cwt", "faa_weight", "icao_class", "class")
_SCHEMA = Schema(
    ("type", *_CLASSES, "approach_knots"),
    {"icaocode": "type", "designator": "type", "wtc": "icao_class", "icaowtc": "icao_class"},
)


def load_types(source: FilePath | None) -> Mapping[str, Aircraft]:
    """Return the types of a table by their plain codes, or none without a table."""
    if source is None:
        return {}
    path = as_path(source)
    with located(path):
        table = table_in(load(path), Wanted(_SCHEMA.score))
        columns = _SCHEMA.find(table.header)
        if "type" not in columns:
            raise missing_column("type", table.header)
        if columns.keys().isdisjoint(_CLASSES):
            raise missing_column(" or ".join(_CLASSES), table.header)
        types: dict[str, Aircraft] = {}
        rows = records(table, columns)
        refuse_faulty(rows, but="#N/A")
        for row, cells in rows:
            code, cwt, weight, icao, own = (
                cell_text(cells.get(name, "")) for name in ("type", *_CLASSES)
            )
            with located(f"row {row}"):
                knots = _knots(cells.get("approach_knots", ""))
            aircraft = Aircraft(cwt.upper(), weight, icao, own, knots)
            if code and types.setdefault(plain(code), aircraft) != aircraft:
                raise InputError(f"row {row}: the type {shown(code)} is repeated")
        return types


def _knots(cell: Cell) -> float | None:
    if cell == "" or is_no_value(cell):
        return None
    # No speed has thousands, so a comma is a decimal mark.
    knots = number_in(cell_text(cell).replace(",", "."), "approach_knots")
    return as_number(knots, "approach_knots", least=20, largest=400)


def category_speeds(types: Mapping[str, Aircraft]) -> dict[str, float]:
    """Return the median approach speed of each category for which the types give any."""
    speeds = defaultdict(list)
    for aircraft in types.values():
        if aircraft.knots is not None:
            speeds[aircraft.cwt].append(aircraft.knots)
    return {category: median(knots) for category, knots in speeds.items()}
