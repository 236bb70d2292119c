"""Gets the table out of a file's content, whether that is text or a workbook."""

from runway_mip._files.tables.table import HeaderScore, Table, delimited_table
from runway_mip._files.text.content import Content
from runway_mip._problem.errors import InputError


def table_in(content: Content, score: HeaderScore, sheet: str | None = None) -> Table:
    """Return the table in a workbook or in text."""
    if content.format == "json":
        raise InputError("this must be a table in CSV, TSV or xlsx, not JSON")
    if content.format != "xlsx":
        return delimited_table(content.text, score)
    from runway_mip._files.tables.workbook import workbook_table

    return workbook_table(content.data, score, sheet)
