"""Times from the FAA's consolidated wake turbulence categories. Not for operational use.

The minima are those of the FAA's order JO 7110.65. The rest is assumed, as docs/files.md says.
"""

from collections.abc import Mapping

from runway_mip._files.wake.faa import faa_table
from runway_mip._problem.clock import HOUR, SECONDS_IN

CATEGORIES = "ABCDEFGHI"
# The median approach speed of each category in the FAA's Aircraft Characteristics Database.
KNOTS = dict(zip(CATEGORIES, (138, 145.5, 138, 142, 140, 132.5, 124, 119, 78), strict=True))

# By leader, then by followers. Any other pair has no wake minimum.
_LANDING_MILES: dict[str, dict[str, float]] = {
    "A": {"B": 5, "CD": 6, "EFG": 7, "HI": 8},
    "B": {"B": 3, "CD": 4, "EFGH": 5, "I": 6},
    "C": {"EFG": 3.5, "H": 5, "I": 6},
    "D": {"B": 3, "CD": 4, "EFG": 5, "HI": 6},
    "E": {"I": 4},
    "F": {"I": 4},
}
_TAKEOFF_SECONDS: dict[str, dict[str, float]] = {
    "A": {"BCDEFGHI": 180},
    "B": {"BCDEFGHI": 120},
    "C": {"EFGHI": 120},
    "D": {"BCDEFGHI": 120},
    "E": {"I": 120},
}
_RADAR_MILES = 3


def cwt_table(time_unit: str, knots: Mapping[str, float] = KNOTS) -> dict[str, dict[str, float]]:
    """Return the time from each leading class, such as ``arr_B``, to each following one."""
    classes = [(operation, letter) for operation in ("arr", "dep") for letter in CATEGORIES]
    return {
        "_".join(leader): {
            "_".join(follower): _seconds(leader, follower, knots) / SECONDS_IN[time_unit]
            for follower in classes
        }
        for leader in classes
    }


def _seconds(
    leader: tuple[str, str], follower: tuple[str, str], knots: Mapping[str, float]
) -> float:
    (first, ahead), (second, behind) = leader, follower
    if first == second == "arr":
        miles = _minimum(_LANDING_MILES, ahead, behind) or _RADAR_MILES
        return round(miles / knots[behind] * HOUR)
    wake = _minimum(_TAKEOFF_SECONDS, ahead, behind) if first == second else None
    # Where wake sets no time, the runway must still be clear, as between two large aircraft.
    return wake or faa_table("s")[f"{first}_large"][f"{second}_large"]


def _minimum(table: dict[str, dict[str, float]], leader: str, follower: str) -> float | None:
    row = table.get(leader, {})
    return next((minimum for followers, minimum in row.items() if follower in followers), None)
