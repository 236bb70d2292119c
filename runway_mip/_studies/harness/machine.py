"""What a paper must say of the machine and the software that made a run."""

import platform
import re
import subprocess
import sys
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from runway_mip._version import __version__


@cache
def versions() -> dict[str, str]:
    """Return our version, and those of the libraries that solve, of Python and of the system."""
    libraries = {name: version(name) for name in ("highspy", "numba", "numpy", "pyomo", "scipy")}
    machine = {"python": platform.python_version(), "platform": platform.platform()}
    return {"runway-mip": __version__, **libraries, **machine}


@cache
def processor() -> str:
    """Return the processor's model, which `platform` does not give, or else its architecture."""
    with suppress(OSError, subprocess.CalledProcessError):
        if sys.platform == "darwin":
            command = ["sysctl", "-n", "machdep.cpu.brand_string"]
            return subprocess.check_output(command, text=True).strip()
        if model := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            return model[1]
    return platform.machine()
