"""Puts a layout's words for operations and classes into an instance's own."""

from collections.abc import Collection

from runway_mip._files.text.words import operation_in, plain
from runway_mip._files.wake.aircraft import BUILT_IN
from runway_mip._files.wake.class_names import ClassNames, is_wake_class, reworded
from runway_mip._files.wake.separation import classes_between
from runway_mip._problem.errors import InputError, shown
from runway_mip._problem.flight import OPERATIONS
from runway_mip._problem.instance import Instance
from runway_mip._problem.layout import Layout


def in_words_of(instance: Instance, layout: Layout) -> Layout:
    """Return the layout with ``arrival`` as ``landing``, and its classes as the flights' are."""
    classes, table = _classes(instance), ClassNames(instance.separation)
    spellings = {plain(name): name for name in sorted(classes)}
    # Among lettered categories, A and D are two of those and no operations.
    is_lettered = not spellings.keys().isdisjoint("abcdefgi")

    def meant_by(word: str) -> list[str]:
        if word in OPERATIONS or word in classes:
            return [word]
        if (in_table := table.meant_by(word)) != [word]:
            return in_table
        operation = None if is_lettered and len(word) == 1 else operation_in(word)
        return [spellings.get(plain(word)) or operation or word]

    for rule in layout.between:
        if not isinstance(rule.separation, float | int):
            for words in (rule.separation, *rule.separation.values()):
                _refuse_twice([word for word in words if meant_by(word)[0] in OPERATIONS])
    return reworded(layout, meant_by)


def refuse_strange_words(instance: Instance, layout: Layout) -> None:
    """Raise rather than drop a separation, unless it is for a class that is merely absent."""
    classes = _classes(instance)
    for rule in layout.between:
        for word in classes_between(rule.separation):
            is_class = is_wake_class(word) or plain(word) in BUILT_IN
            is_absent = is_class and (len(word) > 1 or bool(classes))
            if word not in OPERATIONS and word not in classes and not is_absent:
                raise InputError(
                    f"the separation between {shown(rule.runways[0])} and {shown(rule.runways[1])} "
                    f"names {shown(word)}, which is no operation (landing, takeoff) and no known "
                    "class: correct it, or leave it out"
                )


def _classes(instance: Instance) -> set[str]:
    return {*instance.separation, *filter(None, (f.flight_class for f in instance.flights))}


def _refuse_twice(words: Collection[str]) -> None:
    first: dict[str | None, str] = {}
    for word in words:
        if (other := first.setdefault(operation_in(word), word)) != word:
            raise InputError(
                f"a separation names one operation as {shown(other)} and {shown(word)}"
            )
