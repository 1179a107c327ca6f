"""The matcher that this machine has."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

from auditor.engine.matching.patterns import Network, Pattern
from auditor.engine.matching.plain import PlainNetwork


class Matcher(NamedTuple):
    name: str
    compile: Callable[[Sequence[Sequence[Pattern]]], Network]


@cache
def matcher() -> Matcher:
    """durable-rules has no wheel for Windows, and needs a compiler there."""
    try:
        from auditor.engine.matching.rete import ReteNetwork
    except ImportError:
        return Matcher("built-in, since durable-rules could not be imported", PlainNetwork)
    return Matcher("durable-rules", ReteNetwork)
