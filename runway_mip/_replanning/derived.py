"""The ordinary instance whose optimum is the best step."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from runway_mip._problem.flight import OPERATIONS, Flight, queue_time
from runway_mip._problem.instance import Instance
from runway_mip._problem.layout import Layout, Runway
from runway_mip._problem.precedences import precedence_arcs
from runway_mip._problem.rules import Precedence, Rules
from runway_mip._problem.schedule import Slot
from runway_mip._replanning.costs import displaced_curves
from runway_mip._replanning.frozen import first_free_start, out_of_the_way

_FREE = ((0.0, 0.0),)


@dataclass(frozen=True, kw_only=True)
class Situation:
    """What one step starts from.

    Attributes
    ----------
    old, frozen
        By id: the old slots of the instance's flights, and those of them that must stay.
    weight
        Of displacement in the objective.
    factors
        By id, what each flight's costs are multiplied by. Pinning a flight or leaving one out would
        change the fair factors, so they are fixed beforehand.
    """

    instance: Instance
    old: Mapping[str, Slot]
    frozen: Mapping[str, Slot]
    now: float
    weight: float
    factors: Mapping[str, float]


def derive(situation: Situation) -> Instance:
    """Return the instance of the flights that may move, and of the frozen ones in their way.

    The frozen ones cost nothing. Fair factors and displacement are in the others' curves, and the
    window order is spelt out as precedences.
    """
    instance, frozen = situation.instance, situation.frozen
    gone = out_of_the_way(instance, frozen, first_free_start(instance, frozen, situation.now))
    present = [flight for flight in instance.flights if flight.id not in gone]
    pinned = {flight.id: frozen[flight.id] for flight in present if flight.id in frozen}
    layout = named_runways(instance) if pinned else instance.layout
    queued = {flight.id: queue_time(flight) for flight in present}
    if instance.rules.max_shift is None:
        # Only FIFO then reads the queue, and it must meet the frozen flights first.
        queued |= queued_before(min(queued.values(), default=0.0), pinned.values())
    flights = [
        _pinned(flight, pinned[flight.id], layout, queued[flight.id])
        if flight.id in pinned
        else _movable(flight, situation)
        for flight in present
    ]
    precedences = tuple(
        Precedence(instance.flights[before].id, instance.flights[after].id, gap)
        for (before, after), gap in precedence_arcs(instance.flights, instance.rules).items()
    )
    rules = Rules(max_shift=instance.rules.max_shift, precedences=precedences)
    return with_flights(instance, flights, rules, layout)


def named_runways(instance: Instance) -> Layout | None:
    """Return a layout by which flights can be held to their runways, unless there is only one."""
    if instance.layout is not None or instance.runways == 1:
        return instance.layout
    return Layout(tuple(Runway(str(number + 1)) for number in range(instance.runways)))


def runway_of(slot: Slot, layout: Layout | None) -> tuple[str] | None:
    """Return the `runways` of a flight that must keep the slot's."""
    return None if layout is None else (layout.runways[slot.runway - 1].name,)


def queued_before(time: float, slots: Iterable[Slot]) -> dict[str, float]:
    """Return queue times in the order of the slots' starts, all before those and before `time`."""
    starts = {slot.id: slot.start for slot in slots}
    lead = max([0.0, *(start - time for start in starts.values())]) + 1
    return {name: start - lead for name, start in starts.items()}


def with_flights(
    instance: Instance, flights: Iterable[Flight], rules: Rules, layout: Layout | None
) -> Instance:
    """Return the instance with other flights, and with nothing that names an absent one."""
    flights = tuple(flights)
    ids = {flight.id for flight in flights}
    classes = {flight.flight_class for flight in flights}
    precedences = tuple(rule for rule in rules.precedences if {rule.before, rule.after} <= ids)
    rows = ((name, row) for name, row in instance.separation.items() if name in classes)
    separation = {name: {k: v for k, v in row.items() if k in classes} for name, row in rows}
    if layout is not None:
        known = {*OPERATIONS, *classes}
        runways = tuple(
            replace(runway, serves=tuple(entry for entry in runway.serves if entry in known))
            if runway.serves
            else runway
            for runway in layout.runways
        )
        layout = replace(layout, runways=runways)
    rules = replace(rules, precedences=precedences)
    return replace(instance, flights=flights, separation=separation, rules=rules, layout=layout)


def _pinned(flight: Flight, slot: Slot, layout: Layout | None, queued: float) -> Flight:
    finish = slot.start + flight.duration
    return replace(
        flight,
        window=(finish, finish),
        release=slot.start,
        deadline=finish,
        early=_FREE,
        late=_FREE,
        queued=queued,
        runways=runway_of(slot, layout),
    )


def _movable(flight: Flight, situation: Situation) -> Flight:
    old, factor = situation.old.get(flight.id), situation.factors[flight.id]
    old_start = None if old is None else old.start
    early, late = displaced_curves(situation.instance, flight, old_start, situation.weight, factor)
    release = max(flight.release, situation.now)
    return replace(flight, release=release, early=early, late=late, queued=queue_time(flight))
