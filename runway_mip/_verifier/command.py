"""The verifier's own command line."""

import argparse
import json
import math
import sys
from collections.abc import Sequence

from .certificate import MOST_CERTIFICATE_BYTES, read_certificate
from .instance import MOST_INSTANCE_BYTES, Instance, read_instance
from .values import BadInputError, float_below, read_text, require
from .verdict import verify


def report(instance: Instance, path: str, time_limit: float, as_json: bool) -> int:
    """Verify the certificate in a file, print the verdict, and return the exit code."""
    require(time_limit >= 0, "the time limit must be at least 0")
    try:
        certificate = read_certificate(instance, read_text(path, MOST_CERTIFICATE_BYTES))
    except BadInputError as error:
        raise BadInputError(f"{path}: {error}") from None
    verified, message, cost, bound = verify(instance, certificate, time_limit)
    document = {"verified": verified, "message": message, "cost": None, "bound": None, "gap": None}
    if cost is not None and bound is not None:
        gap = float((cost - bound) / (cost or 1))
        document |= {"cost": float(cost), "bound": float_below(bound), "gap": gap}
    print(json.dumps(document) if as_json else message)
    return 0 if verified else 1


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit code."""
    parser = argparse.ArgumentParser("verifier", description="Verify a runway-mip certificate.")
    add = parser.add_argument
    add("instance", metavar="INSTANCE", help="a JSON or OR-Library file")
    add("certificate", metavar="CERTIFICATE", help="what runway-mip solve --certificate wrote")
    add("--runways", type=int, metavar="N", help="default: the instance's own")
    add("--time-limit", type=float, default=math.inf, metavar="SECONDS", help="default: none")
    add("--json", action="store_true", help="print one JSON object and nothing else")
    args = parser.parse_args(arguments)
    place = f"{args.instance}: "
    try:
        instance = read_instance(read_text(args.instance, MOST_INSTANCE_BYTES), args.runways)
        place = ""
        return report(instance, args.certificate, args.time_limit, args.json)
    except BadInputError as error:
        print(f"{parser.prog}: {place}{error}", file=sys.stderr)
        return 2
