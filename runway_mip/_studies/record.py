"""What the harness stores of a run, and the analysis reads."""

from typing import Any

FORMAT = 1

# One line of the stored results, as docs/bench.md describes it. A key that was added since the
# first release is missing from older lines.
Record = dict[str, Any]
