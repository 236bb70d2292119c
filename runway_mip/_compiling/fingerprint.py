"""A digest of all that numba builds into a kernel.

That is the kernel's bytecode, the types of its arguments, and each step, constant and named tuple
that it names, at any remove. They are read from the live objects, as numba reads them, so it does
not matter how they were imported, and an edit to anything else compiles nothing again.
"""

import functools
import hashlib
from collections.abc import Iterable, Mapping
from types import CodeType, ModuleType
from typing import Any

import numpy as np
from numba import types

# Their versions stand for their contents.
_LIBRARIES = ("builtins", "cmath", "llvmlite", "math", "numba", "numpy", "operator", "_operator")
_PLAIN = (bool, int, float, complex, str, bytes, slice, type(None), type(...))


def fingerprint(*parts: object) -> str:
    """Return a digest of compiled functions, numba types and plain values.

    Raises
    ------
    TypeError
        If they name something that could change unseen, such as a function with an `@overload`.
    """
    words = _describe(parts, (), {})
    return hashlib.sha256(words.encode(errors="backslashreplace")).hexdigest()


def _describe(value: Any, names: tuple[str, ...], seen: dict[object, int]) -> str:
    """Return words that differ whenever the value does, as seen by code that uses these names."""
    if type(value) in _PLAIN or isinstance(value, np.generic | np.dtype):
        return repr(value)
    if isinstance(value, CodeType | types.Type):
        return _describe_unchanging(value)
    is_module = isinstance(value, ModuleType)
    if is_module or hasattr(value, "__wrapped__"):
        # Functions and modules can name each other in a cycle.
        visit = id(value), names if is_module else ()
        if visit in seen:
            return f"again {seen[visit]}"
        seen[visit] = len(seen)
        if not is_module and not _is_of_a_library(value):
            names = _names_in(value.__wrapped__.__code__)
    parts = [_describe(part, names, seen) for part in _parts(value, names)]
    return f"{type(value).__name__}({' '.join(parts)})"


@functools.cache
def _describe_unchanging(value: Any) -> str:
    """Digest bytecode or a numba type once, since many kernels share them."""
    if isinstance(value, CodeType):
        layout = value.co_argcount, value.co_varnames, value.co_names, value.co_exceptiontable
        return fingerprint(value.co_code, repr(layout), *value.co_consts)
    if isinstance(value, types.BaseTuple):
        # The name of a named tuple's type leaves out its fields.
        return fingerprint(getattr(value, "instance_class", None), *value.types)
    return str(value)


def _parts(value: Any, names: tuple[str, ...]) -> Iterable[object]:
    if type(value) is tuple:
        return value
    if isinstance(value, tuple):
        return type(value), *value
    if isinstance(value, frozenset):
        return sorted(value, key=repr)
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.strides, value.tobytes()
    if _is_of_a_library(value):
        return getattr(value, "__module__", None), value.__name__
    if isinstance(value, type) and issubclass(value, tuple) and hasattr(value, "_fields"):
        return value.__module__, value.__qualname__, repr(value._fields), value.__new__.__defaults__
    if isinstance(value, ModuleType):
        return _named(vars(value), names)
    if type(value).__module__.startswith("numba.") and hasattr(value, "__wrapped__"):
        function = value.__wrapped__
        options = repr(sorted(getattr(value, "targetoptions", {}).items()))
        cells = tuple(cell.cell_contents for cell in function.__closure__ or ())
        named = _named(function.__globals__, names)
        return function.__code__, function.__defaults__, options, cells, named
    raise TypeError(f"a change to {value!r} would go unseen")


def _is_of_a_library(value: object) -> bool:
    home = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", "")
    return isinstance(value, np.ufunc) or str(home).partition(".")[0] in _LIBRARIES


@functools.cache
def _names_in(code: CodeType) -> tuple[str, ...]:
    """Return the globals and attributes that the code and its inner functions name."""
    inner = (_names_in(part) for part in code.co_consts if isinstance(part, CodeType))
    return tuple(sorted(set(code.co_names).union(*inner)))


def _named(namespace: Mapping[str, object], names: tuple[str, ...]) -> tuple[object, ...]:
    return tuple((name, namespace[name]) for name in names if name in namespace)
