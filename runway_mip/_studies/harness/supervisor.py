"""A script that runs its arguments as a command, times it, and then ends all that it started.

Standard input is a socket to the harness. It closes when the harness closes it or dies, even of
SIGKILL, and that ends the command. A thread in a worker could not do this, since compiled code may
hold the GIL for ever. The script imports nothing of ours, so that it starts at once.
"""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

_HARNESS = 0
_PR_SET_CHILD_SUBREAPER = 36


def main() -> None:
    """Send the harness the command's exit code and seconds, or why it could not start."""
    _adopt_orphans()
    began = time.monotonic()
    try:
        child = subprocess.Popen(
            sys.argv[1:], stdin=subprocess.DEVNULL, close_fds=False, process_group=0
        )
    except OSError as error:
        _report({"failure": error.strerror})
        return

    def kill_on_hang_up() -> None:
        os.read(_HARNESS, 1)
        child.kill()

    threading.Thread(target=kill_on_hang_up, daemon=True).start()
    signal.signal(signal.SIGTERM, lambda *_: child.kill())
    ending = {"code": child.wait(), "seconds": time.monotonic() - began}
    with suppress(OSError):
        os.killpg(child.pid, signal.SIGKILL)
    while orphans := _children():
        for orphan in orphans:
            os.kill(orphan, signal.SIGKILL)
            os.waitpid(orphan, 0)
    _report(ending)


def _adopt_orphans() -> None:
    """On Linux, inherit the processes that leave the command's group, as `timeout` does."""
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def _children() -> list[int]:
    children = []
    for folder in Path("/proc").glob("[0-9]*"):
        with suppress(OSError, IndexError):
            # The parent is the second field after the name, which may hold any sign.
            if int((folder / "stat").read_bytes().rpartition(b")")[2].split()[1]) == os.getpid():
                children.append(int(folder.name))
    return children


def _report(ending: object) -> None:
    with suppress(OSError):
        os.write(_HARNESS, json.dumps(ending).encode())


if __name__ == "__main__":
    main()
