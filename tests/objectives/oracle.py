"""Brute force for makespan and worst delay. It shares nothing with the search on a limit."""

import math
from dataclasses import replace

from tests.brute_force import Tree
from tests.random_instances import random_instance, random_rules


def least_value(instance):
    """Return the least makespan or worst delay, or infinity if there is no schedule."""
    return _Earliest(instance).optimum()


def least_cost_under(instance, limit):
    """Return the least cost of a schedule whose makespan or worst delay is at most the limit."""
    tree = Tree(replace(instance, objective="cost"))
    # The checker still sees the old deadlines, on which the fair factors depend.
    tree.flights = [
        replace(f, deadline=min(due + limit + 1e-9, math.inf if f.deadline is None else f.deadline))
        for f, due in zip(instance.flights, _due(instance), strict=True)
    ]
    return tree.optimum()


def _due(instance):
    first = min(flight.release for flight in instance.flights)
    return [first if instance.objective == "makespan" else f.window[1] for f in instance.flights]


class _Earliest(Tree):
    def time(self, arcs, fixed_bands):
        """Start each flight as early as the arcs allow. The last entry is ZERO, and must stay 0."""
        starts = [flight.release for flight in self.flights] + [0.0]
        for _ in range(self.size + 1):
            for before, after, gap in arcs:
                starts[after] = max(starts[after], starts[before] + gap)
        finishes = [start + f.duration for start, f in zip(starts, self.flights, strict=False)]
        if (
            starts[-1] > 1e-9
            or any(starts[after] < starts[before] + gap - 1e-9 for before, after, gap in arcs)
            or any(
                f.deadline is not None and finish > f.deadline + 1e-9
                for f, finish in zip(self.flights, finishes, strict=True)
            )
        ):
            return None
        late = (finish - due for finish, due in zip(finishes, _due(self.instance), strict=True))
        return max(0.0, *late), starts


def drawn(seed, objective):
    """Every second has rules, in each combination, and two in five have a layout."""
    flights, runways = [(5, 1), (4, 2), (4, 2), (4, 1), (4, 3), (5, 2), (6, 1)][seed % 7]
    rules = random_rules(seed // 2) if seed % 2 else ()
    seed += 5000 * (objective == "makespan")
    instance = random_instance(
        seed, flights=flights, runways=runways, rules=rules, layout=seed % 5 < 2
    )
    return replace(instance, objective=objective)
