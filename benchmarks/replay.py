"""``python -m benchmarks replay``: our replays beside those of Beasley et al. (2004)."""

import argparse
import csv
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from benchmarks.process import CHECKOUT
from benchmarks.tables import table
from runway_mip import Replay, read, replay, solve
from runway_mip._files.text.output import csv_text, write_text

MOST_STEP_SECONDS = 0.5
# On one runway. On several, steps tie so often that another choice gives another day.
MOST_DIFFERENCE = 0.01
MOST_SECONDS = {"airland13-r1": 10.0, "aicm-day-r1": 120.0}


class Case(NamedTuple):
    """A replay, and the cost and displacement to set it beside. No freeze time is the file's."""

    label: str
    source: str | Path
    runways: int
    freeze: float | None
    notice: float | None = None
    reference: tuple[float, float] | None = None
    reference_source: str = ""


class Row(NamedTuple):
    """One line of the results. ``difference`` is in cost plus displacement, as a share."""

    case: str
    status: str
    cost: float | None
    displacement: float | None
    reference_cost: float | None
    reference_displacement: float | None
    reference_source: str
    difference: float | None
    steps: int
    steps_proven: int
    moves: int
    slowest_step: float
    seconds: float


def main(arguments: Sequence[str] | None = None) -> int:
    """Replay every case, write the tables, and return 1 if any case misses a target."""
    options = _parser().parse_args(arguments)
    cases = [case for case in _cases(options.data) if re.search(options.only, case.label)]
    options.results.mkdir(parents=True, exist_ok=True)
    # Compiling belongs to no step.
    solve(read("example10"))
    rows, misses = [], []
    for case in cases:
        instance = read(case.source)
        outcome = replay(instance, runways=case.runways, freeze=case.freeze, notice=case.notice)
        rows.append(row := _row(case, outcome))
        misses += [f"{case.label}: {miss}" for miss in _misses(case, row)]
        print(*_cells(row), sep="  ", flush=True)
        _write(rows, options.results)
    print(f"Misses: {len(misses)}", *misses, sep="\n")
    return 1 if misses else 0


def _cases(data: Path) -> Iterator[Case]:
    values = data / "replay-values.csv"
    if not values.exists():
        print(f"replay: skipping the OR-Library, since {values.name} is not in {data}")
    lines = values.read_text(encoding="utf-8").splitlines() if values.exists() else []
    for line in csv.DictReader(lines):
        path, freeze = data / line["instance"], line["freeze"]
        yield Case(
            f"{path.stem}-r{line['runways']}" + ("" if freeze == "file" else f"-freeze{freeze}"),
            path,
            int(line["runways"]),
            None if freeze == "file" else float(freeze),
            reference=(float(line["cost"]), float(line["displacement"])),
            reference_source=line["source"],
        )
    yield Case("aicm-day-r1", "aicm-day", 1, freeze=10, notice=60)


def _row(case: Case, outcome: Replay) -> Row:
    difference = None
    if case.reference is not None and outcome.status == "feasible":
        ours, theirs = (outcome.cost or 0.0) + (outcome.displacement or 0.0), sum(case.reference)
        # The reference values are written to two decimals.
        difference = round(ours - theirs, 2) / (theirs or ours or 1.0) + 0.0
    reference_cost, reference_displacement = case.reference or (None, None)
    return Row(
        case.label,
        outcome.status,
        outcome.cost,
        outcome.displacement,
        reference_cost,
        reference_displacement,
        case.reference_source,
        difference,
        outcome.steps,
        outcome.steps_proven,
        len(outcome.moves),
        outcome.slowest_step,
        outcome.seconds,
    )


def _misses(case: Case, row: Row) -> Iterator[str]:
    if row.status != "feasible":
        yield f"it ended {row.status}"
    if row.seconds > MOST_SECONDS.get(case.label, row.seconds):
        yield f"it took {row.seconds:.1f} s, more than {MOST_SECONDS[case.label]:g} s"
    if row.slowest_step > MOST_STEP_SECONDS:
        yield f"a step took {row.slowest_step:.2f} s, more than {MOST_STEP_SECONDS:g} s"
    if row.steps_proven < row.steps:
        yield f"{row.steps - row.steps_proven} of its steps were not proven"
    if case.runways == 1 and abs(row.difference or 0.0) > MOST_DIFFERENCE:
        yield f"cost plus displacement differs from the reference by {row.difference:+.2%}"


def _cells(row: Row) -> list[str]:
    def pair(*values: float | None) -> str:
        return " + ".join(f"{v:,.2f}".removesuffix(".00") for v in values if v is not None)

    ours = pair(row.cost, row.displacement) if row.status == "feasible" else row.status
    theirs = pair(row.reference_cost, row.reference_displacement)
    if row.reference_source not in ("", "published"):
        theirs += f" ({row.reference_source})"
    difference = "" if row.difference is None else f"{row.difference:+.2%}".replace("+0.00%", "0")
    proven = f"{row.steps_proven} of {row.steps}"
    times = f"{row.slowest_step:.2f}", f"{row.seconds:.1f}"
    return [row.case, ours, theirs, difference, proven, str(row.moves), *times]


def _write(rows: list[Row], folder: Path) -> None:
    header = ["case", "cost + displacement", "published", "difference", "steps proven", "moves"]
    write_text(folder / "replay.md", table([*header, "slowest s", "s"], *map(_cells, rows)))
    lines = [[round(cell, 6) if isinstance(cell, float) else cell for cell in row] for row in rows]
    write_text(folder / "replay.csv", csv_text([Row._fields, *lines]).replace("\r\n", "\n"))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks replay", description=__doc__)
    add = parser.add_argument
    add("--only", default="", metavar="REGEX", help="only cases such as 'airland9-r2-freeze0'")
    add("--data", type=Path, default=CHECKOUT.parent / "shared" / "data", metavar="FOLDER")
    add("--results", type=Path, default=CHECKOUT / "benchmarks" / "results", metavar="FOLDER")
    return parser
