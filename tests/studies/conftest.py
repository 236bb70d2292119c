import shutil
from pathlib import Path

import pytest

from runway_mip._cli.main import main


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A working directory that holds a user's mine.py."""
    shutil.copy(Path(__file__).parent / "fixtures" / "mine.py", tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def cli(folder, capfd):
    """Run a command line in that directory, and return its exit code, output and errors."""

    def run(line, *more):
        code = main([*line.split(), *map(str, more)])
        return (code, *capfd.readouterr())

    return run
