"""How many random cases the slowest property tests draw."""

import os

_SHARE = 1 if os.environ.get("ALL_DRAWS") else 3


def draws(count):
    """Return a third of the count, to keep the suite quick, or all of it with ALL_DRAWS=1."""
    return count // _SHARE
