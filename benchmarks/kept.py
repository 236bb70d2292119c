"""The cheapest schedule that our methods have found for each case, and the reference values."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from threading import Lock

from benchmarks.cases import Case
from benchmarks.log import Row
from benchmarks.references import Line, improved
from runway_mip import Slot, check, read_schedule
from runway_mip._files.bundled import bundled_instances
from runway_mip._files.text.output import csv_text, write_text

# Equal costs differ by this share, which should not change a file under version control.
_ROUNDING = 1e-12
_WRITING = Lock()


def kept_cost(case: Case, folder: Path) -> float | None:
    """Return the cost of the folder's schedule for the case, if it has a sound one."""
    path = folder / f"{case.name}.csv"
    if not (path.exists() and case.path.exists()):
        return None
    instance = case.read()
    verdict = check(instance, read_schedule(path, instance))
    return verdict.cost if verdict.feasible else None


def keep_if_cheaper(case: Case, slots: Sequence[Slot], folder: Path) -> None:
    """Write a checked schedule, unless the folder has a sound one that costs no more."""
    with _WRITING:
        kept = kept_cost(case, folder)
        if kept is not None and kept <= check(case.read(), slots).cost * (1 + _ROUNDING):
            return
        folder.mkdir(parents=True, exist_ok=True)
        rows = [("id", "runway", "start"), *((s.id, s.runway, s.start) for s in slots)]
        write_text(folder / f"{case.name}.csv", csv_text(rows).replace("\r\n", "\n"))


def with_kept(line: Line, data: Path, folder: Path, proofs: Iterable[Row]) -> Line:
    """Return a line of reference values, bettered by its kept schedule and by the rows' bounds."""
    source = Path(line["instance"])
    case = Case(bundled_instances().get(source.stem, data / source), int(line["runways"]))
    if line["cost"] == line["bound"] or (cost := kept_cost(case, folder)) is None:
        return line
    own = [row for row in proofs if row["case"] == case.name]
    bound = max((row["bound"] or 0 for row in own), default=0)
    return improved(line, cost, bound, proven=any(row["status"] == "optimal" for row in own))
