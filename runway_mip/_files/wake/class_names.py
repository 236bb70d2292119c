"""Finds the class of a separation table that a word or an aircraft type stands for."""

from collections.abc import Callable, Collection
from dataclasses import replace

from runway_mip._files.text.words import plain
from runway_mip._files.wake.aircraft import Aircraft
from runway_mip._files.wake.cwt import CATEGORIES
from runway_mip._problem.flight import OPERATIONS
from runway_mip._problem.layout import Between, Layout
from runway_mip._problem.separation import Separation

ICAO_LETTERS = ("j", "h", "m", "l")
_FAA_WORDS = ("super", "heavy", "large", "small")
_SCHEMES = (_FAA_WORDS, ("super", "heavy", "medium", "light"), ICAO_LETTERS)
_RANKS = {word: rank for scheme in _SCHEMES for rank, word in enumerate(scheme)}
_PREFIXES = {"landing": "arr", "takeoff": "dep"}


class ClassNames:
    """A table's classes, such as ``H`` or ``arr_heavy``, and the scheme that they follow."""

    def __init__(self, classes: Collection[str]) -> None:
        self._classes = {plain(name): name for name in classes}
        words = {_split(name)[1] for name in classes}
        self._scheme = next((scheme for scheme in _SCHEMES if words <= set(scheme)), None)
        # Europe's six categories are lettered too, but otherwise: they end at F.
        self.is_cwt = words <= set(CATEGORIES.lower()) and not words.isdisjoint("gi")

    def of_word(self, name: str, operation: str | None) -> str | None:
        """Return the class that has this name, in this scheme's words or in another's."""
        prefix, word = _split(name)
        prefix = prefix or _PREFIXES.get(operation or "", "")
        if self._scheme and word in _RANKS:
            word = self._scheme[_RANKS[word]]
        elif self.is_cwt and is_super(word):
            word = "a"
        return self._classes.get(prefix + word) or self._classes.get(word)

    def word_for(self, aircraft: Aircraft) -> str:
        """Return what the table's scheme calls a type, or else the type's own class."""
        if self.is_cwt:
            return aircraft.cwt or aircraft.own
        if self._scheme == _FAA_WORDS:
            return aircraft.faa_weight or aircraft.own or aircraft.icao_class
        return (self._scheme and aircraft.icao_class) or aircraft.own

    def meant_by(self, name: str) -> list[str]:
        """Return the classes that a layout means by a name, or else the name itself."""
        if name in OPERATIONS or name in self._classes.values():
            return [name]
        found = (self.of_word(name, operation) for operation in OPERATIONS)
        return list(dict.fromkeys(filter(None, found))) or [name]


def is_wake_class(name: str) -> bool:
    """Say whether a name is that of a class in one of the usual schemes."""
    word = _split(name)[1]
    return word in _RANKS or word in list(CATEGORIES.lower())


def is_super(name: str) -> bool:
    """Say whether a class is that of the A380."""
    return _RANKS.get(_split(name)[1]) == 0


def as_heavy(name: str) -> str:
    """Return the heavy class of the same operation."""
    return _split(name)[0] + "heavy"


def in_classes_of(layout: Layout, separation: Separation) -> Layout:
    """Return the layout in a table's names, so that ``heavy`` still holds for ``arr_heavy``."""
    return reworded(layout, ClassNames(separation).meant_by) if separation else layout


def reworded(layout: Layout, meant_by: Callable[[str], list[str]]) -> Layout:
    """Return the layout with each operation or class replaced by those that it means."""
    runways = tuple(
        runway
        if runway.serves is None
        else replace(runway, serves=tuple(new for old in runway.serves for new in meant_by(old)))
        for runway in layout.runways
    )
    return Layout(runways, tuple(_between_in(rule, meant_by) for rule in layout.between))


def _between_in(rule: Between, meant_by: Callable[[str], list[str]]) -> Between:
    if isinstance(rule.separation, float | int):
        return rule

    def renamed(keys: Collection[str]) -> dict[str, str]:
        # A class under its own name comes before a word that covers it.
        return {new: new if new in keys else old for old in keys for new in meant_by(old)}

    rows = {new: rule.separation[old] for new, old in renamed(rule.separation).items()}
    table = {
        leader: {new: row[old] for new, old in renamed(row).items()} for leader, row in rows.items()
    }
    return replace(rule, separation=table)


def _split(name: str) -> tuple[str, str]:
    """Return the operation's prefix, if there is one, and the rest."""
    word = plain(name)
    return (word[:3], word[3:]) if word[:3] in _PREFIXES.values() and word[3:] else ("", word)
