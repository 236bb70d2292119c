"""The commands `study` and `shifts`, whose own tables are the figures."""

from collections.abc import Iterator
from functools import partial

from benchmarks.log import Job, Log, Row
from benchmarks.options import Options, given
from benchmarks.part import Part
from benchmarks.process import RUNWAY_MIP, run_process

DAYS = 31
TIME_LIMIT = 10.0
_PATIENCE = 3600
# The other tables repeat these for the delay, or say what the manual says already.
_LEFT_OUT = ("Paired differences in delay", "ANOVA", "Conditions")


def _measure(log: Log, options: Options) -> None:
    limit = f"--time-limit {given(options.time_limit, TIME_LIMIT):g}"
    days = max(2, min(DAYS, given(options.sample, DAYS)))
    commands = {
        "study": f"study --days {days} --methods thesis-tabu,exact {limit}",
        "shifts": f"shifts aicm-day {limit}",
    }
    log.run(
        Job({"case": name, "command": command}, partial(_run, name, command, options))
        for name, command in commands.items()
    )


def _run(name: str, command: str, options: Options) -> Row:
    summary = options.scratch / f"{name}.md"
    files = [f"--summary={summary}", f"--output={summary.with_suffix('.csv')}"]
    if name == "shifts":
        options.results.mkdir(parents=True, exist_ok=True)
        files.append(f"--plot={options.results / 'shifts.png'}")
    finished = run_process([*RUNWAY_MIP, *command.split(), *files], _PATIENCE)
    if finished.exit_code != 0:
        return {"status": "crashed", "note": finished.errors.strip(), "tables": ""}
    tables = summary.read_text(encoding="utf-8")
    return {"status": "done", "seconds": finished.wall_seconds, "tables": tables}


def _misses(rows: list[Row]) -> Iterator[str]:
    return (f"{row['case']}: {row['note']}" for row in rows if row["status"] != "done")


def _figure(name: str, rows: list[Row]) -> str:
    blocks = []
    for row in (row for row in rows if row["case"] == name):
        blocks.append(f"From `runway-mip {row['command']}`, with one core for each run.\n\n")
        sections = (row["tables"] or "").split("### ")[1:]
        blocks += [f"### {section}" for section in sections if not section.startswith(_LEFT_OUT)]
    return "".join(blocks)


_FIGURES = {"study": partial(_figure, "study"), "study-shifts": partial(_figure, "shifts")}
PART = Part("study", _measure, _misses, _FIGURES)
