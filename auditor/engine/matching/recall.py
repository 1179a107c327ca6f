"""Keeps a network's answers, since most months assert the same kinds of fact in the same order."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import TypeAlias

from auditor.engine.matching.patterns import Match, Network

# About 3 MB. Past this, the next session starts again from nothing.
MOST_ANSWERS = 6000

_Assertion: TypeAlias = tuple[int, int, int]
# What each assertion matched at one point of a session, and the answers that were given after it.
_Answers: TypeAlias = dict[_Assertion, tuple[Sequence[Match], "_Answers"]]


class RecallingNetwork:
    """Answers as `network` did in an earlier session, for as long as this session has asserted the same as that one.

    At the first assertion that differs, `network` is told all of the session's facts, and answers from there on.
    """

    def __init__(self, network: Network) -> None:
        self._network = network
        self._lock = threading.Lock()
        self._first: _Answers = {}
        self._count = 0

    @contextmanager
    def session(self) -> Iterator[None]:
        with self._lock, ExitStack() as self._open:
            if self._count > MOST_ANSWERS:
                self._first = {}
                self._count = 0
            self._next = self._first
            self._asserted: list[_Assertion] = []
            self._passed_on = 0
            yield

    def add(self, fact: int, kind: int, key: int) -> Sequence[Match]:
        assertion = (fact, kind, key)
        self._asserted.append(assertion)
        answer = self._next.get(assertion)
        if answer is None:
            answer = self._next[assertion] = (self._ask(), {})
            self._count += 1
        matches, self._next = answer
        return matches

    def _ask(self) -> list[Match]:
        """The matches of the latest assertion. A network takes only so many ids, so the facts are numbered anew."""
        if not self._passed_on:
            self._open.enter_context(self._network.session())
        asserted = self._asserted
        for _, kind, key in asserted[self._passed_on :]:
            self._passed_on += 1
            found = self._network.add(self._passed_on, kind, key)
        return [Match(rule, tuple([asserted[each - 1][0] for each in ids])) for rule, ids in found]
