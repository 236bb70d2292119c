"""The grid's prices, against the plain ones."""

import numpy as np
import pytest

from runway_mip._arrays.evaluation import flight_costs
from runway_mip._exact.block.state import BlockState
from runway_mip._exact.lagrangian.envelope import Runs, find_prices, new_prices
from runway_mip._exact.lagrangian.grid import NO_KIND, choose_axis, lay_grids
from tests.solved_cases import feasible_cases


@pytest.mark.parametrize("width", [0.05, 0.7])
def test_no_cell_costs_more_than_a_start_inside_it(width):
    rng, priced = np.random.default_rng(0), 0
    for case in feasible_cases():
        block = BlockState(case.search())
        narrowed, classes = block.narrowed, block.classes
        axis = choose_axis(narrowed, classes.to_entries, None, width)
        (grid,), _ = lay_grids(narrowed, block.pieces, classes.entry, block.streams.distinct, axis)
        runs, is_on_grid = grid.runs, grid.kinds.of_flight != NO_KIND
        for _ in range(10):
            start = rng.uniform(narrowed.release, np.maximum(narrowed.release, narrowed.latest))
            cell = ((start - axis.origin) // axis.width)[runs.flight]
            inside = (runs.first <= cell) & (cell < runs.end)
            least = np.full(narrowed.size, np.inf)
            np.minimum.at(
                least, runs.flight[inside], (runs.value + runs.slope * (cell - runs.first))[inside]
            )
            assert np.all((least <= flight_costs(narrowed, start) + 1e-9)[is_on_grid]), case.seed
            priced += is_on_grid.sum()
    assert priced > 3000


@pytest.mark.parametrize(("count", "cells"), [(1, 1), (5, 40), (60, 3000), (400, 900), (3000, 2)])
def test_the_envelope_is_the_least_run_in_each_cell(count, cells):
    rng, cell = np.random.default_rng(count), np.arange(cells)
    for _ in range(10):
        ends = np.sort(rng.integers(0, cells, (2, count)), axis=0)
        slope = rng.choice([0, 1, -1, 0.3], count) * rng.integers(0, 40, count) / cells
        runs = Runs(rng.permutation(count), ends[0], ends[1] + 1, rng.normal(0, 9, count), slope)
        multipliers, prices = rng.normal(0, 9, count), new_prices(cells)
        find_prices(runs, multipliers, prices)
        table = np.full((count, cells), np.inf)
        for flight, first, end, value, rate in zip(*runs, strict=True):
            table[flight, first:end] = value - multipliers[flight] + rate * np.arange(end - first)
        least = table.min(axis=0)
        np.testing.assert_allclose(prices.price, least, atol=1e-9)
        covered = np.isfinite(least)
        np.testing.assert_allclose(table[prices.flight[covered], cell[covered]], least[covered])
