"""Other people's data sets, which are read in place and may be absent."""

from pathlib import Path

import pytest

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def shared_file(relative):
    """Return the path of a file in the data folder beside the checkout, or skip the test."""
    path = SHARED_DATA / relative
    if not path.exists():
        pytest.skip(f"{relative} is not in ../shared/data")
    return path
