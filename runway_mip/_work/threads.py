"""Runs a function on a thread of its own.

Python's thread pools refuse work once the main thread has ended, while a caller's may go on.
"""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

Value = TypeVar("Value")


def run_aside(function: Callable[[], Value], name: str) -> "Future[Value]":
    """Start the function, and return what it will return or raise."""
    outcome: Future[Value] = Future()

    def run() -> None:
        try:
            outcome.set_result(function())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, name=name).start()
    return outcome
