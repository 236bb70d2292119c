"""Tells a file of some other program's format from a damaged one of ours."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from runway_mip._files.text.content import Content
from runway_mip._problem.errors import InputError

_FORMATS = "JSON, a flight list in CSV, TSV or xlsx, and the OR-Library's airland files"
# How lines begin in the data files of modelling languages, and in YAML, TOML, TSPLIB, LP and MPS.
_STATEMENT = re.compile(
    r"""\s*(
        (param|set|data|table|parameters?|scalar|var|int|float)\b[^,]*(:=|=|;|/|\()
        | (-\s+)?[^\W\d][\w.\[\]]*\s*(:?=|<-|:(\s|$))
        | (minimize|maximize|subject\sto|rows|columns|rhs|bounds|endata)\s*$
    )""",
    re.IGNORECASE | re.VERBOSE,
)
_LINES_SEEN = 200


@contextmanager
def foreign_format(content: Content, *, is_asserted: bool) -> Iterator[None]:
    """Replace an error raised inside if the text was never in the format that it was taken for.

    Parameters
    ----------
    is_asserted
        Whether the user has named columns, and so knows it to be a table.
    """
    try:
        yield
    except InputError as error:
        lines = [line for line in content.text[:50_000].splitlines() if line.strip()][:_LINES_SEEN]
        refusal = f"this is in no format that runway-mip reads, which are {_FORMATS}"
        if content.format == "orlib" and len(lines[0].split()) != 2 and _is_misshapen(content.text):
            fix = "if it is a list with no header, give its columns, as in --column id=1"
            raise InputError(f"{refusal}; {fix}") from None
        if content.format == "orlib" and _is_misshapen(content.text):
            raise InputError(f"{error}; or else {refusal}") from None
        if content.format == "delimited" and not is_asserted and _is_a_programs(lines):
            raise InputError(refusal) from None
        raise


def _is_misshapen(text: str) -> bool:
    """Say whether there are not as many numbers as the first promises in the OR-Library's way."""
    first, *rest = text.split(maxsplit=1)
    count = int(first) if first.isdecimal() and len(first) < 10 else -1
    return sum(1 for _ in re.finditer(r"\S+", "".join(rest))) != 1 + count * (6 + count)


def _is_a_programs(lines: list[str]) -> bool:
    """Say whether statements make up much of the text, and no line could head a flight list."""
    has_header = any(
        re.search(r"(?i)\b(target|window.start)\b", line) and not _STATEMENT.match(line)
        for line in lines
    )
    statements = sum(_STATEMENT.match(line) is not None for line in lines)
    opens_so = any(map(_STATEMENT.match, lines[:5]))
    widths = {len(re.split(r"[,;\t|]|\s+", line.strip())) for line in lines[statements:]}
    is_ragged = len(widths) > 2 and statements > 1
    return not has_header and opens_so and (2 * statements >= len(lines) or is_ragged)
