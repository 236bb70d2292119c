"""A certificate's claims, and its hints."""

import math
from fractions import Fraction
from typing import Any, NamedTuple

from .instance import Instance
from .limits import MOST_BLOCK_TICKS
from .schedule import Slot
from .values import Exact, exact, name_of, parse_json, require, typed

FORMAT = 1
MOST_CERTIFICATE_BYTES = 2**25
DEFAULT_WIDTH = 10_000


class Hints(NamedTuple):
    """How to prove one block. Any values are safe.

    `rounds` holds a cell's length in ticks and each flight's multiplier in units. `width` is the
    most labels in a layer. With a `fineness` of 0 the programme spaces only neighbours. Otherwise
    it spaces all pairs, and a label's starts span 1/fineness of their distance from the schedule's.
    """

    flights: list[str]
    rounds: list[tuple[int, list[Fraction]]]
    width: int
    fineness: int


def read_hints(instance: Instance, entry: Any) -> Hints:
    """Return the hints in one of a certificate's blocks."""
    names = typed(typed(entry, dict, "a block").get("flights"), list, "a block's flights")
    rounds = []
    for one in typed(entry.get("rounds", []), list, "rounds"):
        values = typed(typed(one, dict, "a round").get("multipliers"), list, "multipliers")
        require(len(values) == len(names), "a round must have one multiplier for each flight")
        multipliers = [exact(value, "a multiplier") / instance.unit for value in values]
        cell = math.floor(exact(one.get("cell"), "a cell") / instance.tick + Fraction(1, 100))
        rounds.append((max(1, min(cell, MOST_BLOCK_TICKS)), multipliers))
    width = int(exact(entry.get("width", DEFAULT_WIDTH), "a width", least=0))
    fineness = int(min(exact(entry.get("fineness", 0), "a fineness", least=0), MOST_BLOCK_TICKS))
    return Hints([name_of(name) for name in names], rounds, width, fineness)


class Certificate(NamedTuple):
    """The claims, and the hints for each block."""

    cost: Exact
    bound: Exact
    slots: list[Slot]
    blocks: list[Hints]


def read_certificate(instance: Instance, text: str) -> Certificate:
    """Return the certificate in a JSON text. One without blocks is taken as a single block."""
    document = parse_json(text)
    number = typed(document.get("format"), int, "format")
    require(number == FORMAT, f"this verifier reads format {FORMAT}, not {number}")
    entries = typed(document.get("schedule"), list, "schedule")
    slots = [_slot(typed(entry, dict, "a slot")) for entry in entries]
    blocks = typed(document.get("blocks", [{"flights": list(instance.flights)}]), list, "blocks")
    cost, bound = (exact(document.get(claim), claim) for claim in ("cost", "bound"))
    return Certificate(cost, bound, slots, [read_hints(instance, block) for block in blocks])


def _slot(entry: dict[str, Any]) -> Slot:
    runway = typed(exact(entry.get("runway"), "a runway"), int, "a runway")
    start = float(exact(entry.get("start"), "a start"))
    require(abs(start) <= 1e15, "a start is past the limit of 1e15")
    return name_of(entry.get("id")), runway, start
