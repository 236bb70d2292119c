"""The optimum of a small instance, by a search that shares nothing with the solvers.

It starts with every flight at its cheapest time, asks the checker what is broken, and tries
every way to mend that. Each step times the flights by a linear programme.
"""

import math
from itertools import product

import numpy as np

from runway_mip import Slot, check
from runway_mip._problem.curves import bands
from runway_mip._problem.fairness import cost_factors
from runway_mip._problem.instance import queue_order, spacing
from runway_mip._problem.layout import may_use, separation_between
from tests.linear import minimise

# In an arc, a flight that starts at time 0.
ZERO = -1


def brute_force(instance):
    """Return the least cost of any schedule, or infinity if there is none."""
    return Tree(instance).optimum()


class Tree:
    def __init__(self, instance):
        self.instance = instance
        self.flights = instance.flights
        self.size = len(self.flights)
        self.index = {flight.id: i for i, flight in enumerate(self.flights)}
        self.factors = cost_factors(instance)
        self.rank = np.argsort(queue_order(instance))
        self.best = math.inf
        self.convex = [self.pieces(i, "convex") for i in range(self.size)]
        self.timings = {}

    def optimum(self):
        if not self.flights:
            return 0.0
        rules = self.instance.rules
        arcs = [(self.index[p.before], self.index[p.after], p.gap) for p in rules.precedences]
        if rules.window_order:
            arcs += [
                (i, j, 0.0)
                for i, first in enumerate(self.flights)
                for j, second in enumerate(self.flights)
                if first.window[1] < second.window[0]
            ]
        assignments = self.assignments([0])
        if layout := self.instance.layout:
            rights = [
                [r for r, way in enumerate(layout.runways) if may_use(f, way)] for f in self.flights
            ]
            assignments = product(*rights)
        for runways in assignments:
            self.visit(runways, arcs, {}, [])
        return self.best

    def assignments(self, prefix):
        if len(prefix) == self.size:
            yield prefix
            return
        for runway in range(min(max(prefix) + 2, self.instance.runways)):
            yield from self.assignments([*prefix, runway])

    def visit(self, runways, arcs, fixed_bands, head):
        key = frozenset(arcs), frozenset(fixed_bands.items())
        if key not in self.timings:
            self.timings[key] = self.time(arcs, fixed_bands)
        timed = self.timings[key]
        if timed is None or timed[0] >= self.best - 1e-9:
            return
        estimate, starts = timed
        slots = [Slot(f.id, runways[i] + 1, starts[i]) for i, f in enumerate(self.flights)]
        verdict = check(self.instance, slots)
        clash = next((v for v in verdict.violations if v.rule in ("spacing", "between")), None)
        closed = next((v for v in verdict.violations if v.rule == "closed"), None)
        if clash:
            pair = [self.index[name] for name in clash.flights]
            for i, j in (pair, pair[::-1]):
                self.visit(runways, [*arcs, (i, j, self.gap(i, j, runways))], fixed_bands, head)
        elif closed:
            i = self.index[closed.flights[0]]
            duration = self.flights[i].duration
            spans = self.instance.layout.runways[runways[i]].closed
            begins, ends = next(
                s for s in spans if s[0] - duration + 1e-6 < starts[i] < s[1] - 1e-6
            )
            for arc in ((i, ZERO, duration - begins), (ZERO, i, ends)):
                self.visit(runways, [*arcs, arc], fixed_bands, head)
        elif verdict.violations:
            # Only the shift limit is left: choose the flight that takes the next place.
            rest = [i for i in range(self.size) if i not in head]
            for i in rest:
                if abs(self.rank[i] - len(head)) <= self.instance.rules.max_shift:
                    leads = [(i, j, 0.0) for j in rest if j != i]
                    self.visit(runways, arcs + leads, fixed_bands, [*head, i])
        else:
            self.best = min(self.best, verdict.cost)
            if verdict.cost > estimate + 1e-7:
                self.split_bands(runways, arcs, fixed_bands, head, verdict)

    def gap(self, i, j, runways):
        if runways[i] == runways[j]:
            return spacing(self.instance, self.flights[i], self.flights[j])
        layout = self.instance.layout
        names = {layout.runways[runways[k]].name for k in (i, j)}
        rule = next(rule for rule in layout.between if set(rule.runways) == names)
        return separation_between(rule, self.flights[i], self.flights[j])

    def split_bands(self, runways, arcs, fixed_bands, head, verdict):
        """A banded cost is above its convex estimate: fix the dearest free flight's band."""
        free = [slot for slot in verdict.schedule if self.index[slot.id] not in fixed_bands]
        if free:
            i = self.index[max(free, key=lambda slot: slot.cost).id]
            for piece in self.pieces(i, "banded"):
                self.visit(runways, arcs, {**fixed_bands, i: piece}, head)

    def pieces(self, i, shape):
        """Return (first start, last start, slope, intercept) of each straight piece of cost."""
        flight = self.flights[i]
        opens, closes = (end - flight.duration for end in flight.window)
        pieces = [(opens, closes, 0.0, 0.0)]
        for begins, ends, rate, base in bands(flight.early or self.instance.early, shape):
            pieces.append((opens - ends, opens - begins, -rate, base + rate * (opens - begins)))
        for begins, ends, rate, base in bands(flight.late or self.instance.late, shape):
            pieces.append((closes + begins, closes + ends, rate, base - rate * (closes + begins)))
        return pieces

    def time(self, arcs, fixed_bands):
        """Return the least cost and its starts. A convex cost never exceeds the banded one."""
        rows, limits, ranges = [], [], []
        unit = np.eye(2 * self.size + 1, 2 * self.size)
        for i, flight in enumerate(self.flights):
            first = flight.release
            last = math.inf if flight.deadline is None else flight.deadline - flight.duration
            if i in fixed_bands:
                first, last = max(first, fixed_bands[i][0]), min(last, fixed_bands[i][1])
            if first > last + 1e-9:
                return None
            ranges.append((first, max(first, last)))
            for *_, slope, intercept in [fixed_bands[i]] if i in fixed_bands else self.convex[i]:
                rows.append(slope * unit[i] - unit[self.size + i])
                limits.append(-intercept)
        for before, after, gap in arcs:
            rows.append(unit[before] - unit[after])
            limits.append(-gap)
        objective = [0.0] * self.size + self.factors
        bounds = zip(*ranges, *[(0, math.inf)] * self.size, strict=True)
        solved = minimise(objective, bounds, np.array(rows), ([-math.inf] * len(rows), limits))
        return solved and (solved[0], solved[1][: self.size])
