"""A small matcher, which stands in where durable-rules cannot be imported."""

import threading
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from auditor.engine.matching.patterns import Match, Pattern

# A fact's id and key.
_Held = tuple[int, int]


class PlainNetwork:
    """Joins each new fact with those that it holds, by an index on kind and key."""

    def __init__(self, rules: Sequence[Sequence[Pattern]]) -> None:
        self._rules = rules
        self._premises: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for number, patterns in enumerate(rules):
            for at, pattern in enumerate(patterns):
                self._premises[pattern.kind].append((number, at))
        self._held: dict[tuple[int, int | None], list[_Held]] = defaultdict(list)
        self._lock = threading.Lock()

    @contextmanager
    def session(self) -> Iterator[None]:
        with self._lock:
            try:
                yield
            finally:
                self._held.clear()

    def add(self, fact: int, kind: int, key: int) -> list[Match]:
        new = fact, key
        matches = [
            Match(number, tuple(each for each, _ in chosen))
            for number, at in self._premises.get(kind, ())
            for chosen in self._completed(self._rules[number], at, new)
        ]
        self._held[kind, None].append(new)
        self._held[kind, key].append(new)
        return matches

    def _completed(self, patterns: Sequence[Pattern], place: int, new: _Held) -> list[tuple[_Held, ...]]:
        """Every choice of facts for a rule's premises that has the new fact at `place`."""
        choices: list[tuple[_Held, ...]] = [()]
        for at, pattern in enumerate(patterns):
            longer = []
            for chosen in choices:
                key = pattern.key if pattern.same_key_as is None else chosen[pattern.same_key_as][1]
                if at == place:
                    longer += [(*chosen, new)] if key in (None, new[1]) else []
                    continue
                if key is None and patterns[place].same_key_as == at:
                    key = new[1]
                longer += [(*chosen, each) for each in self._held.get((pattern.kind, key), ())]
            choices = longer
        return choices
