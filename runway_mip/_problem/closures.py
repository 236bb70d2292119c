"""The spans in which a runway is closed."""

from collections.abc import Sequence

from runway_mip._problem.errors import InputError, as_number, as_pair
from runway_mip._problem.tolerances import TOLERANCE

MOST_CLOSURES = 10_000

Span = tuple[float, float]


class _Merged(tuple[Span, ...]):
    """Closures in order, of which none touch. Files and the content hash keep those ``given``."""

    given: tuple[Span, ...]


def merged_closures(spans: Sequence[object]) -> tuple[Span, ...]:
    """Make one of those that touch or overlap, or a flight with no duration could slip between."""
    if isinstance(spans, _Merged):
        return spans
    refuse_many_closures(len(spans))
    given = tuple(map(_as_span, spans))
    joined: list[Span] = []
    for begins, ends in sorted(given):
        if joined and begins <= joined[-1][1] + TOLERANCE:
            joined[-1] = joined[-1][0], max(joined[-1][1], ends)
        else:
            joined.append((begins, ends))
    if tuple(joined) == given:
        return given
    merged = _Merged(joined)
    merged.given = given
    return merged


def given_closures(closed: tuple[Span, ...]) -> tuple[Span, ...]:
    """Return a runway's closures as they were before they were merged."""
    return getattr(closed, "given", closed)


def refuse_many_closures(count: int) -> None:
    """Raise if a layout with so many closures is past the limit."""
    if count > MOST_CLOSURES:
        raise InputError(f"there are more closures than the limit of {MOST_CLOSURES:,}")


def _as_span(span: object) -> Span:
    begins, ends = (as_number(end, "a closure") for end in as_pair(span, "a closure", "[from, to]"))
    if ends < begins:
        raise InputError(f"a closure ends at {ends:.12g}, before it begins at {begins:.12g}")
    return begins, ends
