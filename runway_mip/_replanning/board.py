"""The flights that a replay still has to carry, so that a step's work does not grow all day."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate

from runway_mip._problem.flight import Flight, queue_time
from runway_mip._problem.instance import Instance
from runway_mip._problem.rules import Precedence
from runway_mip._problem.schedule import Slot
from runway_mip._replanning.derived import with_flights
from runway_mip._replanning.frozen import out_of_the_way
from runway_mip._replanning.news import News


class Board:
    """Takes the news in order of time, and lets go of flights that can never matter again.

    It looks ahead only to keep a flight for longer, which changes no step's optimum.
    """

    def __init__(self, instance: Instance, news: Iterable[News]) -> None:
        self._instance = instance
        self._news = news = sorted(news, key=lambda item: item.time)
        self._heard = 0
        self._flights: dict[str, Flight] = {}
        self._position = {flight.id: place for place, flight in enumerate(instance.flights)}
        self._last_news = {flight.id: time for time, flight in news}
        self._precedences: dict[str, list[Precedence]] = defaultdict(list)
        for rule in instance.rules.precedences:
            self._precedences[rule.before].append(rule)
            self._precedences[rule.after].append(rule)
        self._first_queued = _least_from_each([queue_time(flight) for _, flight in news])
        self._first_close = _least_from_each([flight.window[1] for _, flight in news])
        self.moments = list(dict.fromkeys(item.time for item in news))

    def hear(self, now: float) -> Instance:
        """Take in the news up to now, and return the instance of the flights on the board."""
        while self._heard < len(self._news) and self._news[self._heard].time <= now:
            flight = self._news[self._heard].flight
            self._flights[flight.id] = flight
            self._heard += 1
        names = sorted(self._flights, key=self._position.__getitem__)
        precedences = dict.fromkeys(rule for name in names for rule in self._precedences[name])
        rules = replace(self._instance.rules, fair=None, precedences=tuple(precedences))
        flights = (self._flights[name] for name in names)
        return with_flights(self._instance, flights, rules, self._instance.layout)

    def is_settled(self, name: str, now: float) -> bool:
        """Return whether all the news of a flight came before this step, so that it may freeze."""
        return self._last_news[name] < now

    def let_go(self, instance: Instance, frozen: Mapping[str, Slot], now: float) -> None:
        """Drop the frozen flights that are out of the way, and tied to no news yet to come."""
        past = [f for f in instance.flights if f.id in frozen and frozen[f.id].start <= now]
        is_limited = instance.rules.max_shift is not None
        if is_limited and any(queue_time(f) >= self._first_queued[self._heard] for f in past):
            return
        kept = frozenset(flight.id for flight in past if self._awaits_news(flight, now))
        for name in out_of_the_way(instance, frozen, now, kept):
            del self._flights[name]

    def _awaits_news(self, flight: Flight, now: float) -> bool:
        if self._instance.rules.window_order and flight.window[0] > self._first_close[self._heard]:
            return True
        partners = (name for p in self._precedences[flight.id] for name in (p.before, p.after))
        return any(self._last_news[name] > now for name in partners)


def _least_from_each(values: Sequence[float]) -> list[float]:
    return list(accumulate(reversed(values), min, initial=math.inf))[::-1]
