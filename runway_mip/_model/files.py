"""Writes a Pyomo model as an LP or MPS file, and its variables' values as a start."""

import re
import shutil
import textwrap
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.opt import WriterFactory

from runway_mip._model.variables import Model
from runway_mip._problem.errors import InputError, shown

LONGEST_ID = 32
_LONGEST_NAME = 200
_COMMENT = {".lp": "\\", ".mps": "*"}
# A reader of LP files takes these for a section, a bound or a number.
_RESERVED = re.compile(
    r"(e\d.*|e|st|s\.t\.|subject|such|end|free|inf|infinity|nan|bounds?|bin|binary|binaries|gen|"
    r"generals?|integers?|semis?|sos|min|max|minimi[sz]e|maximi[sz]e|minimum|maximum|\d.*)",
    re.IGNORECASE,
)


def write_file(
    model: Model, flight_ids: Sequence[str], path: str | Path, notes: Sequence[str]
) -> dict[str, Any]:
    """Write the model by the path's suffix, under the notes, and return its variables by name."""
    path = Path(path)
    if (suffix := path.suffix.lower()) not in _COMMENT:
        raise InputError(f"a model is written as .lp or .mps, not as {shown(suffix)}")
    label, options = _labeller(model, flight_ids), dict[str, Any]()
    if suffix == ".mps":
        # Minimising is the default, and some readers do not know the section that says so.
        objectives = model.component_data_objects(pyo.Objective, active=True)
        options["skip_objective_sense"] = all(one.is_minimizing() for one in objectives)
    body, write = path.with_name(f"{path.name}.body"), WriterFactory(suffix[1:])
    try:
        symbols = write(model, str(body), lambda capability: True, options | {"labeler": label})[1]
        with path.open("w", encoding="ascii") as file, body.open(encoding="ascii") as rest:
            for line in (line for note in notes for line in textwrap.wrap(note, 76)):
                file.write(f"{_COMMENT[suffix]} {line}\n")
            shutil.copyfileobj(rest, file)
    finally:
        body.unlink(missing_ok=True)
    return {name: one for name, one in symbols.bySymbol.items() if one.ctype is pyo.Var}


def write_start(model: Model, variables: dict[str, Any], path: str | Path) -> None:
    """Write a line of name and value for each variable, in the dialect that the suffix names."""
    lines = [f"{name} {float(one.value or 0)!r}" for name, one in variables.items()]
    suffix = Path(path).suffix.lower()
    if suffix == ".sol":
        objective = next(model.component_data_objects(pyo.Objective, active=True))
        lines.insert(0, f"=obj= {float(pyo.value(objective))!r}")
    elif suffix == ".cbc":
        lines = [f"{number} {line}" for number, line in enumerate(lines)]
    Path(path).write_text("".join(f"{line}\n" for line in lines), encoding="ascii")


def safe_names(flight_ids: Sequence[str]) -> list[str]:
    """Return each id in ASCII letters, digits and `_`, numbered where two would be the same."""
    unaccented = (
        unicodedata.normalize("NFKD", text).encode("ascii", "ignore") for text in flight_ids
    )
    plain = [re.sub(r"[\W_]+", "_", text.decode()) for text in unaccented]
    plain = [name[:LONGEST_ID].strip("_") or "flight" for name in plain]
    uses = Counter(name.lower() for name in plain)
    # No plain name holds two underscores together, so a numbered one cannot clash with it.
    return [
        name if uses[name.lower()] == 1 else f"{name}__{number}"
        for number, name in enumerate(plain, start=1)
    ]


def _labeller(model: Model, flight_ids: Sequence[str]) -> Callable[[Any], str]:
    """Return what names each row and variable: `family.flight.flight`, and never two alike."""
    names, is_open = safe_names(flight_ids), model.component("formulation") is not None
    words: dict[Any, str] = dict(
        zip(flight_ids, names, strict=True) if is_open else enumerate(names)
    )
    given: dict[int, str] = {}
    taken: Counter[str] = Counter()

    def word(part: object) -> str:
        if part not in words:
            words[part] = safe_names([str(part)])[0] if part != "" else "_"
        return words[part]

    def path(one: Any) -> list[str]:
        if one is None or one is model or one is model.component("formulation"):
            return []
        index, component = one.index(), one.parent_component()
        parts = () if index is None else index if isinstance(index, tuple) else (index,)
        if is_open and component is model.uses:
            return ["uses", word(parts[0]), f"r{parts[1]}"]
        family = re.sub(r"\W", "_", component.local_name, flags=re.ASCII)
        return [*path(one.parent_block()), family, *map(word, parts)]

    def label(one: Any) -> str:
        if id(one) not in given:
            name = ".".join(path(one))[:_LONGEST_NAME]
            name = f"_{name}" if _RESERVED.fullmatch(name) else name
            taken[name] += 1
            given[id(one)] = name if taken[name] == 1 else f"{name}___{taken[name]}"
        return given[id(one)]

    return label
