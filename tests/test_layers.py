"""Imports run one way."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parents[1]
# Each may import only those after it.
LAYERS = [
    "runway_mip._cli",
    "runway_mip._studies",
    "runway_mip._reports",
    "runway_mip._certificates",
    "runway_mip._replanning",
    "runway_mip._open",
    "runway_mip._files",
    "runway_mip._solving",
    "runway_mip._objectives",
    "runway_mip._exact",
    "runway_mip._model",
    "runway_mip._decomposition",
    "runway_mip._reductions",
    "runway_mip._progress",
    "runway_mip_heuristics",
    "runway_mip._arrays",
    "runway_mip._work",
    "runway_mip._compiling",
]


def imports_of(package):
    modules = set()
    parent = ROOT / "heuristics" if package.startswith("runway_mip_heuristics") else ROOT
    place = parent / package.replace(".", "/")
    for path in place.rglob("*.py") if place.is_dir() else [place.with_suffix(".py")]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                modules.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module:
                modules.add(node.module)
    return modules


def among(modules, packages):
    return {module for module in modules if module.startswith(tuple(packages))}


def test_no_layer_imports_one_above_it():
    for depth, layer in enumerate(LAYERS):
        assert not among(imports_of(layer), LAYERS[:depth]), layer


def test_the_problem_stands_alone():
    assert not among(imports_of("runway_mip._problem"), [*LAYERS, "numba", "highspy"])


def test_only_the_model_imports_pyomo():
    assert [layer for layer in LAYERS if among(imports_of(layer), ["pyomo"])] == [
        "runway_mip._model"
    ]


def test_no_subpackages_import_each_other_in_a_circle():
    for top in [*LAYERS, "runway_mip._problem", "runway_mip._verifier"]:
        folder = (ROOT / "heuristics" if top == "runway_mip_heuristics" else ROOT) / top.replace(
            ".", "/"
        )
        # A module beside the subpackages counts as one of them.
        parts = [f"{top}.{p.stem}" for p in folder.iterdir() if not p.name.startswith(("_", "py."))]
        uses = {part: imports_of(part) for part in parts}
        graph = {
            part: {other for other in parts if other != part and within(uses[part], other)}
            for part in parts
        }
        assert len(list(TopologicalSorter(graph).static_order())) == len(parts) > 0


def within(modules, package):
    return any(f"{module}.".startswith(f"{package}.") for module in modules)


def test_the_verifier_imports_nothing_else_of_ours():
    assert not among(imports_of("runway_mip._verifier"), [*LAYERS, "runway_mip._problem"])
