"""Exported files, read back and solved by a solver that knows nothing else."""

import math
import re
from dataclasses import replace

import highspy
import pytest

import runway_mip
from runway_mip import Flight, InputError, Instance
from runway_mip._model.export import write_model
from runway_mip._model.files import safe_names
from runway_mip._solving.arrays import to_problem
from tests.brute_force import brute_force
from tests.draws import draws
from tests.random_instances import random_instance, random_rules

AWKWARD_IDS = ["AM 101", "AM-101", "am_101", "AM_101__2", "é", "e", "飛", "1e5", ":\n<=", "x" * 300]


def export(instance, path, textbook=False):
    ids = [flight.id for flight in instance.flights]
    write_model(to_problem(instance), ids, path, textbook=textbook)
    return path


def optimum_of(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return math.inf
    return highs.getInfo().objective_function_value


@pytest.mark.parametrize("seed", range(draws(40)))
def test_the_file_has_the_instance_s_optimum(seed, tmp_path):
    rules = random_rules(seed) if seed % 3 else ()
    instance = random_instance(seed, flights=3, rules=rules, layout=seed >= 20)
    path = export(instance, tmp_path / ("m.lp" if seed % 2 else "m.mps"), textbook=seed % 4 > 1)
    assert optimum_of(path) == pytest.approx(brute_force(instance), abs=1e-4)


@pytest.mark.parametrize("name", ["m.lp", "m.mps", "M.LP"])
@pytest.mark.parametrize(
    ("count", "optimum"), [(0, 0), (1, 0), (2, math.inf)], ids=["none", "one", "infeasible"]
)
def test_the_smallest_instances(count, optimum, name, tmp_path, capfd):
    flights = [Flight(str(i), (0, 2), duration=2, deadline=3) for i in range(count)]
    assert optimum_of(export(Instance(flights), tmp_path / name)) == optimum
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("rate", [1e-3, 1e9])
def test_scaled_costs_keep_the_objective_in_money(rate, tmp_path):
    flights = [Flight(str(i), (0, 2), duration=2, late=[(0, rate)]) for i in range(3)]
    assert optimum_of(export(Instance(flights), tmp_path / "m.lp")) == pytest.approx(6 * rate)


def test_names_are_safe_and_distinct():
    names = safe_names(AWKWARD_IDS)
    assert len({name.lower() for name in names}) == len(AWKWARD_IDS)
    assert all(re.fullmatch(r"[A-Za-z0-9_]{1,40}", name) for name in names)


@pytest.mark.parametrize("name", ["m.lp", "m.mps"])
def test_any_ids_give_a_readable_file(name, tmp_path):
    example = runway_mip.read("example10")
    renamed = [replace(f, id=text) for f, text in zip(example.flights, AWKWARD_IDS, strict=True)]
    path = export(replace(example, flights=renamed), tmp_path / name)
    assert "start.AM_101__1" in path.read_text(encoding="ascii")
    assert optimum_of(path) == pytest.approx(29)


def test_too_many_flights_are_refused(tmp_path):
    flights = [Flight(str(i), (0, 2), duration=2) for i in range(1001)]
    with pytest.raises(InputError, match="1,001 flights is too large"):
        export(Instance(flights), tmp_path / "m.lp")
