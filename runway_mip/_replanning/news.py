"""What the planner hears, and when."""

import random
from dataclasses import replace
from typing import NamedTuple

from runway_mip._problem.errors import InputError, shown
from runway_mip._problem.flight import Flight
from runway_mip._problem.instance import Instance


class News(NamedTuple):
    """A flight as it is known from that time on."""

    time: float
    flight: Flight


def appearances(instance: Instance, notice: float | None) -> list[News]:
    """Return when each flight appears, in file order."""

    def appears(flight: Flight) -> float:
        if flight.appears is not None:
            return flight.appears
        if notice is None:
            raise InputError(
                f"flight {shown(flight.id)} does not say when it appears: give --notice "
                "(notice in Python), the time by which it appears before its release"
            )
        return flight.release - notice

    return [News(appears(flight), flight) for flight in instance.flights]


def corrections(appeared: list[News], freeze: float, noise: float, draw: str) -> list[News]:
    """Return each flight with its true release, at the last moment before it could be frozen.

    The error is normal, but makes no flight ready before it appears. The same `draw` gives the
    same errors.
    """
    generator = random.Random(draw)
    corrected = []
    for appears, flight in appeared:
        release = max(flight.release + generator.gauss(0.0, noise), min(appears, flight.release))
        known = max(appears, min(release, flight.release) - freeze)
        corrected.append(News(known, replace(flight, release=release)))
    return corrected
