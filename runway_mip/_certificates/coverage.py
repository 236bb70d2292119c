"""Hands an instance to the verifier, or says what certificates do not cover."""

import json

from runway_mip import _verifier as verifier
from runway_mip._files.formats.instance_json import instance_to_json
from runway_mip._problem.errors import InputError
from runway_mip._problem.instance import Instance

# A start is stored as a double, which must tell one tick from the next.
_MOST_TICKS = 2**51


def exact_instance(instance: Instance) -> verifier.Instance:
    """Return the instance as the verifier reads it from the file that `convert` writes."""
    rules = instance.rules
    uncovered = {
        f"the objective {instance.objective}": instance.objective != "cost",
        "runway layouts": instance.layout is not None,
        "fair scaling (--fair)": rules.fair is not None,
        "a shift limit (--max-shift)": rules.max_shift is not None,
        "precedences": bool(rules.precedences),
        "the window order (--window-order)": rules.window_order,
    }
    if names := [name for name, is_used in uncovered.items() if is_used]:
        raise InputError(f"certificates do not cover {', or '.join(names)}")
    try:
        exact = verifier.read_instance(json.dumps(instance_to_json(instance)))
    except verifier.BadInputError as error:
        raise InputError(str(error)) from None
    if any(abs(flight.ideal) > _MOST_TICKS for flight in exact.flights.values()):
        raise InputError(
            f"certificates do not cover a tick as fine as {float(exact.tick):g} at times this "
            "large: round the times, or count them from a later origin"
        )
    return exact
