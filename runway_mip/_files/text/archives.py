"""Unpacks a compressed file, within the size limit."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any

from runway_mip._files.text.messages import listed
from runway_mip._problem.errors import InputError

ZIP = b"PK\x03\x04"
_STREAMS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ\0": lzma.open,
}
# What comes along with the data in a download, or in an archive made on a Mac.
_NOT_DATA = re.compile(r"(.*/)?(__MACOSX/.*|\..*|(read_?me|licen[cs]e).*|.*\.(html?|pdf|md))", re.I)
_DAMAGE = (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


def unpacked(data: bytes, name: str, most: int) -> tuple[bytes, str]:
    """Return the bytes and the name of the file inside, or these if it is no archive."""
    try:
        if data.startswith(ZIP):
            return _from_zip(data, name, most)
        for signature, opener in _STREAMS.items():
            if re.match(signature, data):
                with opener(io.BytesIO(data)) as stream:
                    return _at_most(stream, most), re.sub(r"(?i)\.(gz|bz2|xz)$", "", name)
    except InputError:
        raise
    except _DAMAGE:
        what = "not an xlsx workbook or a zip archive" if data.startswith(ZIP) else "not compressed"
        raise InputError(f"the file is cut off, damaged or {what}") from None
    except RuntimeError:
        raise InputError("the archive is encrypted, or packed in a rare way: unpack it") from None
    return data, name


def _from_zip(data: bytes, name: str, most: int) -> tuple[bytes, str]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = [member.filename for member in archive.infolist() if not member.is_dir()]
        if any(member.startswith("xl/") for member in names):
            return data, name
        if "mimetype" in names or "[Content_Types].xml" in names:
            raise InputError("the file is another kind of office document: save it as xlsx or CSV")
        files = [member for member in names if not _NOT_DATA.fullmatch(member)]
        if len(files) != 1:
            holds = f"{listed(files)}: unpack the one to read" if files else "no data file"
            raise InputError(f"the archive holds {holds}")
        with archive.open(files[0]) as stream:
            return _at_most(stream, most), PurePosixPath(files[0]).name


def _at_most(stream: Any, most: int) -> bytes:
    # An archive may lie about its size, so count what comes out.
    buffer = io.BytesIO()
    while chunk := stream.read(2**20):
        if buffer.tell() + len(chunk) > most:
            raise InputError(f"unpacked, it is larger than the limit of {most >> 20} MB")
        buffer.write(chunk)
    return buffer.getvalue()
