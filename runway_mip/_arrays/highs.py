"""Runs HiGHS without touching the caller's own use of it.

HiGHS keeps a pool of workers for each thread that runs it, and refuses a later run there that asks
for another size. So ours run on threads of their own, whose pools end with them.
"""

from typing import Any

from runway_mip._work import rates
from runway_mip._work.threads import run_aside


def new_highs(**options: float | str) -> Any:
    """Return a silent solver that uses one core, unless the options say otherwise."""
    # Most solves never need it, and it is slow to import.
    import highspy

    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS {highs.version()} rejects its option {name}={value!r}")
    return highs


def run_highs(highs: Any) -> float:
    """Do what `highs.run()` does, but leave this thread's pool as it was. Return the work."""

    def run() -> None:
        try:
            highs.run()
        finally:
            highs.resetGlobalScheduler(True)

    run_aside(run, "highs").result()
    # Setting up costs as much as some dozens of iterations.
    iterations = 50 + max(0, highs.getInfo().simplex_iteration_count)
    return float(200 * rates.CALL + rates.SIMPLEX_ROW * iterations * highs.getNumRow())
