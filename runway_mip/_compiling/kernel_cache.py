"""Keeps compiled kernels on disk, in a way that can only ever cost time.

numba's own cache sees changes only to a kernel's own file, runs what it reads unchecked, and
raises when a file is damaged or cannot be written. Here each kernel and signature has one file,
sealed by a digest of its content and of the kernel's fingerprint. Whatever goes wrong, a change
in numba's internals included, the kernel is compiled afresh.
"""

import functools
import hashlib
import inspect
import logging
import os
import sys
import tempfile
import time
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite  # type: ignore[import-untyped]
import numba
import numpy as np

from runway_mip._compiling.fingerprint import fingerprint
from runway_mip._compiling.machine_code import from_bytes, to_bytes
from runway_mip._version import __version__

_LOG = logging.getLogger("runway_mip")
_SEAL_BYTES = hashlib.sha256().digest_size
_SECONDS_KEPT_UNUSED = 30 * 24 * 3600


class KernelCache:
    """What numba's dispatcher asks for a kernel before it compiles one, and gives it to after."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher
        self._function = inspect.unwrap(dispatcher)
        self._source = Path(inspect.getfile(self._function)).absolute()
        self.cache_path = None  # numba's statistics ask for it.

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Return the compiled kernel, or None if no folder has a sound and current copy."""
        for folder in _folders(self._source):
            with suppress(Exception):
                path = folder / self._file_name(signature)
                content = path.read_bytes()
                seal, payload = content[:_SEAL_BYTES], content[_SEAL_BYTES:]
                if seal == self._seal(signature, payload):
                    with suppress(OSError):
                        os.utime(path)
                    return from_bytes(payload, context)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Keep the compiled kernel in the first folder that takes it."""
        for folder in _folders(self._source):
            try:
                payload = to_bytes(compiled)
                content = self._seal(signature, payload) + payload
                _write_whole(folder / self._file_name(signature), content)
            except Exception as error:
                failure = error
            else:
                _remove_unused(folder)
                return
        _LOG.debug("%s is not cached: %r", self._function.__name__, failure)
        _warn_of_no_cache()

    def _file_name(self, signature: Any) -> str:
        """Name what may exist side by side. An edit or an upgrade overwrites the file."""
        processor = self._dispatcher.targetctx.codegen().magic_tuple()
        cells = tuple(cell.cell_contents for cell in self._function.__closure__ or ())
        variant = fingerprint(str(signature), cells, processor, sys.implementation.cache_tag)
        return f"{self._source.stem}.{self._function.__name__}.{variant[:16]}.nbc"

    def _seal(self, signature: Any, payload: bytes) -> bytes:
        versions = sys.version, __version__, *(part.__version__ for part in (numba, llvmlite, np))
        settings = str(numba.config.BOUNDSCHECK), str(numba.config.OPT)
        built_from = fingerprint(self._dispatcher, signature, versions, settings)
        return hashlib.sha256(built_from.encode() + payload).digest()


def can_keep_kernels() -> bool:
    """Return whether there is a folder that compiled kernels can be written to."""
    for folder in _folders(Path(__file__)):
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
                return bool(probe.write(b"room"))
    return False


@functools.cache
def _warn_of_no_cache() -> None:
    _LOG.warning(
        "The compiled solver cannot be saved, so each run compiles it again. "
        "Set NUMBA_CACHE_DIR to a folder that can be written to."
    )


def _folders(source: Path) -> list[Path]:
    """Return the chosen folder or else the one beside the source, and then the user's own."""
    # Two installs that share a folder must not overwrite each other's kernels.
    own = Path("runway-mip", f"{source.parent.name}-{fingerprint(str(source.parent))[:16]}")
    chosen = numba.config.CACHE_DIR
    folders = [Path(chosen, own) if chosen else source.parent / "__pycache__"]
    with suppress(Exception):
        from numba.misc.appdirs import user_cache_dir

        folders.append(Path(user_cache_dir(), own))
    return folders


def _write_whole(path: Path, content: bytes) -> None:
    """Write so that a process that reads meanwhile finds the old file or the new."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{uuid.uuid4().hex}.nbc")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _remove_unused(folder: Path) -> None:
    """Remove what kernels and signatures that are no more have left. Loading marks a file used."""
    with suppress(OSError):
        for path in list(folder.glob("*.nb[ci]")):
            if path.stat().st_mtime < time.time() - _SECONDS_KEPT_UNUSED:
                path.unlink()
