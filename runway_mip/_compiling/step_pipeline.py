"""Compiles a step only as far as LLVM's own language, which saves a third of the first compile.

numba optimises each function and makes machine code of it, and then does both again for every
caller that links it in. Nothing ever calls a step's own machine code.
"""

from typing import Any

import numba
from numba.core import codegen, compiler

# This rests on numba's internals, so any other release compiles steps in its usual way.
_TRIED_FROM, _TRIED_TO = (0, 61), (0, 68)


def step_pipeline() -> Any:
    """Return the `pipeline_class` for a step."""
    if not _TRIED_FROM <= numba.version_info.short <= _TRIED_TO:
        return compiler.Compiler

    class Library(codegen.JITCodeLibrary):  # type: ignore[misc]
        @property
        def codegen(self) -> Any:
            return _WithoutAddresses(self._codegen)

        def get_pointer_to_function(self, name: str) -> int:
            self._ensure_finalized()
            return 0

        def _optimize_final_module(self) -> None:
            pass

        def _finalize_final_module(self) -> None:
            self._finalized = True

    class Pipeline(compiler.Compiler):  # type: ignore[misc]
        def __init__(self, typing: Any, target: Any, library: Any, *others: Any) -> None:
            super().__init__(typing, target, library or Library(target.codegen(), "step"), *others)

    return Pipeline


class _WithoutAddresses:
    """A code generator that writes nothing into a step's memory, since it has none."""

    def __init__(self, generator: Any) -> None:
        self._generator = generator

    def __getattr__(self, name: str) -> Any:
        return getattr(self._generator, name)

    def set_env(self, *_: Any) -> None:
        pass
