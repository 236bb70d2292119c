"""What Ctrl-C does during a solve. A handler of the caller's own is left alone."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def without_the_handler_of_asyncio() -> Iterator[None]:
    """Let Ctrl-C work as usual. `asyncio.run` would put it off until the coroutine next waits."""
    handler = signal.getsignal(signal.SIGINT)
    owner = getattr(getattr(handler, "func", None), "__self__", None)
    runner = getattr(sys.modules.get("asyncio"), "Runner", ())
    if not _is_main_thread() or not isinstance(owner, runner):
        yield
        return
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


@contextmanager
def cancel_on_interrupt(cancelled: threading.Event) -> Iterator[None]:
    """Turn the first Ctrl-C into a request to stop; a second one interrupts as usual."""
    if not _is_main_thread() or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return

    def cancel(*_: object) -> None:
        cancelled.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    signal.signal(signal.SIGINT, cancel)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _is_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
