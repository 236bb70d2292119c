"""The cheapest schedule that our methods have found for each case."""

from collections.abc import Sequence
from pathlib import Path

from benchmarks.runs import Case
from runway_mip import Slot, check, read_schedule
from runway_mip._files.text.output import csv_text, write_text

KEPT_SCHEDULES = Path(__file__).resolve().parent / "schedules"
# Equal costs differ by this share, which should not change a file under version control.
_ROUNDING = 1e-12


def keep_if_cheaper(case: Case, slots: Sequence[Slot], folder: Path) -> None:
    """Write a checked schedule, unless the folder has a sound one that costs no more."""
    path, instance = folder / f"{case.name}.csv", case.read()
    if path.exists():
        kept = check(instance, read_schedule(path, instance))
        if kept.feasible and kept.cost <= check(instance, slots).cost * (1 + _ROUNDING):
            return
    folder.mkdir(parents=True, exist_ok=True)
    rows = [(slot.id, slot.runway, slot.start) for slot in slots]
    write_text(path, csv_text([("id", "runway", "start"), *rows]).replace("\r\n", "\n"))
