"""Verifies a runway-mip certificate: that a schedule is sound, and how little any other can cost.

    python -m verifier INSTANCE CERTIFICATE [--runways N] [--time-limit SECONDS] [--json]

This folder stands alone under any name, and needs only numpy. It exits 0 if it has shown the
certificate's claims, 1 if it has not, and 2 on bad input. In a bound, times are whole ticks and
costs whole units, so nothing is rounded by accident. Beyond its claims a certificate holds only
hints, and what is shown is true whatever they are. The lemmas are numbered as in
docs/certificates.md, which proves them.
"""

from .certificate import FORMAT, MOST_CERTIFICATE_BYTES, read_certificate, read_hints
from .command import report
from .instance import MOST_INSTANCE_BYTES, Flight, Instance, read_instance
from .limits import MOST_BLOCK_FLIGHTS
from .programme import prove_block
from .proof import Proof
from .schedule import RejectedError, Slot, schedule_costs
from .values import BadInputError, Exact, float_below, parse_json, read_text
from .verdict import verify

__all__ = [
    "FORMAT",
    "MOST_BLOCK_FLIGHTS",
    "MOST_CERTIFICATE_BYTES",
    "MOST_INSTANCE_BYTES",
    "BadInputError",
    "Exact",
    "Flight",
    "Instance",
    "Proof",
    "RejectedError",
    "Slot",
    "float_below",
    "parse_json",
    "prove_block",
    "read_certificate",
    "read_hints",
    "read_instance",
    "read_text",
    "report",
    "schedule_costs",
    "verify",
]
