"""Runs HiGHS without touching the caller's own use of it.

HiGHS keeps a pool of workers for each thread that runs it, and refuses a later run there that asks
for another size. So ours run on threads of their own, whose pools end with them.
"""

from concurrent.futures import ThreadPoolExecutor
from typing import Any


def new_highs(**options: float) -> Any:
    """Return a silent solver that uses one core, unless the options say otherwise."""
    # Most solves never need it, and it is slow to import.
    import highspy

    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    return highs


def run_highs(highs: Any) -> None:
    """Do what `highs.run()` does, and leave the pool of the calling thread as it was."""

    def run() -> None:
        try:
            highs.run()
        finally:
            highs.resetGlobalScheduler(True)

    with ThreadPoolExecutor(1, thread_name_prefix="highs") as thread:
        thread.submit(run).result()
