"""Strict JSON in, and JSON that people can read and compare out."""

import json
import re
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any

from runway_mip._files.text.messages import refuse_unknown
from runway_mip._problem.errors import InputError, as_count, shown
from runway_mip._problem.instance import MOST_FLIGHTS

# A file is written in the oldest format that holds it, so that older releases can read it.
FORMAT = 1
NEWEST_FORMAT = 2
# Only an instance can have an objective, which this format added.
OBJECTIVE_FORMAT = 3
MOST_LEVELS = 32

_TOO_DEEP = f"the JSON is nested deeper than the limit of {MOST_LEVELS} levels"
_compact = json.JSONEncoder(allow_nan=False).encode


def parse_json(text: str) -> object:
    """Parse JSON within the limits, refusing a key that an object has twice."""
    # Counting ids in the text refuses a huge list before it is built.
    refuse_too_many(sum(1 for _ in islice(re.finditer(r'"id"\s*:', text), MOST_FLIGHTS + 1)))
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: {_cause(error)}") from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("the JSON holds a number with thousands of digits") from None
    _refuse_deep_nesting(document)
    return document


def refuse_too_many(flights: int, advice: str = "") -> None:
    """Raise if that many flights are past the limit."""
    if flights > MOST_FLIGHTS:
        raise InputError(f"there are more flights than the limit of {MOST_FLIGHTS:,}{advice}")


def refuse_newer_format(document: object, newest: int = NEWEST_FORMAT) -> None:
    """Raise if a later release wrote the file. Ask this first, since its keys may be new too."""
    if isinstance(document, dict) and document.get("format") is not None:
        number = as_count(document["format"], "format", least=1)
        if number > newest:
            raise InputError(
                f"format {number} is newer than format {newest}, which this release reads: "
                "upgrade runway-mip"
            )


def as_object(value: object, keys: Sequence[str], required: Sequence[str] = ()) -> dict[str, Any]:
    """Return a JSON object without its nulls, if it has the required keys and no unknown one."""
    if not isinstance(value, dict):
        raise InputError(f"expected an object in braces, not {shown(value)}")
    refuse_unknown(value, keys, "key")
    for key in required:
        if value.get(key) is None:
            raise InputError(f"the key {key!r} is missing")
    return {key: item for key, item in value.items() if item is not None}


def in_lower_case(value: Any) -> Any:
    """Return an object with its own keys in lower case, unless two would then be the same."""
    if not isinstance(value, dict):
        return value
    lowered = {key.strip().lower(): item for key, item in value.items()}
    return lowered if len(lowered) == len(value) else value


def as_list(value: object, what: str) -> list[Any]:
    """Return a JSON list."""
    if not isinstance(value, list):
        raise InputError(f"{what} must be a list in square brackets, not {shown(value)}")
    return value


def as_name(value: Any) -> Any:
    """Let a whole number stand for its digits, since people number their flights."""
    return str(value) if type(value) is int else value


def as_names(value: Any) -> Any:
    """Do as `as_name` does for each item of a list."""
    return list(map(as_name, value)) if isinstance(value, list) else value


def json_text(document: Mapping[str, object]) -> str:
    """Return strict JSON with a line for each key, and for each object in a list."""
    lines = []
    for key, value in document.items():
        if isinstance(value, list) and value and isinstance(value[0], dict):
            text = "[\n  " + ",\n  ".join(map(_compact, value)) + "\n ]"
        else:
            text = _compact(value)
        lines.append(f" {_compact(key)}: {text}")
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    found: dict[str, object] = {}
    for key, value in pairs:
        if key in found:
            owner = f"flight {shown(found['id'])}" if "id" in found else "one object"
            raise InputError(f"the key {shown(key)} is repeated in {owner}")
        found[key] = value
    return found


def _cause(error: json.JSONDecodeError) -> str:
    if error.msg.startswith("Unterminated") or not re.search(r"[]}]", error.doc[error.pos :]):
        return "the JSON is cut off, or is not JSON"
    return f"not valid JSON: {error.msg[0].lower()}{error.msg[1:].removesuffix(' at')}"


def _refuse_deep_nesting(document: object) -> None:
    level: list[Any] = [document] if isinstance(document, list | dict) else []
    for _ in range(MOST_LEVELS):
        level = [
            child
            for parent in level
            for child in (parent.values() if isinstance(parent, dict) else parent)
            if isinstance(child, (list, dict))
        ]
    if level:
        raise InputError(_TOO_DEEP)
