"""`--extend` and `--horizon`, which `solve` and `export` share."""

import argparse
import pkgutil
import runpy
import sys
import traceback
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from runway_mip._open.api import build_model
from runway_mip._problem.errors import InputError, shown
from runway_mip._problem.instance import Instance


def add_extension_options(group: argparse._ActionsContainer) -> None:
    """Add what `extended_model` reads."""
    group.add_argument(
        "--extend",
        action="append",
        default=[],
        metavar="MODULE:FUNCTION",
        help="call function(model, instance) to add rows to the open model",
    )
    group.add_argument("--horizon", metavar="T", help="the open model's latest start")


def asks_for_the_open_model(args: argparse.Namespace) -> bool:
    """Return whether either option is given."""
    return bool(args.extend) or args.horizon is not None


def extended_model(args: argparse.Namespace, instance: Instance) -> Any:
    """Return the open model, as the user's functions have changed it."""
    model = build_model(instance, args.horizon)
    for name in args.extend:
        module, _, function = name.rpartition(":")
        if not module or not function:
            raise InputError(f"--extend takes MODULE:FUNCTION, not {shown(name)}")
        sys.path.insert(0, folder := str(Path.cwd()))
        try:
            # Standard output belongs to the result.
            with redirect_stdout(sys.stderr):
                returned = _function(module, function)(model, instance)
        except Exception as error:
            raise InputError(f"--extend {name}: {_cause(error)}") from None
        finally:
            sys.path.remove(folder)
        if returned is not None and returned is not model:
            raise InputError(f"--extend {name}: it must change the model, and return nothing else")
    return model


def _function(module: str, function: str) -> Any:
    if not module.endswith(".py"):
        return pkgutil.resolve_name(f"{module}:{function}")
    if function not in (names := runpy.run_path(module)):
        raise InputError(f"the file has no function {shown(function)}")
    return names[function]


def _cause(error: Exception) -> str:
    """Return the error in one line, with the last place in the user's own files."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [
        frame
        for frame in frames[1:]
        if not frame.filename.startswith(("<", sys.prefix, sys.base_prefix, __file__))
    ]
    place = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
    return f"{type(error).__name__}: {' '.join(str(error).split())[:300]}{place}"
