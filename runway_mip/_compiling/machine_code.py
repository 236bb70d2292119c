"""A compiled kernel to and from bytes, by numba's internals.

It is numba's own way, less what takes most of the time of loading: the compiler's registries,
SciPy, compiling numba's runtime, and each kernel's LLVM bitcode. If the internals change, these
functions raise.
"""

import functools
import pickle
from typing import Any

import numba


def to_bytes(compiled: Any) -> bytes:
    """Return what `from_bytes` needs, in any process with the same libraries and processor."""
    from llvmlite import binding  # type: ignore[import-untyped]
    from numba.core.runtime import rtsys
    from numba.core.serialize import dumps

    if compiled.library.has_dynamic_globals:
        raise ValueError("it holds addresses of this process, such as that of a large global array")
    if not hasattr(compiled.library, "_get_module_for_linking"):
        raise AttributeError("numba has come to link kernels in another way")
    functions = compiled.library._final_module.functions
    lacking = {function.name for function in functions if function.is_declaration}
    if any(function.name in lacking for function in rtsys.library.get_defined_functions()):
        raise ValueError("it has no copy of its own of numba's runtime")
    (name, kind, (code, bitcode)), *parts, environments = compiled._reduce()
    # On loading, numba reads the bitcode only to learn which names the machine code defines.
    entries = compiled.fndesc.llvm_func_name, compiled.fndesc.llvm_cpython_wrapper_name
    names = binding.parse_assembly("\n".join(f'@"{entry}" = global i8 0' for entry in entries))
    library = name, kind, (code, names.as_bitcode())
    content: bytes = dumps((bitcode, library, *parts, tuple(map(_without_scipy, environments))))
    return content


def from_bytes(content: bytes, context: Any) -> Any:
    """Load a kernel into numba's target context."""
    from llvmlite import binding
    from numba.core.compiler import CompileResult

    _name_the_runtime()
    bitcode, *parts = pickle.loads(content)
    compiled = CompileResult._rebuild(context, *parts)
    # The real bitcode is needed only to compile a kernel that calls this one. `del` raises, as
    # it must, if numba has come to keep the stand-in elsewhere.
    del compiled.library._shared_module
    compiled.library._get_module_for_linking = functools.cache(
        lambda: binding.parse_bitcode(bitcode)
    )
    return compiled


@functools.cache
def _name_the_runtime() -> None:
    """Tell LLVM where the C half of numba's runtime is. Each kernel holds the other half."""
    from llvmlite import binding
    from numba.core.runtime import _nrt_python

    for name, address in _nrt_python.c_helpers.items():
        binding.add_symbol(name if name.startswith("_") else f"NRT_{name}", address)


def _without_scipy(environment: Any) -> Any:
    """Drop the globals of numba's version of a NumPy function, since their module imports SciPy.

    Only numba's object mode reads them.
    """
    if not environment.globals["__name__"].startswith("numba.np."):
        return environment
    bare = type(environment)(vars(numba))
    bare.consts[:] = environment.consts
    bare.env_name = environment.env_name
    return bare
