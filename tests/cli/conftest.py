import json
from typing import NamedTuple

import pytest

from runway_mip import read, solve
from runway_mip._cli.main import main


class Run(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=pytest.fail)

    def refusal(self):
        """Return the one line that bad input gets."""
        assert (self.code, self.out, self.err.count("\n")) == (2, "", 1), self
        return self.err


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command line in this process, in an empty folder. Text is split at spaces."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    # On a cold cache this gives the notice about compiling, which no test should then see.
    solve(read("example10"), "fifo")

    def run(*parts):
        words = [w for p in parts for w in (p.split() if isinstance(p, str) else [str(p)])]
        capsys.readouterr()
        return Run(main(words), *capsys.readouterr())

    return run
