"""Reads a separation for each pair of flights from a run of the list's own columns."""

import math
from collections.abc import Sequence
from dataclasses import replace

from runway_mip._files.tables.columns import column_named
from runway_mip._files.tables.numbers import Entry, decimal_mark, number_in
from runway_mip._files.tables.table import Table
from runway_mip._files.text.messages import located
from runway_mip._files.wake.pairs import pair_classes
from runway_mip._problem.errors import InputError, as_number, shown
from runway_mip._problem.flight import Flight
from runway_mip._problem.separation import Separation


def pair_columns(header: list[str], run: str) -> range:
    """Return the columns of ``FIRST..LAST``."""
    first, dots, last = (part.strip() for part in run.partition(".."))
    ends = [column_named(header, name) for name in (first, last)] if dots else []
    if len(ends) < 2 or ends[0] is None or ends[1] is None:
        raise InputError(f"the separation's columns must be FIRST..LAST, not {shown(run)}")
    step = 1 if ends[0] <= ends[1] else -1
    return range(ends[0], ends[1] + step, step)


def with_pairs(
    flights: dict[int, Flight], table: Table, columns: range, decimal: str | None
) -> tuple[tuple[Flight, ...], Separation]:
    """Return the flights, given by row number, in classes, and the table between those."""
    places = _place_of_each(flights, table, columns)
    cells = {row.number: row.cells for row in table.rows}
    grid = [[Entry(row, table.header[at], cells[row][at]) for at in places] for row in flights]
    off_diagonal = (
        entry for own, row in enumerate(grid) for entry in (*row[:own], *row[own + 1 :])
    )
    decimal = decimal or decimal_mark(off_diagonal, table.delimiter)
    matrix = [[math.nan] * len(grid) for _ in grid]
    for leader, (row, entries) in enumerate(zip(flights, grid, strict=True)):
        with located(f"row {row}"):
            for follower, entry in enumerate(entries):
                what = f"the separation under {shown(entry.field)}"
                if follower != leader:
                    time = number_in(entry.cell, what, decimal)
                    matrix[leader][follower] = as_number(time, what, least=0)
    classes, separation = pair_classes(matrix)
    pairs = zip(flights.values(), classes, strict=True)
    return tuple(replace(flight, flight_class=name) for flight, name in pairs), separation


def _place_of_each(flights: dict[int, Flight], table: Table, columns: range) -> Sequence[int]:
    """Return each flight's column: the one whose header ends in its id, or else by its row."""
    headers = [table.header[at] for at in columns]
    for cut in range(max(map(len, headers))):
        by_id = {header[cut:]: at for header, at in zip(headers, columns, strict=True)}
        is_one_prefix = len({header[:cut] for header in headers}) == 1
        if is_one_prefix and all(flight.id in by_id for flight in flights.values()):
            return [by_id[flight.id] for flight in flights.values()]
    if len(columns) != len(table.rows):
        raise InputError(
            f"there are {len(columns)} columns of separations for {len(table.rows)} rows: "
            "give one for each row, or head them with the flights' ids"
        )
    by_row = {row.number: at for row, at in zip(table.rows, columns, strict=True)}
    return [by_row[row] for row in flights]
