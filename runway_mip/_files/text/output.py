"""Writes files whole or not at all, never over an input, and keeps text from being a formula."""

import csv
import io
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from runway_mip._files.text.messages import FilePath, as_path, located
from runway_mip._problem.errors import InputError

_FORMULA_SIGNS = ("=", "+", "-", "@")


def ensure_writable(path: FilePath, inputs: Iterable[FilePath] = ()) -> None:
    """Raise unless a file can be written there without replacing one of the inputs."""
    with _writing(path):
        target = Path(path)
        if target.exists() and any(map(target.samefile, filter(os.path.exists, inputs))):
            raise OSError("it is an input, which is never overwritten")
        with _scratch_folder(target) as folder:
            Path(folder, target.name).touch()


def ensure_suffix(path: FilePath, suffixes: Sequence[str], what: str) -> str:
    """Return the path's suffix in lower case, or raise if ``what`` is not written that way."""
    suffix = as_path(path).suffix.lower()
    if suffix not in suffixes:
        with located(path):
            raise InputError(f"a file for {what} must end in {' or '.join(suffixes)}")
    return suffix


@contextmanager
def whole_file(path: FilePath) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, and move it into place if all goes well."""
    with _writing(path), _scratch_folder(Path(path)) as folder:
        draft, target = Path(folder, Path(path).name), Path(os.path.realpath(path))
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)


def write_text(path: FilePath, text: str) -> None:
    """Write a whole UTF-8 file."""
    with whole_file(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="")


def csv_text(rows: Iterable[Iterable[object]], delimiter: str = ",") -> str:
    """Return the rows as CSV, with numbers at full precision and text escaped."""
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter).writerows(
        [escape_cell(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return buffer.getvalue()


def escape_cell(text: str) -> str:
    """Guard text that a spreadsheet would run as a formula, or that a reader would tidy.

    Text that already looks guarded is guarded again, so `unescape_cell` gives any text back.
    """
    if _is_untidy(text):
        return f"'{text}'"
    return f"'{text}" if text.lstrip("'").startswith(_FORMULA_SIGNS) else text


def unescape_cell(cell: str) -> str:
    """Return a cell's text without its padding, and without the guard of `escape_cell`."""
    text = cell.strip()
    if text.startswith("'") and text.endswith("'") and _is_untidy(text):
        return text[1:-1]
    text = _tidy(text)
    is_guarded = text.startswith("'") and text.lstrip("'").startswith(_FORMULA_SIGNS)
    return text[1:] if is_guarded else text


def _tidy(text: str) -> str:
    """Undo what web pages and fixed-width exports leave in a cell."""
    return text.replace("\u00a0", " ").replace("\0", "").strip()


def _is_untidy(text: str) -> bool:
    core = text.strip("'")
    return core != _tidy(core)


@contextmanager
def _writing(path: FilePath) -> Iterator[None]:
    as_path(path)
    try:
        yield
    except OSError as error:
        with located(path):
            raise InputError(f"cannot be written: {error.strerror or error}") from None


def _scratch_folder(target: Path) -> tempfile.TemporaryDirectory[str]:
    """Make a folder beside the target, since a move is atomic only within one file system."""
    folder = Path(os.path.realpath(target)).parent
    if target.exists() and not target.is_file():
        raise OSError("it is a folder" if target.is_dir() else "it is not a regular file")
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError("it is read-only")
    if not folder.is_dir():
        raise OSError("its folder does not exist")
    return tempfile.TemporaryDirectory(prefix=".runway-mip-", dir=folder)
