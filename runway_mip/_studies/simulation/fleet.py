"""The operations and classes of a simulated day, which must suit its runways."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from runway_mip._files.wake.class_names import ClassNames, in_classes_of
from runway_mip._files.wake.faa import faa_table
from runway_mip._problem.errors import InputError, as_number, shown
from runway_mip._problem.flight import OPERATIONS, Flight
from runway_mip._problem.layout import Layout, may_use
from runway_mip._problem.separation import Separation
from runway_mip._studies.simulation.distributions import as_shares, chooser, uniforms

WEIGHTS = ("small", "large", "heavy")
# The mix of Lieder and Stolletz, 2016.
USUAL_WEIGHTS = (1.0, 2.0, 2.0)

Operation = Literal["landing", "takeoff"]
# An operation and a class.
Kind = tuple[Operation, str | None]
_ClassShares = Mapping[str | None, float]


class Fleet(NamedTuple):
    """The shares of operations and of their classes, with a table and a layout to match."""

    operations: Mapping[Operation, float]
    classes: Mapping[Operation, _ClassShares]
    separation: Separation
    layout: Layout | None

    def draw(self, seed: int) -> Iterator[Kind]:
        """Yield operations with their classes, without end."""
        choose_class = {operation: chooser(shares) for operation, shares in self.classes.items()}
        operations = map(chooser(self.operations), uniforms(seed, "operations"))
        for operation, uniform in zip(operations, uniforms(seed, "weights"), strict=True):
            yield operation, choose_class[operation](uniform)


def fleet_for(
    layout: Layout | None, landing_share: float, weights: Sequence[float] | None, time_unit: str
) -> Fleet:
    """Return the fleet that was asked for, less what no runway serves.

    Without weights, it has the classes that the layout names: the FAA's, or else its own.
    """
    if not isinstance(layout, Layout | None):
        raise InputError(f"layout must be a Layout, not {shown(layout)}")
    landing_share = as_number(landing_share, "the share of landings", least=0, largest=1)
    named, faa = _classes_named(layout), faa_table(time_unit)
    in_faa_names = layout and in_classes_of(layout, faa)
    if weights is None and named and set(_classes_named(in_faa_names)) <= set(faa):
        weights = USUAL_WEIGHTS
    if weights is not None:
        layout = in_faa_names
    own: _ClassShares = dict.fromkeys(named, 1.0) if named else {None: 1.0}
    mix: dict[Operation, float] = {"landing": landing_share, "takeoff": 1 - landing_share}
    classes = {
        operation: _served(layout, operation, own if weights is None else _faa(operation, weights))
        for operation in mix
    }
    operations = {
        operation: share for operation, share in mix.items() if share and classes[operation]
    }
    if not operations:
        raise InputError("the layout serves none of the operations and classes that were asked for")
    if weights is not None:
        return Fleet(operations, classes, faa, layout)
    # Durations alone space a layout's own classes. The table makes known those that are not drawn.
    return Fleet(operations, classes, {name: dict.fromkeys(named, 0.0) for name in named}, layout)


def _classes_named(layout: Layout | None) -> list[str]:
    if layout is None:
        return []
    names = [name for runway in layout.runways for name in runway.serves or ()]
    for rule in layout.between:
        if isinstance(rule.separation, Mapping):
            names += [name for leader, row in rule.separation.items() for name in (leader, *row)]
    return [name for name in dict.fromkeys(names) if name not in OPERATIONS]


def _faa(operation: Operation, weights: Sequence[float]) -> _ClassShares:
    shares = as_shares(weights, "the shares of the weight classes")
    if len(shares) != len(WEIGHTS):
        raise InputError(f"the weight classes need three shares: {', '.join(WEIGHTS)}")
    names = ClassNames(faa_table("s"))
    return {names.of_word(w, operation): share for w, share in zip(WEIGHTS, shares, strict=True)}


def _served(layout: Layout | None, operation: Operation, shares: _ClassShares) -> _ClassShares:
    def has_runway(flight: Flight) -> bool:
        return layout is None or any(may_use(flight, runway) for runway in layout.runways)

    return {
        name: share
        for name, share in shares.items()
        if share and has_runway(_example(operation, name))
    }


def _example(operation: Operation, flight_class: str | None) -> Flight:
    return Flight("example", (0, 0), operation=operation, flight_class=flight_class)
