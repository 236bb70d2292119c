"""The solvers besides HiGHS that the tests use where they are installed."""

import shutil
from importlib.util import find_spec

import pytest

needs_cbc = pytest.mark.skipif(not shutil.which("cbc"), reason="CBC is not installed")
needs_scip = pytest.mark.skipif(not find_spec("pyscipopt"), reason="PySCIPOpt is not installed")
OTHERS = [pytest.param("cbc", marks=needs_cbc), pytest.param("scip", marks=needs_scip)]
