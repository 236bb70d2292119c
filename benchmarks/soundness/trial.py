"""Runs a prover on one instance, as shipped and weakened, and judges what it claims."""

import math
import time
import traceback
from typing import NamedTuple

from benchmarks.soundness.yardstick import Listed, Yardstick
from runway_mip import Instance, Schedule, Slot, solve
from runway_mip._progress.options import Options
from runway_mip._progress.search import Search
from runway_mip._solving.arrays import to_plan, to_problem
from runway_mip._solving.conclusion import conclude
from runway_mip._solving.methods import choose
from runway_mip._solving.warm_up import warm_up

WAYS = SHIPPED, POOR, NEAR = "as shipped", "from a poor start", "from just above"
AGREED, OPEN = "agreed", "unproven"
FAULTS = FALSE_OPTIMAL, HIGH_BOUND, FALSE_INFEASIBLE, LOW_COST, CRASHED = (
    "false optimal",
    "bound above the optimum",
    "false infeasible",
    "cost below CP-SAT's bound",
    "crashed",
)
# An optimum of 0 may be missed by so much, through the rounding of a start.
_NOTHING = 1e-12


class Claim(NamedTuple):
    """A status, a checked cost or infinity, and the highest bound that the search held."""

    status: str
    cost: float
    bound: float


class Finding(NamedTuple):
    """AGREED, OPEN or one of FAULTS, for one of the WAYS."""

    way: str
    outcome: str
    detail: str
    seconds: float


def judge(claim: Claim, yardstick: Yardstick) -> str:
    """Return the outcome. Any checked schedule refutes a bound above it, proven best or not."""
    most = min(yardstick.cost, claim.cost) * (1 + yardstick.slack) + _NOTHING
    if claim.status == "infeasible" and most < math.inf:
        return FALSE_INFEASIBLE
    if claim.status == "optimal" and claim.cost > most:
        return FALSE_OPTIMAL
    if claim.bound > most:
        return HIGH_BOUND
    if claim.cost + _NOTHING < yardstick.bound * (1 - 10 * yardstick.slack):
        return LOW_COST
    return AGREED if claim.status in ("optimal", "infeasible") else OPEN


def try_prover(
    instance: Instance, yardstick: Yardstick, method: str, limit: float
) -> list[Finding]:
    """Return a finding for each way. With no schedule to start from, it starts from nothing."""
    warm_up(method)
    findings = []
    for way, start in ((SHIPPED, None), (POOR, yardstick.poor), (NEAR, yardstick.near)):
        began = time.monotonic()
        try:
            if start is None:
                claim = _as_shipped(instance, method, limit)
            else:
                claim = _weakened(instance, method, limit, start)
            outcome = judge(claim, yardstick)
            detail = f"{claim.status}, cost {claim.cost:.12g}, bound {claim.bound:.12g}"
        except Exception:
            outcome, detail = CRASHED, traceback.format_exc(limit=-2)
        findings.append(Finding(way, outcome, detail, time.monotonic() - began))
    return findings


def _as_shipped(instance: Instance, method: str, limit: float) -> Claim:
    result = solve(instance, method, limit)
    # The result drops a bound that its own schedule refutes, but the record of progress has it.
    bound = max((step.bound or 0.0 for step in result.progress), default=0.0)
    return Claim(result.status, math.inf if result.cost is None else result.cost, bound)


def _weakened(instance: Instance, method: str, limit: float, start: Listed) -> Claim:
    """Leave the heuristics out, since an unsound prover hides behind an optimum that they find."""
    options = Options(deadline=time.monotonic() + limit, heuristics=False)
    search = Search(to_problem(instance), options)
    if start:
        search.offer(to_plan(instance, Schedule(tuple(Slot(*slot) for slot in start))))
    choose(method).run(search)
    result = conclude(instance, method, search)
    return Claim(result.status, math.inf if result.cost is None else result.cost, search.bound or 0)
