"""The decorators of every compiled function."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

from runway_mip._compiling.kernel_cache import KernelCache
from runway_mip._compiling.step_pipeline import step_pipeline

Function = TypeVar("Function", bound=Callable[..., object])
_STEP_PIPELINE = step_pipeline()


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk and runs without the GIL."""
    options = _if_known(no_cfunc_wrapper=True)
    dispatcher = njit(nogil=True, error_model="numpy", **options)(function)
    dispatcher._cache = KernelCache(dispatcher)
    return cast(Function, dispatcher)


def step(function: Function) -> Function:
    """Compile a function that only compiled code may call, and that allocates no array.

    It gets no Python wrapper, which saves compile time, and counts no references, which
    would otherwise cost an atomic operation per array of a named tuple on every call.
    """
    return _compile_step(function, forceinline=False)


def inlined(function: Function) -> Function:
    """Compile a step into its callers, where passing named tuples would cost more than it does."""
    return _compile_step(function, forceinline=True)


def _compile_step(function: Function, forceinline: bool) -> Function:
    options = _if_known(
        no_cpython_wrapper=True, no_cfunc_wrapper=True, _nrt=False, forceinline=forceinline
    )
    return cast(
        Function, njit(error_model="numpy", pipeline_class=_STEP_PIPELINE, **options)(function)
    )


def _if_known(**options: bool) -> dict[str, Any]:
    """Keep those of numba's undocumented options that it still has. They only save time."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}
