"""Checks and prices a certificate's schedule."""

from collections import Counter

from .instance import Instance
from .limits import Pulse
from .values import Exact

# A flight's id, its runway, and its start in ticks.
Slot = tuple[str, int, Exact]


class RejectedError(Exception):
    """A claim of the certificate is false."""


def schedule_costs(instance: Instance, slots: list[Slot], pulse: Pulse) -> dict[str, Exact]:
    """Return each flight's cost in units, if the schedule keeps every rule exactly."""
    flights, listed = instance.flights, Counter(name for name, _, _ in slots)
    for name in [*flights, *listed]:
        if name not in flights:
            raise RejectedError(f"the instance has no flight {name!r}")
        if listed[name] != 1:
            raise RejectedError(f"the schedule lists flight {name!r} {listed[name]} times")
    slots = sorted(slots, key=lambda slot: slot[1:])
    longest = instance.longest_spacing(list(flights.values()))
    for place, (name, runway, start) in enumerate(slots):
        pulse()
        if not 1 <= runway <= instance.runways:
            raise RejectedError(f"there is no runway {runway} for flight {name!r} (see --runways)")
        if not flights[name].release <= start <= flights[name].latest:
            raise RejectedError(f"flight {name!r} breaks its release or its deadline")
        for other, its_runway, its_start in map(slots.__getitem__, range(place + 1, len(slots))):
            if its_runway != runway or its_start - start >= longest:
                break
            leads = its_start - start >= instance.spacing(flights[name], flights[other])
            if not leads and start - its_start < instance.spacing(flights[other], flights[name]):
                raise RejectedError(f"flights {name!r} and {other!r} are too close together")
    return {name: flights[name].cost(start) for name, _, start in slots}
