"""`runway-mip report`: tables and plots of stored runs. `bench` ends with them too."""

from __future__ import annotations

import argparse
import shutil
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from runway_mip._files.text.messages import LOG, FilePath
from runway_mip._files.text.output import ensure_suffix, ensure_writable, write_text
from runway_mip._problem.errors import InputError, as_number
from runway_mip._problem.objectives import OBJECTIVES
from runway_mip._reports.plot import PLOT_SUFFIXES

if TYPE_CHECKING:
    from runway_mip._studies.analysis.tables import Table
    from runway_mip._studies.record import Record

TABLE_SUFFIXES = (".md", ".tex", ".csv")
MOST_REASONS = 10


def add_parser(subparsers: Any) -> None:
    """Add the command and its options."""
    summary = "make tables, statistics and plots from stored runs, without solving"
    parser = subparsers.add_parser("report", help=summary, description=summary)
    parser.add_argument(
        "results", nargs="+", type=Path, metavar="RESULTS", help="the --output of bench or study"
    )
    parser.add_argument(
        "--objective", choices=OBJECTIVES, help="report only the runs that minimised this"
    )
    add_report_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Report on every run that the results hold."""
    from runway_mip._studies.harness.store import read_records
    from runway_mip._studies.record import objective_of

    check_report_options(args, args.results)
    records = [record for path in args.results for record in read_records(path)]
    if args.objective is not None:
        records = [record for record in records if objective_of(record) == args.objective]
        if not records:
            raise InputError(f"no stored run has the objective {args.objective}")
    refuse_mixed(map(objective_of, records), "choose one with --objective")
    report(records, [], args)
    return 0


def refuse_mixed(objectives: Iterable[str | None], advice: str) -> None:
    """Raise if one report would hold values of several objectives."""
    if len(found := sorted(set(filter(None, objectives)))) > 1:
        raise InputError(f"one report cannot mix the objectives {' and '.join(found)}: {advice}")


def add_summary_option(parser: argparse._ActionsContainer) -> None:
    """Add the options that `check_outputs` and `show_tables` follow."""
    parser.add_argument(
        "--summary",
        action="append",
        default=[],
        metavar="FILE",
        help="write the tables as .md or .tex, or the main one as .csv; may be repeated",
    )
    parser.add_argument(
        "--text-width",
        type=float,
        metavar="MM",
        help="what a LaTeX table must fit (default: 121, as in the article class)",
    )


def add_report_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that `report` follows."""
    group = parser.add_argument_group("reporting")
    add_summary_option(group)
    add = group.add_argument
    add(
        "--gap",
        choices=("bound", "best"),
        default="bound",
        help="bound: (cost - bound) / cost, as solvers do (default); "
        "best: (cost - best known) / best known, as papers on heuristics do",
    )
    add("--profile", metavar="FILE", help="plot the performance profile (.png, .svg, .pdf)")
    add("--cost-plot", metavar="FILE", help="plot cost against time")
    add("--statistics", action="store_true", help="add intervals, paired tests and ANOVA")
    add(
        "--measure",
        choices=("gap", "cost", "seconds"),
        default="gap",
        help="what the statistics compare (default: gap, in percent)",
    )
    add(
        "--difference",
        type=float,
        default=1.0,
        metavar="D",
        help="the least difference that matters, for the runs needed (default: 1)",
    )
    add("--confidence", type=float, default=0.95, metavar="P", help="(default: 0.95)")


def check_report_options(args: argparse.Namespace, inputs: Iterable[FilePath]) -> None:
    """Refuse bad options before any solving."""
    if not 0 < args.confidence < 1:
        raise InputError(f"--confidence must lie between 0 and 1, not {args.confidence:g}")
    as_number(args.difference, "--difference", least=1e-9)
    check_outputs(args, [args.profile, args.cost_plot], inputs)


def check_outputs(
    args: argparse.Namespace, plots: Sequence[str | None], inputs: Iterable[FilePath]
) -> None:
    """Refuse files that cannot be written, or that would replace an input or stored results."""
    from runway_mip._studies.harness.store import journal_of

    if args.text_width is not None:
        as_number(args.text_width, "--text-width", least=50)
    taken = {Path(path).resolve() for path in inputs}
    wanted = [(path, TABLE_SUFFIXES, "a summary") for path in args.summary]
    wanted += [(path, PLOT_SUFFIXES, "a plot") for path in plots if path is not None]
    for path, suffixes, what in wanted:
        suffix = ensure_suffix(path, suffixes, what)
        ensure_writable(path)
        if Path(path).resolve() in taken or (suffix == ".csv" and journal_of(Path(path)).exists()):
            raise InputError(f"{path}: it is an input or another output, so it cannot be {what}")
        taken.add(Path(path).resolve())


def report(records: Sequence[Record], stored: Sequence[Record], args: argparse.Namespace) -> None:
    """Print the tables, and write the files that the options ask for."""
    from runway_mip._studies.analysis.conditions import conditions
    from runway_mip._studies.analysis.gaps import GAP_MEASURES, comparable, titled
    from runway_mip._studies.analysis.summary import side_by_side, summary

    runs, gap = comparable(records, stored), GAP_MEASURES[args.gap]
    tables = [side_by_side(runs, gap), by_method := summary(runs, gap), conditions(runs)]
    if args.statistics:
        from runway_mip._studies.analysis.statistics import compare_runs

        tables += compare_runs(runs, args.measure, args.difference, args.confidence, gap)
    tables = [replace(table, title=titled(table.title, runs)) for table in tables]
    show_tables(tables, args.summary, by_method, args.text_width)
    warn_of_failures(records)
    if args.profile or args.cost_plot:
        from runway_mip._studies.analysis.plots import cost_against_time, performance_profile, save

        for path, draw in (
            (args.profile, partial(performance_profile, measure=gap)),
            (args.cost_plot, cost_against_time),
        ):
            if path:
                save(draw(runs), path)


def show_tables(
    tables: Sequence[Table], paths: Sequence[str], main: Table, width_mm: float | None = None
) -> None:
    """Write the tables as `write_tables` does, and print them."""
    from runway_mip._studies.analysis.tables import to_text

    write_tables(tables, paths, main, width_mm)
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else sys.maxsize
    print("\n".join(to_text(table, width) for table in tables), end="", flush=True)


def write_tables(
    tables: Sequence[Table], paths: Sequence[str], main: Table, width_mm: float | None
) -> None:
    """Write the tables to each path, though a CSV file holds only the main one."""
    from runway_mip._studies.analysis.latex import TEXT_WIDTH_MM, to_latex
    from runway_mip._studies.analysis.tables import to_csv, to_markdown

    renderers: dict[str, Callable[[Table], str]] = {
        ".md": to_markdown,
        ".tex": partial(to_latex, width_mm=width_mm or TEXT_WIDTH_MM),
    }
    for path in paths:
        render = renderers.get(Path(path).suffix.lower())
        write_text(path, "\n".join(map(render, tables)) if render else to_csv(main.frame))


def warn_of_failures(records: Sequence[Record]) -> None:
    """Say why runs have no schedule. A bad file is named once, not once for each method."""
    reasons = dict.fromkeys(
        record["reason"]
        if record["flights"] is None
        else f"{record['method']} on {record['instance']}: {record['reason']}"
        for record in records
        if record["status"] in ("error", "unknown")
    )
    for reason in list(reasons)[:MOST_REASONS]:
        LOG.warning("No schedule: %s", reason)
    if len(reasons) > MOST_REASONS:
        LOG.warning("%d more are in the results' column reason.", len(reasons) - MOST_REASONS)
