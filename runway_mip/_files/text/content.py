"""Gets a file's bytes within the size limit, decodes them, and tells what format they are in."""

import codecs
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from runway_mip._files.text.archives import ZIP, unpacked
from runway_mip._files.text.messages import warn
from runway_mip._problem.errors import InputError, shown

MOST_BYTES = 256 * 2**20

# UTF-32's marks come first, because one of them begins like UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel file: save it as xlsx or CSV",
    b"7z\xbc\xaf": "a 7z archive: unpack it first",
    b"PAR1": "in Parquet: read it with pandas and pass the DataFrame, or save it as CSV",
    b"\x1f\x8b": "compressed twice: unpack it first",
    b"%PDF": "a PDF, not a data file",
}
_FAILED_DOWNLOADS = {
    r"(?:https?://|ftp://|www\.)\S+\s*\Z|\[InternetShortcut]": "a web address",
    r"<(?:!doctype|html|head|body|\?xml)": "a web page or XML",
    r"version https://git-lfs": "a Git LFS pointer",
    r"40[0-4]:? [a-z ]+\s*\Z": "a web server's error",
}


@dataclass(frozen=True)
class Content:
    """What a file holds: the ``data`` of a workbook, or else ``text``."""

    path: Path
    format: Literal["json", "orlib", "delimited", "xlsx"]
    text: str = ""
    data: bytes = b""


def load(path: Path, encoding: str | None = None) -> Content:
    """Read a file. Its content tells the format; its suffix only settles doubts."""
    data, name = unpacked(_read_bytes(path), path.name, MOST_BYTES)
    if data.startswith(ZIP):
        return Content(path, "xlsx", data=data)
    for signature, what in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise InputError(f"the file is {what}")
    text = _decode(data, path) if encoding is None else _decode_as(data, encoding)
    del data
    # DOS programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a")
    opening = text[:10_000].lstrip()
    if not text or text.isspace():
        raise InputError("the file is empty")
    if "\0" in opening[:8] or opening.count("\0") > len(opening) / 10:
        raise InputError("the file is neither text nor an xlsx workbook")
    for pattern, what in _FAILED_DOWNLOADS.items():
        if re.match(pattern, opening, re.IGNORECASE):
            raise InputError(f"the file holds {what}, not the data: download the data itself")
    suffix = Path(name).suffix.lower()
    if suffix == ".json" or re.match(r'\[?\s*\{\s*"', opening):
        return Content(path, "json", text)
    if suffix not in (".csv", ".tsv") and re.match(
        r"[-+]?[\d.]+(\s+[-+]?[\d.]+\s|\s*\Z)", opening + " "
    ):
        return Content(path, "orlib", text)
    return Content(path, "delimited", text)


def _read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            # A pipe has no size until it has been read.
            data = b"" if size > MOST_BYTES else file.read(size or MOST_BYTES + 1)
    except FileNotFoundError:
        raise InputError("there is no such file") from None
    except IsADirectoryError:
        raise InputError("this is a folder, not a file") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if max(size, len(data)) > MOST_BYTES:
        raise InputError(f"the file is larger than the limit of {MOST_BYTES >> 20} MB")
    return data


def _decode(data: bytes, path: Path) -> str:
    marked = _marked_encoding(data)
    try:
        return data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        if marked or _is_largely_utf8(data):
            name = (marked or "utf-8").upper().removesuffix("-SIG")
            raise InputError(
                f"the file is cut off or damaged: byte {error.start + 1:,} is not valid {name}"
                + ("" if marked else "; save it as UTF-8, or give an instance's --encoding")
            ) from None
    try:
        text = data.decode("cp1252")
    except UnicodeDecodeError:
        raise InputError(
            "the file is not text in UTF-8, UTF-16 or Windows-1252: "
            "save it as UTF-8, or give an instance's --encoding"
        ) from None
    warn(path, "not UTF-8, so read as Windows-1252 (--encoding gives an instance's)")
    return text


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError(f"byte {error.start + 1:,} is not valid in {shown(encoding)}") from None
    except (LookupError, TypeError, ValueError):
        raise InputError(f"unknown encoding {shown(encoding)}: try cp1250 or shift_jis") from None


def _is_largely_utf8(data: bytes) -> bool:
    """Say whether more accents decode as UTF-8 than would in a code page by chance."""
    text = data.decode("utf-8", "replace")
    accents = len(text) - len(text.encode("ascii", "ignore"))
    return text.count("\ufffd") < 0.8 * accents


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero byte beside each Latin letter.
    for encoding, high_bytes in (("utf-16-le", data[1:400:2]), ("utf-16-be", data[0:400:2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding
    return None
