"""The FAA's wake separations, as tabled by Lieder and Stolletz (2016). Not for operational use."""

from runway_mip._problem.clock import SECONDS_IN

_CLASSES = ("arr_small", "arr_large", "arr_heavy", "dep_small", "dep_large", "dep_heavy")
# The row leads and the column follows, both in the order above.
_SECONDS = (
    (82, 69, 60, 75, 75, 75),
    (131, 69, 60, 75, 75, 75),
    (196, 157, 96, 75, 75, 75),
    (60, 60, 60, 60, 60, 60),
    (60, 60, 60, 60, 60, 60),
    (60, 60, 60, 120, 120, 90),
)


def faa_table(time_unit: str) -> dict[str, dict[str, float]]:
    """Return the time from each leading class to each following one."""
    unit = SECONDS_IN[time_unit]
    return {
        leader: {follower: time / unit for follower, time in zip(_CLASSES, row, strict=True)}
        for leader, row in zip(_CLASSES, _SECONDS, strict=True)
    }
