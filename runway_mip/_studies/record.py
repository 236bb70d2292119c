"""What the harness stores of a run, and the analysis reads."""

from typing import Any

FORMAT = 1

# One line of the stored results, as docs/bench.md describes it. A key that was added since the
# first release is missing from older lines.
Record = dict[str, Any]


def objective_of(record: Record) -> str | None:
    """Return what a run minimised, or None if its instance could not be read."""
    # Runs that were stored before there were other objectives name none.
    return None if record["flights"] is None else record.get("objective") or "cost"
