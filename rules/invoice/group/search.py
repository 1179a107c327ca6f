"""The searches that reconciling needs, each with a bound, so that its time grows only as the lines do."""

from collections import defaultdict, deque
from collections.abc import Callable, Container, Hashable, Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import islice
from typing import Generic, TypeVar

from auditor.core.money import ZERO

Thing = TypeVar("Thing")

# The most lines or amounts that are compared each with each.
FEW = 40
# Past this many partial sums, a subset that adds up is more likely chance than the bill's own grouping.
_MOST_SUMS = 512


def grouped(things: Iterable[Thing], key: Callable[[Thing], Hashable]) -> dict[Hashable, list[Thing]]:
    groups = defaultdict[Hashable, list[Thing]](list)
    for thing in things:
        groups[key(thing)].append(thing)
    return dict(groups)


class Index(Generic[Thing]):
    """Finds the first few things with a key that are still among the `unused`."""

    def __init__(self, unused: Container[Thing]) -> None:
        self._unused = unused
        self._queues = defaultdict[Hashable, deque[Thing]](deque)

    def add(self, thing: Thing, *keys: Hashable) -> None:
        for key in keys:
            self._queues[key].append(thing)

    def find(self, *keys: Hashable) -> Iterator[Thing]:
        for queue in filter(None, map(self._queues.get, keys)):
            while queue and queue[0] not in self._unused:
                queue.popleft()
            yield from (thing for thing in islice(queue, FEW) if thing in self._unused)


def adding_up(parts: Sequence[tuple[Thing, Decimal]], whole: Decimal, slack: Decimal = ZERO) -> list[Thing]:
    """All the parts if they add up to the whole, or else some that do, or else none."""
    if abs(sum((amount for _, amount in parts), ZERO) - whole) <= slack:
        return [thing for thing, _ in parts]
    sums: dict[Decimal, tuple[Thing, ...]] = {ZERO: ()}
    for thing, amount in parts[:FEW]:
        more = {partial + amount: (*things, thing) for partial, things in sums.items()}
        nearest = min(more, key=lambda partial: abs(partial - whole))
        if abs(nearest - whole) <= slack:
            return list(more[nearest])
        sums = more | sums
        if len(sums) > _MOST_SUMS:
            break
    return []
