"""The table of what a paper must state of its runs: limits, seeds, parameters and machines."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import groupby

import pandas as pd

from runway_mip._reports.figures import counted
from runway_mip._solving.parameters import label_of
from runway_mip._studies.analysis.tables import Table
from runway_mip._studies.record import Record

_LIMITS = {"time_limit": "time\nlimit (s)", "work_limit": "work\nlimit", "iterations": "iterations"}


def conditions(runs: pd.DataFrame) -> Table:
    """Return a row for each method of the `comparable` runs."""
    rows, notes = [], []
    for method, own in runs.groupby("method", sort=False):
        stored = list(own["record"])
        # A folder's schedules were made under no limit of ours, and we set only our own threads.
        performed = [run for run in stored if run.get("processor", "") is not None]
        ours = [run for run in performed if run.get("method_hash") is None]
        row: dict[str, object] = {"method": method, "seeds": _ranges(run["seed"] for run in stored)}
        row["threads"] = _values(ours, "threads_used")
        for key, header in _LIMITS.items():
            row[header] = _values(performed if key == "time_limit" else ours, key)
        rows.append(row)
        notes += [f"{method}: {text}" for text in dict.fromkeys(map(_settings, stored)) if text]
    frame = pd.DataFrame(rows, dtype=object).dropna(axis="columns", how="all")
    if rules := [text for text in runs["rules"].dropna().unique() if text]:
        notes.append(f"Rules: {'; '.join(rules)}.")
    notes += _machines(runs)
    return Table("Conditions of the runs", frame, {}, notes, text=("method", "seeds"))


def _values(records: Iterable[Record], key: str) -> str | None:
    found = sorted({run[key] for run in records if run.get(key) is not None})
    # In full, since a work limit repeats a run only if it is exact.
    return ", ".join(repr(value).removesuffix(".0") for value in found) or None


def _ranges(seeds: Iterable[int]) -> str:
    """Write them as `--seeds` takes them: 0-4, 7."""
    numbered = enumerate(sorted(set(seeds)))
    spans = [[seed for _, seed in span] for _, span in groupby(numbered, lambda p: p[1] - p[0])]
    return ", ".join(f"{span[0]}-{span[-1]}" if span[1:] else str(span[0]) for span in spans)


def _settings(record: Record) -> str:
    """Return a program's command, or the label of our method with its defaults spelt out."""
    if not (parameters := record.get("parameters")):
        return record.get("command") or ""
    values = {name: tuple(v) if isinstance(v, list) else v for name, v in parameters.items()}
    return label_of(record["method"].partition("[")[0], values)


def _machines(runs: pd.DataFrame) -> list[str]:
    """Describe each machine with its software and, if there are several, say what ran on it."""
    ran_on: dict[str, dict[str, None]] = defaultdict(dict)
    for method, record in zip(runs["method"], runs["record"], strict=True):
        processor = record.get("processor", "not recorded")
        if record.get("cores"):
            processor += f", {counted(record['cores'], 'core')}"
        versions = ", ".join(f"{name} {value}" for name, value in record["versions"].items())
        if processor:
            ran_on[f"Processor: {processor}. Versions: {versions}."][method] = None
    if len(ran_on) == 1:
        return list(ran_on)
    return [f"{machine} It ran {', '.join(names)}." for machine, names in ran_on.items()]
