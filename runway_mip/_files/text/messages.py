"""Puts the place, and a likely fix, into the messages about bad input."""

import difflib
import logging
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from runway_mip._problem.errors import InputError, shown

LOG = logging.getLogger("runway_mip")

FilePath = str | os.PathLike[str]


def as_path(value: object) -> Path:
    """Return ``value`` as a path."""
    if not isinstance(value, str | os.PathLike) or value == "" or "\0" in str(value):
        raise InputError(f"expected the name of a file, not {shown(value)}")
    return Path(value)


def warn(source: object, notice: str) -> None:
    """Tell the user something about a file that did not stop it from being read."""
    LOG.warning("%s: %s", printable(source), notice)


def printable(text: object) -> str:
    """Spell out the control codes in a user's text, so that a terminal does not obey them."""
    return "".join(
        letter if letter.isprintable() else letter.encode("unicode_escape").decode()
        for letter in str(text)
    )


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a file, a row or a field in front of any input error raised inside."""
    try:
        yield
    except InputError as error:
        if place is None:
            raise
        raise InputError(f"{printable(place)}: {error}") from None


def listed(names: Sequence[object], most: int = 12) -> str:
    """Quote the first few names, and count the rest."""
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(shown, names[:most])) + rest


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return " (did you mean ...?)" if a known word is close to this one, and else nothing."""
    close = difflib.get_close_matches(word[:100].lower(), list(known), n=1)
    return f" (did you mean {shown(close[0])}?)" if close else ""


def refuse_unknown(words: Iterable[str], known: Sequence[str], what: str) -> None:
    """Raise at the first word that is not known, with the closest that is, or with them all."""
    for word in words:
        if word not in known:
            hint = suggestion(str(word), known) or f": the {what}s are {', '.join(known)}"
            raise InputError(f"unknown {what} {shown(word)}{hint}")
