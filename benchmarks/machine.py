"""Describes the hardware and the software, with no host name or path."""

import os
import platform
from importlib import metadata

from runway_mip._solving.cores import usable_cores
from runway_mip._studies.harness.machine import processor

_PACKAGES = ("runway-mip", "highspy", "numba", "numpy", "ortools", "pyomo", "scipy")


def describe_machine() -> str:
    """Return a Markdown table."""
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    facts = {
        "Processor": processor(),
        "Usable cores": usable_cores(),
        "Memory": f"{memory / 2**30:.0f} GiB",
        "System": f"{platform.system()} {platform.machine()}",
        "Python": platform.python_version(),
        **{package: _version(package) for package in _PACKAGES},
    }
    lines = [("What", "Which"), ("---", "---"), *facts.items()]
    return "".join(f"| {name} | {value} |\n" for name, value in lines)


def _version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "not installed"
