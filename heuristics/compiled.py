"""The decorators of every compiled function."""

from collections.abc import Callable
from typing import TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., object])


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk and runs without the GIL."""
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
    return cast(Function, njit(error_model="numpy", forceinline=True, **options)(function))
