"""The optimum of a small instance, by a search that shares nothing with the solvers.

It starts with every flight at its cheapest time, asks the checker what is broken, and tries
every way to mend that. Each step times the flights by a linear programme.
"""

import math

import numpy as np
from scipy.optimize import linprog

from runway_mip import Slot, check
from runway_mip._problem.curves import bands
from runway_mip._problem.fairness import cost_factors
from runway_mip._problem.instance import queue_order, spacing


def brute_force(instance):
    """Return the least cost of any schedule, or infinity if there is none."""
    return _Tree(instance).optimum()


class _Tree:
    def __init__(self, instance):
        self.instance = instance
        self.flights = instance.flights
        self.size = len(self.flights)
        self.index = {flight.id: i for i, flight in enumerate(self.flights)}
        self.factors = cost_factors(instance)
        self.rank = np.argsort(queue_order(instance))
        self.best = math.inf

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
        for runways in self.assignments([0]):
            self.visit(runways, arcs, {}, [])
        return self.best

    def assignments(self, prefix):
        if len(prefix) == self.size:
            yield prefix
            return
        for runway in range(min(max(prefix) + 2, self.instance.runways)):
            yield from self.assignments([*prefix, runway])

    def visit(self, runways, arcs, fixed_bands, head):
        timed = self.time(arcs, fixed_bands)
        if timed is None or timed[0] >= self.best - 1e-9:
            return
        estimate, starts = timed
        slots = [Slot(f.id, runways[i] + 1, starts[i]) for i, f in enumerate(self.flights)]
        verdict = check(self.instance, slots)
        clash = next((v for v in verdict.violations if v.rule == "spacing"), None)
        if clash:
            pair = [self.index[name] for name in clash.flights]
            for i, j in (pair, pair[::-1]):
                gap = spacing(self.instance, self.flights[i], self.flights[j])
                self.visit(runways, [*arcs, (i, j, gap)], fixed_bands, head)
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
        unit = np.eye(2 * self.size)
        for i, flight in enumerate(self.flights):
            first = flight.release
            last = math.inf if flight.deadline is None else flight.deadline - flight.duration
            if i in fixed_bands:
                first, last = max(first, fixed_bands[i][0]), min(last, fixed_bands[i][1])
            if first > last + 1e-9:
                return None
            ranges.append((first, max(first, last)))
            for *_, slope, intercept in (
                [fixed_bands[i]] if i in fixed_bands else self.pieces(i, "convex")
            ):
                rows.append(slope * unit[i] - unit[self.size + i])
                limits.append(-intercept)
        for before, after, gap in arcs:
            rows.append(unit[before] - unit[after])
            limits.append(-gap)
        objective = [0.0] * self.size + self.factors
        solved = linprog(objective, rows, limits, bounds=ranges + [(0, None)] * self.size)
        return (solved.fun, solved.x[: self.size]) if solved.status == 0 else None
