"""A part's rows, kept in a CSV file after each run, so that a stopped command can go on."""

import csv
import hashlib
import re
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path
from threading import Lock
from typing import Any, NamedTuple

from benchmarks.process import CHECKOUT
from runway_mip._files.text.output import csv_text, unescape_cell, write_text
from runway_mip._solving.cores import default_threads

# A column's name to its text or number. What is not known is None.
Row = dict[str, Any]
# A row is a run's only one. Its other settings, such as a limit, are replaced when they change.
_IDENTITY = ("case", "solver", "seed")
_SHOWN = ("status", "as shipped", "cost", "bound", "seconds", "note")


class Job(NamedTuple):
    """The columns known beforehand, with a `case` among them, and what measures the others."""

    settings: Row
    measure: Callable[[], Row]


class Log:
    """The rows that this checkout's solver made. Those of other code go at the first new row."""

    def __init__(
        self, path: Path, only: re.Pattern[str] = re.compile(""), *, any_code: bool = False
    ) -> None:
        self._path, self._only, self._lock = path, only, Lock()
        kept = (row for row in read_rows(path) if any_code or row["code"] == code_digest())
        self._rows = {label(row): row for row in kept}

    @property
    def rows(self) -> list[Row]:
        """The rows so far."""
        return list(self._rows.values())

    def wants(self, settings: Row) -> bool:
        """Return whether the run is selected, and has no row with these settings yet."""
        row = self._rows.get(label(settings), {})
        is_done = all(row.get(column) == value for column, value in settings.items())
        return not is_done and bool(self._only.search(label(settings)))

    def run(self, jobs: Iterable[Job], *, side_by_side: bool = False) -> None:
        """Do the wanted jobs in turn, or two at a time if each needs only one core."""
        wanted = (job for job in jobs if self.wants(job.settings))
        if not side_by_side:
            for job in wanted:
                self._do(job)
            return
        threads = ThreadPoolExecutor(default_threads())
        try:
            list(threads.map(self._do, wanted))
        finally:
            threads.shutdown(wait=False, cancel_futures=True)

    def add(self, row: Row) -> None:
        """Keep a row, and show it."""
        row = {k: round(v, 6) if isinstance(v, float) else v for k, v in row.items()}
        with self._lock:
            self._rows[label(row)] = row | {"code": code_digest()}
            columns = list(dict.fromkeys(column for one in self.rows for column in one))
            lines: list[list[Any]] = [
                columns,
                *([one.get(column) for column in columns] for one in self.rows),
            ]
            self._path.parent.mkdir(parents=True, exist_ok=True)
            write_text(self._path, csv_text(lines).replace("\r\n", "\n"))
            facts = (f"{name} {row[name]}" for name in _SHOWN if row.get(name) not in (None, ""))
            print(f"{self._path.stem}: {label(row)}: {', '.join(facts)}", flush=True)

    def _do(self, job: Job) -> None:
        self.add(job.settings | job.measure())


def label(row: Row) -> str:
    """Return what `--only` searches, such as ``airland9-r2 exact 0``."""
    return " ".join(str(row[column]) for column in _IDENTITY if row.get(column) is not None)


def read_rows(path: Path) -> list[Row]:
    """Return the file's rows, or none if there is no file."""
    lines = path.read_text(encoding="utf-8").splitlines(keepends=True) if path.exists() else []
    return [{k: _value(k, text) for k, text in row.items()} for row in csv.DictReader(lines)]


@cache
def code_digest() -> str:
    """Identify the source of the two packages, which a commit does not while files are edited."""
    files = [
        path for top in ("runway_mip", "heuristics") for path in (CHECKOUT / top).rglob("*.py")
    ]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(files))).hexdigest()[:10]


def _value(column: str, text: str) -> str | float | None:
    if column not in ("case", "code", "release"):
        for kind in (int, float):
            with suppress(ValueError):
                return kind(text)
    return unescape_cell(text) or None
