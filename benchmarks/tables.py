"""What the rows of solves say when taken together, and how that is written in Markdown."""

from collections.abc import Iterable, Sequence

from benchmarks.log import Row
from benchmarks.references import exceeds

GAP = "A gap is (cost − bound) / cost, with the run's own bound, and 100% with no schedule."
EXCESS = "The excess is (cost − best known) / best known."


def table(header: Sequence[str], *lines: Sequence[object]) -> str:
    """Return a Markdown table."""
    alignment = ["---", *["--:"] * (len(header) - 1)]
    return "".join(f"| {' | '.join(map(str, cells))} |\n" for cells in (header, alignment, *lines))


def percent(share: float | None) -> str:
    """Write a share to three digits at most. Only none at all is 0."""
    if share is None:
        return ""
    if 0 < share < 1e-4:
        return "<0.01%"
    digits = 2 if abs(share) < 0.01 else 1 if abs(share) < 0.1 else 0
    return f"{share:,.{digits}%}".replace("inf%", "∞") if share else "0"


def amount(value: float | None) -> str:
    """Write a cost."""
    return "" if value is None else f"{value:,.2f}".removesuffix(".00")


def distinct(rows: Iterable[Row], column: str) -> str:
    """List the column's values."""
    values = dict.fromkeys(row[column] for row in rows)
    return ", ".join(f"{v:g}" if isinstance(v, float) else str(v) for v in values)


def of(rows: Iterable[Row], solver: str) -> list[Row]:
    """Return a solver's rows."""
    return [row for row in rows if row["solver"] == solver]


def by_case(rows: Iterable[Row]) -> dict[str, list[Row]]:
    """Return each case's rows: one for each seed, if they are of one solver."""
    cases: dict[str, list[Row]] = {}
    for row in rows:
        cases.setdefault(row["case"], []).append(row)
    return cases


def paired(rows: list[Row], other: str) -> tuple[list[Row], list[Row]]:
    """Return the rows of `exact` and of another solver, on the cases that both have."""
    shared = by_case(of(rows, "exact")).keys() & by_case(of(rows, other)).keys()
    both = [row for row in rows if row["case"] in shared]
    return of(both, "exact"), of(both, other)


def is_proven(row: Row) -> bool:
    """Return whether the solver left nothing open."""
    return row["status"] in ("optimal", "infeasible")


def proven_cases(rows: Iterable[Row]) -> set[str]:
    """Return the cases that are proven on every seed."""
    return {case for case, own in by_case(rows).items() if all(map(is_proven, own))}


def gap(row: Row) -> float:
    """See GAP."""
    if is_proven(row) or row["cost"] == 0:
        return 0.0
    return 1.0 if row["cost"] is None else float(1 - (row["bound"] or 0) / row["cost"])


def excess(row: Row) -> float | None:
    """See EXCESS. It is infinite with no schedule, or above a best of 0."""
    cost, best = row["cost"], row["best_known"]
    if best is None:
        return None
    if cost is not None and not exceeds(cost, best):
        return 0.0
    return float("inf") if cost is None or not best else float(cost / best - 1)


def worst(rows: Iterable[Row], column: str) -> float:
    """Return the column's highest value."""
    return float(max((row[column] or 0 for row in rows), default=0))


def total_seconds(rows: Iterable[Row]) -> float:
    """Sum each case's slowest seed. A run that gave no answer is charged its limit."""
    slowest = (
        max(row["time_limit"] if row["seconds"] is None else row["seconds"] for row in own)
        for own in by_case(rows).values()
    )
    return float(sum(slowest))
