"""`runway-mip verify`, and the option `--certificate` of `solve`."""

from __future__ import annotations

import argparse
import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from runway_mip._cli.options import add_instance_arguments, input_paths, named_instance
from runway_mip._files.reading import instance_path
from runway_mip._files.text.json_text import json_text
from runway_mip._files.text.messages import located, printable, warn
from runway_mip._files.text.output import ensure_writable, write_text
from runway_mip._problem.errors import InputError
from runway_mip._problem.instance import Instance
from runway_mip._problem.tolerances import OPTIMAL_GAP
from runway_mip._solving.result import Result

if TYPE_CHECKING:
    from runway_mip import _verifier as verifier

# The verifier is slower than the solver, so a short solve's limit is too short for its proof.
_LEAST_WRITING_SECONDS = 10.0


def add_parser(subparsers: Any) -> None:
    """Add the command and its options."""
    summary = "check a certificate's schedule and bound, without trusting the solver"
    parser = subparsers.add_parser(
        "verify",
        help=summary,
        description=summary,
        usage="%(prog)s INSTANCE CERTIFICATE [options]",
    )
    add_instance_arguments(parser)
    add = parser.add_argument
    add("certificate", metavar="CERTIFICATE", help="what solve --certificate wrote")
    add("--time-limit", type=float, default=float("inf"), metavar="SECONDS", help="default: none")
    add("--json", action="store_true", help="print one JSON object and nothing else")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Return 1 unless the verifier has shown the certificate's claims."""
    from runway_mip import _verifier as verifier

    try:
        return verifier.report(_exact_instance(args), args.certificate, args.time_limit, args.json)
    except verifier.BadInputError as error:
        raise InputError(str(error)) from None


def prepare_certificate(args: argparse.Namespace, instance: Instance) -> None:
    """Before solving, refuse a certificate that could not be written."""
    if args.certificate is None:
        return
    from runway_mip._certificates.coverage import exact_instance

    if getattr(args, "replan", None):
        raise InputError("certificates do not cover re-planning (--replan)")
    ensure_writable(args.certificate, [*input_paths(args), *filter(None, [args.initial])])
    for other in filter(None, (args.output, args.plot)):
        if Path(other).resolve() == Path(args.certificate).resolve():
            raise InputError(f"{printable(other)}: the certificate needs a file of its own")
    with located(args.instance):
        exact_instance(instance)


def save_certificate(
    args: argparse.Namespace, instance: Instance, result: Result, *, is_interrupted: bool = False
) -> None:
    """Write the certificate if one was asked for, and say if it shows less than the solver did."""
    if args.certificate is None:
        return
    if result.schedule is None or is_interrupted:
        cause = "the solve was interrupted" if is_interrupted else "there is no schedule"
        warn(args.certificate, f"not written, since {cause}")
        return
    from runway_mip._certificates.writer import ContradictionError, Writer

    with suppress(OSError):  # A closed pipe must not lose the certificate.
        sys.stdout.flush()
    try:
        writer = Writer(instance, result.schedule, result.bound)
    except ContradictionError as error:
        warn(args.certificate, f"not written, since it would contradict the result: {error}")
        return
    try:
        writer.find_hints(result._parts, max(args.time_limit, _LEAST_WRITING_SECONDS))
    finally:  # After Ctrl-C, what has been shown so far is still worth having.
        certificate = writer.certificate()
        write_text(args.certificate, json_text(certificate))
    if certificate["bound"] < (result.bound or 0.0) * (1 - OPTIMAL_GAP):
        bounds = f"a bound of {certificate['bound']:,.10g}, not the solver's {result.bound:,.10g}"
        advice = ": a longer --time-limit may raise it" if writer.ran_out_of_time else ""
        warn(args.certificate, f"it shows {bounds}{advice}")


def _exact_instance(args: argparse.Namespace) -> verifier.Instance:
    """Let the verifier read the file itself, unless it needs our readers or an option alters it."""
    from runway_mip import _verifier as verifier
    from runway_mip._certificates.coverage import exact_instance

    plain = argparse.ArgumentParser()
    add_instance_arguments(plain)
    defaults = vars(plain.parse_args(["INSTANCE"]))
    given = {name for name, value in defaults.items() if getattr(args, name) != value}
    if given <= {"instance", "runways"}:
        try:
            text = verifier.read_text(instance_path(args.instance), verifier.MOST_INSTANCE_BYTES)
            return verifier.read_instance(text, args.runways)
        except verifier.BadInputError:
            pass  # Our readers know more formats, and word their errors better.
    instance = named_instance(args)
    with located(args.instance):
        exact = exact_instance(instance)
    warn(args.instance, "read by runway-mip and not by the verifier; convert shows what was read")
    return exact
