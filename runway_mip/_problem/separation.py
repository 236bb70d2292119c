"""A table of the times from a leader's start to a follower's."""

from collections.abc import Mapping

from runway_mip._problem.errors import InputError, as_number, as_text, shown

Separation = Mapping[str, Mapping[str, float]]


def as_separation(value: object) -> Separation:
    """Return ``value`` as a table of times that are not negative."""
    if not isinstance(value, Mapping) or not all(isinstance(r, Mapping) for r in value.values()):
        raise InputError("separation must be {leader class: {follower class: time}}")
    table: dict[str, dict[str, float]] = {}
    for leader, row in value.items():
        table[as_text(leader, "a separation class")] = times = {}
        for follower, time in row.items():
            as_text(follower, "a separation class")
            try:
                times[follower] = as_number(time, "its time", least=0)
            except InputError as error:
                pair = f"{shown(leader)} to {shown(follower)}"
                raise InputError(f"separation from {pair}: {error}") from None
    return table
