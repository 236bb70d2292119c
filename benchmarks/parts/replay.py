"""Replays, beside those of Beasley et al. (2004) and the baseline's."""

from collections.abc import Iterator
from functools import partial

from benchmarks.cases import DAY, Case
from benchmarks.log import Job, Log, Row, read_rows
from benchmarks.options import Options, given
from benchmarks.part import Part
from benchmarks.solving import BASELINE, checked, request
from benchmarks.tables import amount, of, paired, percent, table, total_seconds, worst
from benchmarks.targets import slowdown

SAMPLE = 24
STEP_LIMIT = 10.0
MOST_STEP_SECONDS = 0.5
# On one runway. On several, steps tie so often that another choice gives another day.
MOST_DIFFERENCE = 0.01
_DAY_RULES = {"freeze": 10, "notice": 60}


def _measure(log: Log, options: Options) -> None:
    published = read_rows(options.data / "replay-values.csv")
    if not published:
        print(f"replay: the OR-Library is skipped, since its data is not in {options.data}")
    for line in options.sampled(published, SAMPLE):
        case = Case(options.data / line["instance"], line["runways"])
        rules = {} if line["freeze"] == "file" else {"freeze": line["freeze"]}
        name = case.name + (f"-freeze{line['freeze']}" if rules else "")
        known = {
            f"reference_{column}": line[column] for column in ("cost", "displacement", "source")
        }
        columns = {"case": name, "set_size": len(published), **known}
        solvers = ("exact", BASELINE) if options.baseline else ("exact",)
        log.run(_job(case, solver, options, rules, columns) for solver in solvers)
    # It takes as long as all the others.
    if given(options.sample, SAMPLE) >= SAMPLE:
        log.run([_job(DAY, "exact", options, _DAY_RULES, {"case": DAY.name})])


def _job(case: Case, solver: str, options: Options, rules: Row, columns: Row) -> Job:
    limit = {"time_limit": given(options.time_limit, STEP_LIMIT)}
    settings = columns | {"solver": solver, "runways": case.runways} | limit
    return Job(settings, partial(_replayed, case, solver, options, rules | limit))


def _replayed(case: Case, solver: str, options: Options, keywords: Row) -> Row:
    answer = request("replay", case, solver, options, **keywords)
    own = ("displacement", "steps", "steps_proven", "slowest_step")
    row = checked(case, answer)[0] | {name: answer.get(name) for name in own}
    return {name: value for name, value in row.items() if name not in ("bound", "work")}


def _difference(row: Row) -> float:
    """Return by what share cost plus displacement is above the reference's."""
    if row.get("reference_cost") is None or row["status"] != "feasible":
        return 0.0
    ours = row["cost"] + row["displacement"]
    theirs = row["reference_cost"] + row["reference_displacement"]
    # The reference values are written to two decimals.
    return float(round(ours - theirs, 2) / (theirs or ours or 1))


def _misses(rows: list[Row]) -> Iterator[str]:
    for row in of(rows, "exact"):
        if row["status"] != "feasible":
            yield f"{row['case']}: {row['status']}: {row['note']}"
            continue
        if row["slowest_step"] > MOST_STEP_SECONDS:
            yield f"{row['case']}: a step took as long as {row['slowest_step']:.2f} s"
        if unproven := row["steps"] - row["steps_proven"]:
            yield f"{row['case']}: {unproven} of its steps are not proven"
        if row["runways"] == 1 and abs(difference := _difference(row)) > MOST_DIFFERENCE:
            yield f"{row['case']}: it differs from the reference by {difference:+.2%}"
    yield from slowdown(*paired(rows, BASELINE))


def _cells(rows: list[Row]) -> list[str]:
    proven, steps = (sum(row[name] or 0 for row in rows) for name in ("steps_proven", "steps"))
    slowest = worst(rows, "slowest_step")
    return [f"{proven:,} of {steps:,}", f"{slowest:.2f}", f"{total_seconds(rows):.1f}"]


_COLUMNS = ("Steps proven", "Slowest step, s", "Seconds in all")


def _figure(rows: list[Row]) -> str:
    day = [row for row in of(rows, "exact") if row["case"] == DAY.name]
    orlib = [row for row in of(rows, "exact") if row["case"] != DAY.name]
    lines = [
        [f"OR-Library, {len(orlib)} of {row['set_size']} cases", *_cells(orlib)]
        for row in orlib[:1]
    ]
    lines += [
        [f"`aicm-day`, which ends at a cost of {amount(row['cost'])}", *_cells(day)] for row in day
    ]
    compared = [row for row in orlib if row["status"] == "feasible"]
    differing = [
        [
            f"`{row['case']}`",
            f"{amount(row['cost'])} + {amount(row['displacement'])}",
            f"{amount(row['reference_cost'])} + {amount(row['reference_displacement'])}",
            percent(_difference(row)),
        ]
        for row in compared
        if _difference(row)
    ]
    return (
        f"{table(['Replays', *_COLUMNS], *lines)}\nCost plus displacement equals the reference on "
        f"{len(compared) - len(differing)} of these {len(orlib)} OR-Library cases.\n\n"
    ) + (
        table(["Case", "Ours", "Reference", "Ours / reference − 1"], *differing)
        if differing
        else ""
    )


def _beside_baseline(rows: list[Row]) -> str:
    ours, theirs = paired(rows, BASELINE)
    if not ours:
        return "No other release replayed."
    lines = ["This code", *_cells(ours)], ["The other release", *_cells(theirs)]
    return table([f"{len(ours)} replays", *_COLUMNS], *lines)


PART = Part("replay", _measure, _misses, {"replay": _figure, "replay-baseline": _beside_baseline})
