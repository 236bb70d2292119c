"""Gets the table out of a file's content, whether that is text or a workbook."""

from runway_mip._files.tables.delimited import delimited_table
from runway_mip._files.tables.finding import Wanted
from runway_mip._files.tables.table import Table
from runway_mip._files.text.content import Content
from runway_mip._files.text.messages import warn
from runway_mip._problem.errors import InputError


def table_in(content: Content, wanted: Wanted) -> Table:
    """Return the table in a workbook or in text, and name the lines that were left out."""
    if content.format == "json":
        raise InputError("this must be a table in CSV, TSV or xlsx, not JSON")
    if content.format == "xlsx":
        from runway_mip._files.tables.workbook import workbook_table

        table = workbook_table(content.data, wanted)
    else:
        table = delimited_table(content.text, wanted)
    for note in table.notes:
        warn(content.path, note)
    return table
