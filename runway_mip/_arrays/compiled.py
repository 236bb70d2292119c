"""The decorators of every compiled function."""

import functools
import hashlib
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., object])
_OWN_IMPORT = re.compile(rb"^from (runway_mip\w*(?:\.\w+)+) import", re.MULTILINE)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk and runs without the GIL."""
    # numba notices changes only to a kernel's own file, and names its cache after the kernel.
    function.__qualname__ += f"_{_fingerprint(function.__module__)}"
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return cast(Function, njit(cache=True, **options)(function))
    except RuntimeError:
        # numba found no folder that it may write to, so each process compiles afresh.
        return cast(Function, njit(**options)(function))


def step(function: Function) -> Function:
    """Compile a function that only compiled code may call, and that allocates no array.

    It gets no Python wrapper, which saves compile time, and counts no references, which
    would otherwise cost an atomic operation per array of a named tuple on every call.
    """
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(Function, njit(error_model="numpy", **options)(function))


@functools.cache
def _fingerprint(module: str) -> str:
    """Return a digest of a module and of all that it imports from this project, at any remove.

    That covers every step, named tuple and constant that its kernels can name.
    """
    source = Path(sys.modules[module].__file__ or "").read_bytes()
    imported = (_fingerprint(name.decode()) for name in _OWN_IMPORT.findall(source))
    return hashlib.sha256(source + "".join(imported).encode()).hexdigest()[:12]
