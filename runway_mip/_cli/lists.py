"""The types of options that take a list with commas."""

import argparse
import re

from runway_mip._problem.errors import shown

MOST_IN_RANGE = 100_000


def names(text: str) -> list[str]:
    """Parse ``exact,tabu``."""
    return [name.strip() for name in text.split(",")]


def numbers(text: str) -> list[float]:
    """Parse ``1,2.5``."""
    try:
        return [float(number) for number in names(text)]
    except ValueError:
        raise argparse.ArgumentTypeError(f"give numbers with commas, not {shown(text)}") from None


def counts(text: str) -> list[int]:
    """Parse ``1,2,5-8``."""
    found: list[int] = []
    for part in names(text):
        match = re.fullmatch(r"(\d{1,19})(?:-(\d{1,19}))?", part)
        if not match or not 0 <= int(match[2] or match[1]) - int(match[1]) < MOST_IN_RANGE:
            raise argparse.ArgumentTypeError(f"give whole numbers as in 1,2,5-8, not {shown(text)}")
        found += range(int(match[1]), int(match[2] or match[1]) + 1)
    return found
