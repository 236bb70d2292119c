"""What each engine, relaxation and neighbourhood is worth: the same cases without it.

Runs end by counted work on one thread, so they repeat exactly, on a busy machine too.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import zip_longest
from statistics import fmean
from typing import Any, get_args, get_type_hints

from benchmarks.cases import Case, turnarounds
from benchmarks.log import Log, Row
from benchmarks.options import Options, given, spread
from benchmarks.part import Part
from benchmarks.parts.suites import SUITES
from benchmarks.solving import solve_job
from benchmarks.tables import (
    EXCESS,
    GAP,
    amount,
    by_case,
    distinct,
    excess,
    gap,
    is_proven,
    of,
    percent,
    table,
)
from benchmarks.targets import faults
from runway_mip._solving.methods import METHODS
from runway_mip_heuristics.parameters import RETIRED

# Unlike cases, neither trivial nor hopeless within the limit. A larger sample adds others.
_ENGINE_CASES = (
    *("airland8-r1", "airland12-r2", "orly-15-50-r1", "mixed-30-2-r2", "heathrow-46-04-r2"),
    *("frankfurt-60-08-r4", "squeezed-10-r1-r1", "wt40-81-r1", "wt40-2m-31-r2", "wtsds-41-r1"),
    *("alp_n100_r3_c3_std10_s3-r3", "mixed-20271-r3", "steep-301-r2", "shift-295-r3"),
)
_MOVE_CASES = (
    *("airland13-r1", "orly-4h-07-r1", "squeezed-10-r2-r2", "frankfurt-60-06-r4"),
    *("wt100-61-r1", "wtsds-41-r1"),
)
# Parts for a narrow kind of case, each with one such case, changes to it, and the work it needs.
_SPECIAL: tuple[tuple[str, str, dict[str, Any], float], ...] = (
    ("exact[without=blocks]", "airland13-r3", {}, 4.0),
    ("exact[without=class-counts]", "orly-4h-19-r1", {}, 9.0),
    ("exact[without=counting]", "alp_n100_r3_c3_std10_s3-r3", {"objective": "makespan"}, 0.6),
    ("exact[without=intervals]", "banded-3-r2", {}, 3.0),
    ("exact[without=model]", "turnarounds-r1", {}, 8.0),
    ("exact[without=slices]", "squeezed-10-r3-r3", {"max_shift": 2}, 12.0),
    ("exact[without=windows]", "squeezed-9-r3-r3", {}, 8.0),
    ("tabu[without=restart]", "squeezed-11-r3-r3", {}, 5.0),
)
_SOURCES = (
    *("orlib", "airports", "layouts", "congested", "wt40", "wt100", "parallel", "setups"),
    *("landings-100", "unproven"),
)


def variants(method: str) -> list[str]:
    """Return the method, and the method without each part that its parameters list."""
    parts = get_args(get_args(get_type_hints(METHODS[method].parameters)["without"])[0])
    return [method, *(f"{method}[without={part}]" for part in parts if part != RETIRED)]


def _measure(
    methods: tuple[str, ...], names: tuple[str, ...], work: float, log: Log, options: Options
) -> None:
    limit = given(options.work_limit, work)
    jobs = (
        solve_job(case, variant, options, work_limit=limit, threads=1, seed=seed)
        for case in _cases(names, options)
        for seed in options.seeds
        for method in methods
        for variant in variants(method)
    )
    log.run(jobs, side_by_side=True)


def _measure_special(log: Log, options: Options) -> None:
    jobs = (
        solve_job(case, method, options, work_limit=given(options.work_limit, work), threads=1)
        for variant, name, changes, work in _SPECIAL
        for known in _cases((name,), replace(options, sample=None))
        for case in [replace(known, **changes)]
        for method in (variant.partition("[")[0], variant)
    )
    log.run(jobs, side_by_side=True)


def _cases(names: tuple[str, ...], options: Options) -> list[Case]:
    """Return the named cases, and then one from each suite in turn."""
    sets = [suite.cases(options) for suite in SUITES if suite.name in _SOURCES]
    known = {case.name: case for cases in [*sets, turnarounds(options)] for case in cases}
    named = [known[name] for name in names if name in known]
    if options.sample is None:
        return named
    turns = zip_longest(*map(_in_order_of_sampling, sets))
    others = [case for turn in turns for case in turn if case]
    return list(dict.fromkeys(named + others))[: options.sample]


def _in_order_of_sampling(cases: list[Case]) -> list[Case]:
    return list(dict.fromkeys(c for size in range(len(cases)) for c in spread(cases, size + 1)))


def _pairs(rows: list[Row]) -> Iterator[tuple[str, list[tuple[Row, Row]]]]:
    """Yield each variant's label, and its runs beside the whole method's, if there are any."""
    runs = {(row["solver"], row["case"], row["seed"]): row for row in rows}
    for solver in sorted({row["solver"] for row in rows}):
        method = solver.partition("[")[0]
        own = [(row, runs.get((method, row["case"], row["seed"]))) for row in of(rows, solver)]
        if pairs := [(row, whole) for row, whole in own if whole]:
            yield solver, pairs


def _conditions(rows: list[Row]) -> str:
    return (
        f"Cases: {len(by_case(rows))}. Seeds: {distinct(rows, 'seed')}. "
        f"Units of work for each run, on one thread: {distinct(rows, 'work_limit')}."
    )


def _engines(rows: list[Row]) -> str:
    lines = []
    for solver, pairs in _pairs(rows):
        ratios = {
            row["case"]: row["work"] / whole["work"]
            for row, whole in pairs
            if row["work"] and whole["work"]
        }
        hardest = max(ratios, key=ratios.__getitem__, default="")
        lines.append(
            [
                f"`{solver}`",
                sum(is_proven(row) for row, _ in pairs),
                sum(is_proven(whole) and not is_proven(row) for row, whole in pairs),
                f"{sum(row['work'] or 0 for row, _ in pairs):.1f}",
                percent(fmean(gap(row) for row, _ in pairs)),
                f"{ratios[hardest]:.1f} × on `{hardest}`" if ratios.get(hardest, 0) >= 1.05 else "",
            ]
        )
    header = ["Method", "Proven", "Proofs lost", "Work in all", "Mean gap", "Greatest rise in work"]
    return f"{_conditions(rows)}\n\n{table(header, *lines)}\n{GAP}"


def _special(rows: list[Row]) -> str:
    def outcome(row: Row) -> str:
        if row["bound"] is None:
            return f"cost {amount(row['cost'])}"
        return f"proven, work {row['work']:.2f}" if is_proven(row) else f"gap {percent(gap(row))}"

    lines = [
        [f"`{solver}`", f"`{row['case']}`", row["work_limit"], outcome(whole), outcome(row)]
        for solver, pairs in _pairs(rows)
        for row, whole in pairs
        if row is not whole
    ]
    return table(["Method", "Case", "Limit of work", "With the part", "Without it"], *lines)


def _moves(rows: list[Row]) -> str:
    lines = []
    for solver, pairs in _pairs([row for row in rows if row["best_known"]]):
        shares = [(excess(row) or 0, excess(whole) or 0) for row, whole in pairs]
        dearer, cheaper = sum(a > b for a, b in shares), sum(a < b for a, b in shares)
        own = [share for share, _ in shares]
        lines.append([f"`{solver}`", dearer, cheaper, percent(fmean(own)), percent(max(own))])
    header = ["Method", "Runs dearer", "Runs cheaper", "Mean excess", "Worst excess"]
    return f"{_conditions(rows)}\n\n{table(header, *lines)}\n{EXCESS}"


ENGINES = Part(
    "ablation", partial(_measure, ("exact",), _ENGINE_CASES, 1.5), faults, {"ablation": _engines}
)
SPECIAL = Part("ablation-special", _measure_special, faults, {"ablation-special": _special})
MOVES = Part(
    "ablation-moves",
    partial(_measure, ("tabu", "anneal"), _MOVE_CASES, 0.5),
    faults,
    {"ablation-moves": _moves},
)
