"""What the tests of files, reports and commands share."""

from pathlib import Path

import openpyxl
import pytest

from runway_mip import Flight, InputError, Instance, read

FIXTURES = Path(__file__).parent

# Text that a terminal, a spreadsheet, a plot or a reader would take for something else.
AWKWARD_IDS = (
    *("=1+1", "+34", "-7", "@SUM(A1)", "'=quoted", "'", "007", "1e5", "NA", "#N/A", "_x0041_"),
    *("[bold]x[/]", "$\\frac$", "a,b", 'say "hi"', "two\nlines", "cr\rhere", "\x1b[31m", "\0"),
    *(" padded ", "' padded '", "no\u00a0break", "Ñandú", "飛行"),
)


def awkward_instance():
    flights = [Flight(text, (3, 5), duration=0.1, airline=text) for text in AWKWARD_IDS]
    return Instance(flights, name="[red]$x_$\x1b[2J")


def saved(folder, text, name="flights.csv"):
    """Write text or bytes exactly as given, and return the path."""
    path = folder / name
    path.write_bytes(text.encode() if isinstance(text, str) else text)
    return path


def refusal(path, reader=read, **options):
    """Return the message that refuses a file, which must be one line that starts with its name."""
    with pytest.raises(InputError) as caught:
        reader(path, **options)
    message = str(caught.value)
    assert message.startswith(f"{path}: ")
    assert message.isprintable()
    return message


def workbook(folder, **sheets):
    """Write a sheet of these rows under each title, and return the path."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(folder / "flights.xlsx")
    return folder / "flights.xlsx"
