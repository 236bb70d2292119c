"""A step gets no machine code of its own, and works in its callers all the same."""

import numba
import pytest

from runway_mip._compiling.decorators import step
from runway_mip._compiling.step_pipeline import step_pipeline


@step
def doubled(number):
    return 2 * number


def test_a_step_is_compiled_only_into_its_callers():
    if step_pipeline() is numba.core.compiler.Compiler:
        pytest.skip("this release of numba compiles steps in its usual way")
    assert numba.njit(lambda number: doubled(number) + 1)(20) == 41
    (compiled,) = doubled.overloads.values()
    assert compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name) == 0


def test_an_untried_release_of_numba_gets_its_own_pipeline(monkeypatch):
    monkeypatch.setattr(numba, "version_info", numba.version_info._replace(short=(9, 0)))
    assert step_pipeline() is numba.core.compiler.Compiler
