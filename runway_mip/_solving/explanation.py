"""Says in words which limits of an infeasible instance clash."""

from collections.abc import Iterator, Sequence

from runway_mip._problem.errors import shown
from runway_mip._problem.flight import Flight
from runway_mip._problem.instance import Instance, spacing
from runway_mip._problem.precedences import precedence_arcs

_MOST_LISTED = 8


def explain_conflict(instance: Instance, flights: Sequence[Flight], needs_shift_limit: bool) -> str:
    """Return one line on flights that are proven to have no schedule together."""
    if len(flights) == 1:
        return f"flight {_limits(flights[0])} cannot finish by its deadline"
    runways = "1 runway" if instance.runways == 1 else f"{instance.runways} runways"
    if len(flights) <= _MOST_LISTED:
        causes = [_limits(flight) for flight in flights]
    else:
        causes = [f"none is released before {min(flight.release for flight in flights):.12g}"]
        deadlines = [flight.deadline for flight in flights if flight.deadline is not None]
        causes.append(f"{len(deadlines)} must finish by {max(deadlines, default=0):.12g} or sooner")
    causes += _rules_between(instance, flights)
    if needs_shift_limit:
        causes.append(f"the max shift is {instance.rules.max_shift}")
    return f"{len(flights)} flights cannot all be served on {runways}: {'; '.join(causes)}"


def _limits(flight: Flight) -> str:
    limits = {"release": flight.release, "duration": flight.duration or None}
    limits["deadline"] = flight.deadline
    stated = (f"{name} {time:.12g}" for name, time in limits.items() if time is not None)
    return f"{shown(flight.id)} ({', '.join(stated)})"


def _rules_between(instance: Instance, flights: Sequence[Flight]) -> Iterator[str]:
    if instance.separation:
        sample = flights[:200]
        needed = [spacing(instance, a, b) for a in sample for b in sample if a is not b]
        least, most = f"{min(needed):g}", f"{max(needed):g}"
        yield f"starts on a runway must be {least if least == most else f'{least} to {most}'} apart"
    among = {flight.id for flight in flights}
    listed = 0
    for (before, after), gap in precedence_arcs(instance.flights, instance.rules).items():
        first, second = instance.flights[before].id, instance.flights[after].id
        if first in among and second in among and (listed := listed + 1) <= _MOST_LISTED:
            lead = f"at least {gap:g} after" if gap else "no earlier than"
            yield f"{shown(second)} must start {lead} {shown(first)}"
