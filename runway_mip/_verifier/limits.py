"""What keeps time and memory in bounds, whatever a file asks for."""

from collections.abc import Callable

# Called often, to show progress and to raise TimeoutError.
Pulse = Callable[[], None]

# Those of runway-mip's own readers.
MOST_FLIGHTS, MOST_AIRCRAFT, MOST_RUNWAYS = 50_000, 3_000, 100
# A block past these limits counts only for what its flights cost alone.
MOST_BLOCK_FLIGHTS, MOST_BLOCK_TICKS = 2000, 2**50
# The numbers in one table, which limits memory whatever the hints ask for.
MOST_ENTRIES = 2**23
