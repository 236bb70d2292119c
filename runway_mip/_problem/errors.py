"""The one error that bad input raises, and the checks of single values."""

import math
from numbers import Integral, Real

# Past this a double cannot tell apart two times that differ by the rules' tolerance.
LARGEST_TIME = 8e9
LARGEST_RATE = 1e12
# People write a huge deadline to mean none.
LARGEST_DEADLINE = 1e30


class InputError(ValueError):
    """Bad input. The message is one line that names the place and the cause."""


def shown(value: object) -> str:
    """Quote a user's value for a one-line message, with control codes escaped."""
    if isinstance(value, int) and value.bit_length() > 200:
        return "a number of more than 60 digits"
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def as_number(
    value: object, what: str, *, least: float = -math.inf, largest: float = LARGEST_TIME
) -> float:
    """Return ``value`` as a finite float, or raise an error that names ``what``."""
    if type(value) is not float and (isinstance(value, bool) or not isinstance(value, Real)):
        raise InputError(f"{what} must be a number, not {shown(value)}")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise InputError(f"{what} must be a finite number, not {shown(value)}")
    if number < least:
        raise InputError(f"{what} must be at least {least:g}, not {number:g}")
    if abs(number) > largest:
        raise InputError(f"{what} is {number:g}, past the limit of {largest:g}")
    return number


def as_count(value: object, what: str, *, least: int, most: int = 2**63 - 1) -> int:
    """Return ``value`` as a whole number from ``least`` to ``most``."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if type(value) is not int and (isinstance(value, bool) or not isinstance(value, Integral)):
        raise InputError(f"{what} must be a whole number, not {shown(value)}")
    count = int(value)
    if count < least:
        raise InputError(f"{what} must be at least {least}, not {shown(count)}")
    if count > most:
        raise InputError(f"{what} is {shown(count)}, past the limit of {most:,}")
    return count


def as_text(value: object, what: str) -> str:
    """Return ``value`` if it is text that is not blank and can be written to a file."""
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{what} must be text that is not blank, not {shown(value)}")
    try:
        value.encode()
    except UnicodeEncodeError:
        raise InputError(f"{what} is not valid Unicode: {shown(value)}") from None
    return value


def as_pair(value: object, what: str, form: str) -> tuple[object, object]:
    """Return the two items of a list or tuple, which the user should write as ``form``."""
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise InputError(f"{what} must be {form}, not {shown(value)}")
    return value[0], value[1]
