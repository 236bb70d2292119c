"""One line that follows a solve's cost and bound, on a terminal only."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from runway_mip._reports.figures import amount, percent
from runway_mip._solving.result import Progress


@contextmanager
def live_progress(what: str = "cost") -> Iterator[Callable[[Progress], None] | None]:
    """Yield the ``on_progress`` of a solve. The line is wiped when the solve ends."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.live import Live
    from rich.text import Text

    from runway_mip._reports.lines import make_console

    began = time.monotonic()
    latest = Progress(0.0, None, None)

    def note(progress: Progress) -> None:
        nonlocal began, latest
        # The solve's own clock leaves out compiling.
        began, latest = time.monotonic() - progress.seconds, progress

    def line() -> Text:
        return Text(progress_text(latest._replace(seconds=time.monotonic() - began), what))

    console = make_console(stderr=True)
    with Live(console=console, get_renderable=line, transient=True, redirect_stdout=False):
        yield note


def progress_text(progress: Progress, what: str = "cost") -> str:
    """Write the time, and whatever is known of the cost, the bound and the gap."""
    seconds, cost, bound = progress
    parts = [f"{seconds:.0f} s", "no schedule yet" if cost is None else f"{what} {amount(cost)}"]
    if bound is not None:
        parts.append(f"bound {amount(bound)}")
    if cost and bound is not None:
        parts.append(f"gap {percent(abs((cost - bound) / cost))}")
    return "  ".join([*parts, "(Ctrl-C keeps the best so far)"])
