"""Results on disk: a journal with one line of JSON for each run, and a CSV table made from it."""

import csv
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from runway_mip._files.text.output import ensure_suffix, ensure_writable, write_text
from runway_mip._problem.errors import InputError, shown
from runway_mip._studies.analysis.gaps import COLUMNS, to_frame
from runway_mip._studies.analysis.tables import to_csv
from runway_mip._studies.record import FORMAT, Record

JOURNAL_SUFFIX = ".runs.jsonl"

_LINE_OPENING = b'{"format": '
_NUMBER = (int, float, type(None))
_FIELD_TYPES: dict[str, type | tuple[type, ...]] = {
    **dict.fromkeys(("run", "instance", "instance_hash", "method", "status"), str),
    **dict.fromkeys(("flights", "runways", "seed", "cost", "bound", "seconds"), _NUMBER),
    "progress": list,
    "versions": dict,
}


class OutputError(InputError):
    """The output cannot be written, or holds something that cannot be resumed."""


class Store:
    """The runs of one output. Only the journal is ever read back."""

    def __init__(self, table: Path, journal: BinaryIO) -> None:
        self._table = table
        journal.seek(0)
        self.records, whole_bytes = _parse(journal.read(), journal_of(table))
        _refuse_foreign_table(table, self.records)
        journal.truncate(whole_bytes)

    def add(self, record: Record) -> None:
        """Put a run on disk. Its row's gap may change when `write_table` sees the other runs."""
        _append(journal_of(self._table), json.dumps(record, allow_nan=False) + "\n")
        self.records[record["run"]] = record
        _append(self._table, to_csv(to_frame([record]), header=False))

    def write_table(self) -> None:
        """Write the row of every stored run afresh."""
        write_text(self._table, to_csv(to_frame(list(self.records.values()))))


def journal_of(table: Path) -> Path:
    """Return where the runs of ``results.csv`` are kept: ``results.runs.jsonl``."""
    is_journal = table.name.endswith(JOURNAL_SUFFIX)
    return table if is_journal else table.parent / (table.stem + JOURNAL_SUFFIX)


def read_records(table: Path) -> list[Record]:
    """Return the stored runs, which a harness may still be adding to."""
    journal = journal_of(table)
    try:
        records, _ = _parse(journal.read_bytes(), journal)
    except OSError as error:
        raise InputError(f"{journal}: cannot read the stored runs: {error.strerror}") from None
    if not records:
        raise InputError(f"{journal}: no run has finished yet")
    return list(records.values())


@contextmanager
def open_store(table: Path) -> Iterator[Store]:
    """Take sole use of an output, or refuse it and leave it as it was."""
    try:
        ensure_suffix(table, (".csv",), "a table of results")
        ensure_writable(table)
        ensure_writable(journal_of(table))
    except InputError as error:
        raise OutputError(str(error)) from None
    if not journal_of(table).exists():
        _refuse_foreign_table(table, {})
    with journal_of(table).open("a+b") as journal:
        _lock(journal, table)
        store = Store(table, journal)
        store.write_table()
        try:
            yield store
        finally:
            store.write_table()


def _append(path: Path, text: str) -> None:
    try:
        with path.open("ab") as file:
            file.write(text.encode())
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def _lock(journal: BinaryIO, table: Path) -> None:
    """Take a lock that the system gives up for us, however this process ends."""
    import fcntl

    try:
        fcntl.flock(journal, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise OutputError(f"{table}: another harness is writing to it") from None
    except OSError as error:
        raise OutputError(f"{table}: cannot lock it: {error.strerror}") from None


def _parse(content: bytes, journal: Path) -> tuple[dict[str, Record], int]:
    """Return the last record of each run, and how many bytes the whole lines take."""
    *lines, torn = content.split(b"\n")
    # A power cut can leave zeros where the last write should be.
    if not _LINE_OPENING.startswith(torn.rstrip(b"\0")[: len(_LINE_OPENING)]):
        lines.append(torn)
    records = {}
    for number, line in enumerate(lines, 1):
        record = _as_record(line, f"{journal}, line {number}")
        records[record["run"]] = record
    return records, len(content) - len(torn)


def _as_record(line: bytes, place: str) -> Record:
    try:
        record = json.loads(line)
    except (ValueError, RecursionError):
        record = None
    if not isinstance(record, dict) or not isinstance(record.get("format"), int):
        raise OutputError(f"{place}: this is not a stored run; mend the line or delete it")
    if record["format"] > FORMAT:
        raise OutputError(
            f"{place}: format {shown(record['format'])} is newer than this release reads "
            f"({FORMAT}); upgrade runway-mip"
        )
    for name, types in _FIELD_TYPES.items():
        if not isinstance(record.get(name, ...), types):
            raise OutputError(f"{place}: its {name} is damaged; mend the line or delete it")
    return record


def _refuse_foreign_table(table: Path, records: dict[str, Record]) -> None:
    """Raise if the table has a column or a row that the journal could not bring back."""
    text = table.read_text(encoding="utf-8-sig", errors="replace") if table.exists() else ""
    # A last row with no line end is a torn write.
    rows = csv.DictReader(text[: text.rfind("\n") + 1 or None].splitlines(keepends=True))
    try:
        columns = set(rows.fieldnames or ["run"])
        is_ours = {"run"} <= columns <= set(COLUMNS) and all(row["run"] in records for row in rows)
    except csv.Error:
        is_ours = False
    if not is_ours:
        raise OutputError(
            f"{table}: it holds what is not in {journal_of(table).name}, so it cannot be resumed "
            "and is not overwritten; choose another output, or move it away"
        )
