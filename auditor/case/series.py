"""Values by clock hour, each with the row that it came from."""

from array import array
from bisect import bisect_left
from collections.abc import Sequence
from contextlib import suppress
from itertools import groupby

from auditor.core.clock import Hour, Month
from auditor.core.source import Source


class Series:
    """Whole millionths by hour. `hours` rise strictly; an hour that is absent has no value.

    `rows` and `file_numbers` (into `files`) run beside `hours`. Where several rows make up one hour, they name
    the first.
    """

    def __init__(
        self,
        hours: Sequence[Hour] = (),
        values: Sequence[int] = (),
        files: Sequence[str] = (),
        file_numbers: Sequence[int] = (),
        rows: Sequence[int] = (),
    ) -> None:
        self.hours = hours
        self.values = values
        self.files = files
        self.file_numbers = file_numbers
        self.rows = rows
        self._spans: dict[Month, slice] = {}

    def __len__(self) -> int:
        return len(self.hours)

    def compacted(self) -> "Series":
        """The same in a fifth of the memory."""
        hours, values, numbers, rows = map(_compact, (self.hours, self.values, self.file_numbers, self.rows))
        return Series(hours, values, self.files, numbers, rows)

    def _span(self, month: Month) -> slice:
        if month not in self._spans:
            start = bisect_left(self.hours, month.hours.start)
            self._spans[month] = slice(start, bisect_left(self.hours, month.hours.stop, start))
        return self._spans[month]

    def count(self, month: Month) -> int:
        span = self._span(month)
        return int(span.stop - span.start)

    def present(self, month: Month) -> tuple[Sequence[Hour], Sequence[int]]:
        """The month's hours that have a value, and those values."""
        span = self._span(month)
        return self.hours[span], self.values[span]

    def month(self, month: Month) -> list[int | None]:
        """One entry for each hour of the month, None where there is no value."""
        hours, values = self.present(month)
        if len(hours) == len(month.hours):
            return list(values)
        return list(map(dict(zip(hours, values, strict=True)).get, month.hours))

    def month_or_zero(self, month: Month) -> Sequence[int]:
        """One entry for each hour of the month, 0 where there is no value."""
        hours, values = self.present(month)
        if len(hours) == len(month.hours):
            return values
        first = month.hours.start
        each = [0] * len(month.hours)
        for hour, value in zip(hours, values, strict=True):
            each[hour - first] = value
        return each

    def by_file(self, month: Month) -> dict[str, Sequence[int]]:
        """The month's values, by the file that gave them."""
        span = self._span(month)
        values = self.values[span]
        if not values or len(self.files) == 1:
            return {self.files[0]: values} if values else {}
        found: dict[str, list[int]] = {}
        for number, block in groupby(range(len(values)), self.file_numbers[span].__getitem__):
            ats = list(block)
            found.setdefault(self.files[number], []).extend(values[ats[0] : ats[-1] + 1])
        return dict(found)

    def _position(self, hour: Hour) -> int | None:
        at = bisect_left(self.hours, hour)
        return at if at < len(self.hours) and self.hours[at] == hour else None

    def at(self, hour: Hour) -> int | None:
        at = self._position(hour)
        return None if at is None else self.values[at]

    def source(self, hour: Hour) -> Source | None:
        at = self._position(hour)
        return None if at is None else Source(self.files[self.file_numbers[at]], f"row {self.rows[at]}")

    def sources(self, month: Month) -> tuple[Source, ...]:
        """For each file, the first and last row among the month's values."""
        span = self._span(month)
        rows = self.rows[span]
        if len(self.files) == 1:
            return (_rows(self.files[0], rows),) if rows else ()
        numbers = self.file_numbers[span]
        by_file: dict[int, Sequence[int]] = {numbers[0]: rows} if rows else {}
        if len(distinct := set(numbers)) > 1:
            by_file = {n: [row for at, row in zip(numbers, rows, strict=True) if at == n] for n in distinct}
        return tuple(sorted(_rows(self.files[n], found) for n, found in by_file.items()))


def _compact(numbers: Sequence[int]) -> Sequence[int]:
    if not isinstance(numbers, range):
        for size in "biq":
            with suppress(OverflowError):
                return array(size, numbers)
    return numbers


def _rows(file: str, rows: Sequence[int]) -> Source:
    # Rows are nearly always in order, and sorting those is quicker than `min` and `max`.
    ordered = sorted((rows[0], rows[-1]) if isinstance(rows, range) else rows)
    first = ordered[0]
    last = ordered[-1]
    return Source(file, f"row {first}" if first == last else f"within rows {first}-{last}")
