"""The decorators of every compiled function."""

import functools
import hashlib
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., object])


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk and runs without the GIL."""
    # numba notices changes only to a kernel's own file, and names its cache after the kernel.
    packages = frozenset(name.partition(".")[0] for name in (__name__, function.__module__))
    function.__qualname__ += f"_{_fingerprint(packages)}"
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
def _fingerprint(packages: frozenset[str]) -> str:
    """Return a digest of the packages' compiled source, so that no upgrade runs a stale kernel."""
    digest = hashlib.sha256()
    for package in sorted(packages):
        for path in sorted(Path(sys.modules[package].__path__[0]).rglob("*.py")):
            source = path.read_bytes()
            if __name__.encode() in source:
                digest.update(source)
    return digest.hexdigest()[:8]
