"""The instances that ship with the package."""

from pathlib import Path


def bundled_folder() -> Path:
    """Return the folder of bundled data: inside the package, or beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "_instances"
    return installed if installed.is_dir() else package.parent / "instances"


def bundled_instances() -> dict[str, Path]:
    """Return the path of each bundled instance by its name."""
    return {path.stem: path for path in sorted(bundled_folder().glob("*/*.json"))}
