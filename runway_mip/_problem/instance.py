"""A whole scheduling problem."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Literal

from runway_mip._problem.clock import Clock
from runway_mip._problem.curves import THESIS_CURVE, CostShape, Curve, as_curve, price
from runway_mip._problem.errors import InputError, as_count, as_number, as_text, shown
from runway_mip._problem.flight import Flight, deviation, queue_time
from runway_mip._problem.layout import MOST_RUNWAYS, Layout, refuse_misfit
from runway_mip._problem.objectives import Objective, as_objective
from runway_mip._problem.precedences import refuse_bad_precedences
from runway_mip._problem.rules import Rules
from runway_mip._problem.separation import Separation, as_separation
from runway_mip._problem.tolerances import rounding

MOST_FLIGHTS = 50_000


@dataclass(frozen=True)
class Instance:
    """Flights, runways, costs and rules. Make a variant with ``dataclasses.replace``.

    Parameters
    ----------
    flights
        In file order, which breaks ties in the queue.
    name
        For reports only.
    time_unit
        ``"min"`` or ``"s"``.
    runways
        How many runways there are. Without a layout they are identical and independent.
    cost_shape
        ``"convex"`` or ``"banded"``.
    early, late
        The curves of flights that have none of their own.
    separation
        ``{leader class: {follower class: time}}``, from start to start.
    rules
        Equity, limits on reordering, and precedences.
    clock
        Set by the readers when times were written as clock times or dates.
    layout
        Named runways, which need not be alike. It sets ``runways``.
    freeze
        For a replay: how long before its start a flight can no longer be moved.
    objective
        What to minimise: ``"cost"``, ``"makespan"`` or ``"max-delay"``.
    row_ids
        Set by the readers when the ids hold row numbers, which name other flights in another list.
    """

    flights: tuple[Flight, ...]
    _: KW_ONLY
    name: str = ""
    time_unit: Literal["min", "s"] = "min"
    runways: int = 1
    cost_shape: CostShape = "convex"
    early: Curve = THESIS_CURVE
    late: Curve = THESIS_CURVE
    separation: Separation = field(default_factory=dict, hash=False)
    rules: Rules = field(default_factory=Rules)
    clock: Clock | None = None
    layout: Layout | None = None
    freeze: float | None = None
    objective: Objective = "cost"
    row_ids: bool = field(default=False, compare=False)

    def __post_init__(self) -> None:
        if self.name != "":
            as_text(self.name, "name")
        if self.time_unit not in ("min", "s"):
            raise InputError(f"time_unit must be min or s, not {shown(self.time_unit)}")
        if self.cost_shape not in ("convex", "banded"):
            raise InputError(f"cost_shape must be convex or banded, not {shown(self.cost_shape)}")
        as_objective(self.objective)
        if not isinstance(self.rules, Rules):
            raise InputError(f"rules must be Rules, not {shown(self.rules)}")
        if not isinstance(self.row_ids, bool):
            raise InputError(f"row_ids must be true or false, not {shown(self.row_ids)}")
        parsed = {
            "flights": _as_flights(self.flights),
            "runways": _runway_count(self),
            "early": as_curve(self.early, "early"),
            "late": as_curve(self.late, "late"),
            "separation": as_separation(self.separation),
        }
        if self.freeze is not None:
            parsed["freeze"] = as_number(self.freeze, "freeze", least=0)
        for name, value in parsed.items():
            object.__setattr__(self, name, value)
        _refuse_missing_separations(self)
        refuse_misfit(self.layout, self.flights, self.separation)
        _refuse_unbounded_fairness(self)
        refuse_bad_precedences(self.flights, self.rules)

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {len(self.flights)} flights, {self.runways} runway(s)>"


def spacing(instance: Instance, leader: Flight, follower: Flight) -> float:
    """Return the least time from the leader's start to the follower's on one runway."""
    if not instance.separation or leader.flight_class is None or follower.flight_class is None:
        return leader.duration
    return max(leader.duration, instance.separation[leader.flight_class][follower.flight_class])


def flight_cost(instance: Instance, flight: Flight, finish: float) -> float:
    """Return what it costs for the flight to finish then, before any scaling for equity."""
    is_early = finish < flight.window[0]
    curve = (flight.early or instance.early) if is_early else (flight.late or instance.late)
    return price(curve, instance.cost_shape, deviation(flight, finish), rounding(finish))


def queue_order(instance: Instance) -> list[int]:
    """Return the flights' positions in first-come order, ties in file order."""
    return sorted(range(len(instance.flights)), key=lambda i: queue_time(instance.flights[i]))


def with_runways(instance: Instance, runways: int) -> Instance:
    """Return the instance on so many identical runways. A layout refuses any other count."""
    if instance.layout is not None and runways != instance.runways:
        raise _against_layout(runways, instance.layout)
    return replace(instance, runways=runways)


def _runway_count(instance: Instance) -> int:
    count = as_count(instance.runways, "runways", least=1, most=MOST_RUNWAYS)
    if instance.layout is None:
        return count
    if not isinstance(instance.layout, Layout):
        raise InputError(f"layout must be a Layout, not {shown(instance.layout)}")
    if count not in (1, len(instance.layout.runways)):
        raise _against_layout(count, instance.layout)
    return len(instance.layout.runways)


def _against_layout(runways: int, layout: Layout) -> InputError:
    return InputError(
        f"runways cannot be {shown(runways)}, since the layout has {len(layout.runways)}: "
        "leave the number out, or give another layout"
    )


def _as_flights(value: object) -> tuple[Flight, ...]:
    if not isinstance(value, Iterable):
        raise InputError(f"flights must be a list of Flights, not {shown(value)}")
    flights: dict[str, Flight] = {}
    for flight in value:
        if not isinstance(flight, Flight):
            raise InputError(f"flights must be Flights, not {shown(flight)}")
        if flight.id in flights:
            raise InputError(f"flight {shown(flight.id)}: the id is repeated")
        if len(flights) == MOST_FLIGHTS:
            raise InputError(f"there are more flights than the limit of {MOST_FLIGHTS:,}")
        flights[flight.id] = flight
    return tuple(flights.values())


def _refuse_missing_separations(instance: Instance) -> None:
    """Raise rather than read a missing separation as none, which would be unsafe and silent."""
    if not instance.separation:
        return
    first_of_class: dict[str, Flight] = {}
    shared_classes = set()
    for flight in instance.flights:
        if flight.flight_class is None or flight.flight_class not in instance.separation:
            has = f"class {shown(flight.flight_class)}" if flight.flight_class else "no class"
            known = ", ".join(map(shown, list(instance.separation)[:12]))
            raise InputError(
                f"flight {shown(flight.id)} has {has}, but the separation table has only {known}"
            )
        if first_of_class.setdefault(flight.flight_class, flight) is not flight:
            shared_classes.add(flight.flight_class)
    for leader in first_of_class:
        for follower, flight in first_of_class.items():
            needed = leader != follower or leader in shared_classes
            if needed and follower not in instance.separation[leader]:
                raise InputError(
                    f"flight {shown(flight.id)}: the separation table has no time for its class "
                    f"{shown(follower)} behind {shown(leader)}"
                )


def _refuse_unbounded_fairness(instance: Instance) -> None:
    fair = instance.rules.fair
    if fair is None or fair.max_delay is not None:
        return
    for flight in instance.flights:
        if flight.deadline is None:
            raise InputError(
                f"flight {shown(flight.id)} has no deadline, so fair scaling needs a greatest "
                "delay to integrate its cost up to: give --max-delay (max_delay in JSON or Python)"
            )
