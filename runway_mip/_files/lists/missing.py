"""Refuses the rows that lack a value, such as cancelled flights, or else skips and counts them."""

from runway_mip._files.lists.list_options import NUMBER_FIELDS, ListOptions
from runway_mip._files.tables.columns import Record, refuse_faulty
from runway_mip._files.tables.table import Cell, Faulty
from runway_mip._files.text.messages import listed, warn
from runway_mip._files.text.words import DASHES, is_no_value
from runway_mip._problem.errors import InputError, shown

# A flight is whole without these, so a mark for no value is as good as a blank.
_OPTIONAL = ("class", "type", "runways", "appears")
_ERRORS = {"#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!"}


def without_marks(cells: dict[str, Cell], *, is_text: bool) -> dict[str, Cell]:
    """Return the cells, less the optional ones that only say that they have no value.

    In text, a spreadsheet's error is known only by its spelling.
    """
    for name, cell in cells.items() if is_text else ():
        if cell in _ERRORS or (cell == "#N/A" and name in ("id", "airline")):
            cells = cells | {name: Faulty(str(cell), f"{name} holds the error {cell!r}")}
    return {
        name: cell
        for name, cell in cells.items()
        if name not in _OPTIONAL or isinstance(cell, Faulty) or not is_no_value(cell)
    }


def without_missing(
    rows: list[Record], options: ListOptions, source: str, *, is_dated: bool
) -> list[Record]:
    """Return the rows that lack nothing."""
    # A lookup that found nothing is a missing value. Any other error is the file's.
    refuse_faulty(rows, but="#N/A")
    gaps = {row: gap for row, cells in rows if (gap := _missing_value(cells, options, is_dated))}
    if not gaps:
        return rows
    count = f"{len(gaps):,} row{'s' if len(gaps) > 1 else ''}"
    if not options.skip_missing:
        row, gap = next(iter(gaps.items()))
        raise InputError(
            f"row {row}: {gap}; give --skip-missing to leave out the {count} with a missing value"
            + (f" ({listed(list(gaps), most=5)})" if len(gaps) > 1 else "")
        )
    warn(source, f"skipped {count} with a missing value: {listed(list(gaps), most=5)}")
    return [record for record in rows if record.row not in gaps]


def _missing_value(cells: dict[str, Cell], options: ListOptions, is_dated: bool) -> str | None:
    for cell in cells.values():
        if isinstance(cell, Faulty):
            return cell.cause
    for name in (*NUMBER_FIELDS, "operation", "date"):
        if is_no_value(cells.get(name)):
            return f"{name} is {shown(cells[name])}"
    if "id" not in cells:
        return "id is blank"
    # NA may be a flight's name, and so may a dash, to whoever has not asked to skip such rows.
    if options.skip_missing and not str(cells["id"]).strip(DASHES):
        return f"id is {shown(cells['id'])}"
    if "target" not in cells and not ("window_start" in cells and "window_end" in cells):
        ends = [name for name in ("window_start", "window_end") if name not in cells]
        return f"{ends[0] if len(ends) == 1 else 'the window or target'} is blank"
    # Another program's export leaves a cancelled flight blank, and does not mean our default.
    if options.columns.get("release") and "release" not in cells:
        return "release is blank"
    return "date is blank" if is_dated and "date" not in cells else None
