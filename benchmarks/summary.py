"""The figures that span the suites."""

from collections.abc import Callable, Iterator, Mapping

from benchmarks.log import Row
from benchmarks.parts import PARTS
from benchmarks.parts.suites import SUITES, Suite
from benchmarks.peers import PEERS
from benchmarks.solving import BASELINE
from benchmarks.tables import (
    EXCESS,
    GAP,
    by_case,
    distinct,
    excess,
    gap,
    is_proven,
    of,
    paired,
    percent,
    proven_cases,
    table,
    total_seconds,
    worst,
)
from benchmarks.targets import dearer_than_tabu

# Each part's rows, by its name.
Results = Mapping[str, list[Row]]
_HEADLINES = ("orlib", "layouts", "congested", "wt100", "setups", "frankfurt")


def _headlines(results: Results) -> str:
    lines = (
        [suite.title, *_proof_cells(exact)]
        for suite, exact in _solver_rows(results, "exact")
        if suite.name in _HEADLINES
    )
    return f"{table(['Suite', *_PROOF_COLUMNS], *lines)}\n{GAP}"


def _proofs(results: Results) -> str:
    lines = (
        [f"`{suite.name}`: {suite.title}", *_proof_cells(own), f"{worst(own, 'megabytes'):,.0f}"]
        for suite, own in _solver_rows(results, "exact")
    )
    return f"{table(['Suite', *_PROOF_COLUMNS, 'Peak MB'], *lines)}\n{GAP}"


_PROOF_COLUMNS = ("Cases run", "Limit, s", "Proven", "Seconds in all", "Worst gap")


def _proof_cells(rows: list[Row]) -> list[object]:
    proven, seconds = len(proven_cases(rows)), f"{total_seconds(rows):,.1f}"
    return [_sample(rows), distinct(rows, "time_limit"), proven, seconds, _worst_gap(rows)]


def _costs(results: Results) -> str:
    lines = []
    for suite in SUITES:
        for method in suite.methods:
            own = [row for row in of(results[suite.name], method) if excess(row) is not None]
            most = [max(excess(row) or 0 for row in seeds) for seeds in by_case(own).values()]
            # Where all is proven, the table of proofs has said it.
            if not all(map(is_proven, own)):
                name = f"`{suite.name}`" if method == "exact" else suite.title
                limit = distinct(own, "time_limit")
                lines.append(
                    [f"`{method}`", name, _sample(own), limit, most.count(0), percent(max(most))]
                )
    header = ["Method", "Suite", "Cases run", "Limit, s", "At the best known", "Worst excess"]
    return f"{table(header, *lines)}\n{EXCESS}"


def _against_tabu(results: Results) -> str:
    suites = [results[suite.name] for suite in SUITES if "exact" in suite.methods]
    tried = sum(len(of(rows, "tabu")) for rows in suites)
    dearer = [f"`{case}`" for rows in suites for case in by_case(dearer_than_tabu(rows))]
    return (
        f"On {tried} cases that `exact` left open, `tabu` had half the time. "
        f"It found a cheaper schedule on {', '.join(dearer) or 'none'}."
    )


def _peers(results: Results) -> str:
    lines = []
    for suite in SUITES:
        for case, rows in by_case(results[suite.name]).items():
            if of(rows, "exact") and any(of(rows, peer) for peer in PEERS):
                outcomes = [_outcome(of(rows, solver)) for solver in ("exact", *PEERS)]
                limit = distinct(of(rows, "exact"), "time_limit")
                lines.append([f"`{suite.name}`", f"`{case}`", limit, *outcomes])
    return f"{table(['Suite', 'Case', 'Limit, s', '`exact`', 'CP-SAT', 'HiGHS'], *lines)}\n{GAP}"


def _outcome(rows: list[Row]) -> str:
    if not rows:
        return ""
    if all(map(is_proven, rows)):
        return f"{rows[0]['status']} in {worst(rows, 'seconds'):.2f} s"
    last = max(rows, key=gap)
    if last["status"] == "feasible":
        return f"gap {percent(gap(last))}"
    return "no schedule" if last["status"] == "unknown" else str(last["status"])


def _baseline(results: Results) -> str:
    lines, compared = [], []
    for suite in SUITES:
        ours, theirs = sides = paired(results[suite.name], BASELINE)
        if ours:
            lost = len(proven_cases(theirs) - proven_cases(ours))
            proven = " / ".join(str(len(proven_cases(side))) for side in sides)
            seconds = " / ".join(f"{total_seconds(side):,.1f}" for side in sides)
            gaps = " / ".join(map(_worst_gap, sides))
            limit, seeds = distinct(ours, "time_limit"), distinct(ours, "seed")
            lines.append(
                [f"`{suite.name}`", _sample(ours), limit, seeds, proven, lost, seconds, gaps]
            )
            compared += [row for row in theirs if row["release"]]
    if not lines:
        return "No other release was run."
    header = ["Suite", "Cases run", "Limit, s", "Seeds", "Proven", "Proofs lost"]
    return (
        f"Each pair is this code / release `{distinct(compared, 'release')}`.\n\n"
        f"{table([*header, 'Seconds in all', 'Worst gap'], *lines)}\n{GAP}"
    )


def _work(results: Results) -> str:
    lines = (
        [f"`{suite.name}`", distinct(own, "threads"), f"{sum(_known(own, 'seconds')) / work:.2f}"]
        for suite, own in _solver_rows(results, "exact")
        if (work := sum(_known(own, "work")))
    )
    return table(["Suite", "Threads", "Seconds for a unit of work"], *lines)


def _known(rows: list[Row], column: str) -> list[float]:
    return [row[column] for row in rows if row[column] is not None]


def _misses(results: Results) -> str:
    misses = [
        f"- `{name}`: {miss}"
        for name, rows in results.items()
        if rows
        for miss in PARTS[name].misses(rows)
    ]
    return "\n".join(misses) or "None."


def _files(results: Results) -> str:
    lines = (
        [f"[{name}.csv]({name}.csv)", len(rows), distinct(rows, "code")]
        for name, rows in results.items()
        if rows
    )
    return table(["File", "Rows", "Digest of the solver's source"], *lines)


def _solver_rows(results: Results, solver: str) -> Iterator[tuple[Suite, list[Row]]]:
    return ((suite, own) for suite in SUITES if (own := of(results[suite.name], solver)))


def _sample(rows: list[Row]) -> str:
    count, size = len(by_case(rows)), rows[0]["set_size"]
    return str(count) if count == size else f"{count} of {size}"


def _worst_gap(rows: list[Row]) -> str:
    return percent(max(map(gap, rows)))


FIGURES: dict[str, Callable[[Results], str]] = {
    "headlines": _headlines,
    "proofs": _proofs,
    "costs": _costs,
    "against-tabu": _against_tabu,
    "peers": _peers,
    "baseline": _baseline,
    "work": _work,
    "misses": _misses,
    "files": _files,
}
