"""What a matcher is given, and what it answers."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import NamedTuple, Protocol


class EngineError(RuntimeError):
    """A fault in the rules or the engine, never in the user's input."""


class Pattern(NamedTuple):
    """A premise: a fact of `kind` (1 or more), with this `key` or the key of the premise numbered `same_key_as`."""

    kind: int
    key: int | None = None
    same_key_as: int | None = None


class Match(NamedTuple):
    """A rule by its position, and a fact id for each of its premises."""

    rule: int
    facts: tuple[int, ...]


class Network(Protocol):
    """A compiled set of rules, each a sequence of patterns."""

    def session(self) -> AbstractContextManager[object]:
        """An empty working memory, for one caller at a time."""

    def add(self, fact: int, kind: int, key: int) -> Sequence[Match]:
        """Asserts one fact, and returns the matches that it completes."""
