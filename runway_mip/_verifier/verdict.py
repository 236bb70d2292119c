"""Sets a certificate's claims against what can be shown."""

import math
import sys
import time
from collections import Counter
from fractions import Fraction
from typing import NamedTuple

from .certificate import Certificate
from .instance import Instance
from .programme import prove_block
from .schedule import RejectedError, cost_in_doubles, schedule_costs


class Verdict(NamedTuple):
    """Whether the claims hold; and the schedule's cost and the bound shown, if it is sound."""

    verified: bool
    message: str
    cost: Fraction | None = None
    bound: Fraction | None = None


def verify(instance: Instance, certificate: Certificate, time_limit: float = math.inf) -> Verdict:
    """Check the schedule, and add up what can be shown for each block (lemma 1)."""
    began, next_report, done, blocks = time.monotonic(), 2.0, 0, certificate.blocks

    def pulse() -> None:
        nonlocal next_report
        if (seconds := time.monotonic() - began) > time_limit:
            raise TimeoutError
        if seconds > next_report:
            next_report = seconds + 5
            print(f"{seconds:.0f} s: {done} of {len(blocks)} blocks done", file=sys.stderr)

    try:
        costs = schedule_costs(instance, certificate.slots, pulse)
        cost = sum(costs.values()) * instance.unit
        rounded = Fraction(cost_in_doubles(instance, certificate.slots))
        if all(abs(sum_ - certificate.cost) * 10**9 > sum_ for sum_ in (cost, rounded)):
            raise RejectedError(f"the schedule costs {float(cost)}, not {float(certificate.cost)}")
        blocked = Counter(name for block in blocks for name in block.flights)
        for name, count in blocked.items():
            if count > 1 or name not in costs:
                raise RejectedError(f"flight {name!r} is in the blocks twice, or does not exist")
    except (RejectedError, TimeoutError) as error:
        return Verdict(False, f"NOT VERIFIED: {str(error) or 'the time ran out'}.")
    alone = {name: flight.cost(flight.ideal) for name, flight in instance.flights.items()}
    starts = {name: round(Fraction(start) / instance.tick) for name, _, start in certificate.slots}
    shown, why = sum(alone.values()), ""
    try:
        for hints in blocks:
            target = math.ceil(sum(costs[name] for name in hints.flights))
            shown += prove_block(instance, hints, target, starts, pulse).shown
            shown, done = shown - sum(alone[name] for name in hints.flights), done + 1
    except TimeoutError:
        why = " when the time ran out"
    # Within the tolerance, a schedule can cost a little less than any that keeps the rules exactly.
    bound = min(shown * instance.unit, cost)
    facts = f"the schedule keeps every rule and costs {float(cost):.15g}"
    if bound < certificate.bound:
        short = f"only {float(bound)} of the bound {float(certificate.bound)} was shown{why}"
        return Verdict(False, f"NOT VERIFIED: {facts}, but {short}.", cost, bound)
    if bound == cost:
        return Verdict(True, f"Verified optimal: {facts}, and no schedule costs less.", cost, bound)
    gap = f"{float(bound):.15g}: a gap of {float(100 * (cost - bound) / cost):.3g}%"
    return Verdict(True, f"Verified: {facts}, and no schedule costs less than {gap}.", cost, bound)
