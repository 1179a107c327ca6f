"""The account of a file's rows and columns: each is used, set aside for a known reason, or reported."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from heapq import nsmallest

from auditor.case.inputs import ColumnUse, Fate, RowUse

_ROWS_NAMED = 5


class Account:
    """A row counts under the first fate that it is given, and one that is given none was used."""

    def __init__(self) -> None:
        # All the rows of a table's file. It stays None for a file that has no rows, such as XML or a PDF.
        self.total: int | None = None
        self._counts = Counter[tuple[Fate, str]]()
        self._first = defaultdict[tuple[Fate, str], list[int]](list)
        self._settled: set[int] = set()
        self._columns: dict[ColumnUse, None] = {}

    def rows(self, fate: Fate, reason: str, numbers: Iterable[int]) -> None:
        new = set(numbers) - self._settled
        self._settled.update(new)
        self._counts[fate, reason] += len(new)
        self._first[fate, reason] = nsmallest(_ROWS_NAMED, [*self._first[fate, reason], *new])

    def unnumbered(self, fate: Fate, reason: str, count: int) -> None:
        self._counts[fate, reason] += count

    def column(self, name: str, fate: Fate, reason: str) -> None:
        self._columns[ColumnUse(name, fate, reason)] = None

    def column_uses(self) -> tuple[ColumnUse, ...]:
        return tuple(self._columns)

    def row_uses(self, read: int) -> tuple[RowUse, ...]:
        """`read` is the count of entries that were used, for a file with no rows."""
        used = RowUse("used", "", read if self.total is None else self.total - self._counts.total())
        others = (RowUse(*key, count, tuple(self._first[key])) for key, count in self._counts.items())
        return tuple(use for use in (used, *others) if use.rows > 0)
