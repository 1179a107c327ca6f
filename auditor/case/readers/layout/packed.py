"""Columns held by polars. They give the same answers as lists of text, and are quicker once its import has paid off."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, Any, TypeVar, cast, overload

from auditor.case.readers.spellings.zones import HOUR

if TYPE_CHECKING:
    import polars as pl

Item = TypeVar("Item")
Parse = Callable[[list[str]], Sequence[int] | None]

_MOST_BLOCKS = 20
_STAMPS_KEPT = 300_000
_STAMPS_AT_ONCE = 10_000
# A smaller file is quicker as lists. The import costs about as much as splitting the second figure's worth of text.
SMALLEST = 100_000
PAYS_OFF = 4_000_000
_characters_split = 0


def expect_many_files() -> None:
    """For a process that has several cases to read, in which the import is sure to pay off."""
    global _characters_split
    _characters_split = PAYS_OFF


def worth_packing(characters: int) -> bool:
    global _characters_split
    if characters < SMALLEST:
        return False
    _characters_split += characters
    return _characters_split > PAYS_OFF


def distinct(cells: Sequence[str]) -> set[str]:
    return set(cells.series.unique().to_list() if isinstance(cells, Packed) else cells)


class PackedColumn(Sequence[Item]):
    """Whatever has no method of its own for these sees them as a list."""

    def __init__(self, series: "pl.Series") -> None:
        self.series = series
        self._fetched = 0

    @cached_property
    def _list(self) -> list[Item]:
        return self.series.to_list()

    def __len__(self) -> int:
        return len(self.series)

    def __iter__(self) -> Iterator[Item]:
        return iter(self._list)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and self._list == list(other)

    @overload
    def __getitem__(self, at: int) -> Item: ...
    @overload
    def __getitem__(self, at: slice) -> Sequence[Item]: ...
    def __getitem__(self, at: int | slice) -> Any:
        if isinstance(at, slice):
            return self._part(self.series[at])
        # One cell is fetched alone; after many, as in a search for faults, the list is cheaper.
        self._fetched += 1
        return self.series[at] if self._fetched < 100 else self._list[at]

    def take(self, positions: Sequence[int]) -> Sequence[Item]:
        if isinstance(positions, range):
            return self._part(self.series[positions.start : positions.stop : positions.step])
        return self._part(self.series[positions.series if isinstance(positions, Positions) else list(positions)])

    def _part(self, series: "pl.Series") -> Sequence[Item]:
        return type(self)(series)


class Positions(PackedColumn[int]):
    """Rows that do not stand in one block."""

    _among: tuple[range, list[int]] | None = None

    def among(self, numbers: range) -> Sequence[int]:
        """The number at each position."""
        if self._among is None or self._among[0] != numbers:
            self._among = numbers, (self.series.cast(int) * numbers.step + numbers.start).to_list()
        return self._among[1]


class Instants(PackedColumn[int]):
    """Seconds from 1970. A part that runs hour after hour comes out as a range, and any other as a list."""

    def on_the_hour(self) -> bool:
        return bool((self.series % HOUR == 0).all())

    def _part(self, series: "pl.Series") -> Sequence[int]:
        hourly = len(series) > 1 and series[-1] - series[0] == (len(series) - 1) * HOUR
        if hourly and (series[1:] - series[:-1] == HOUR).all():
            return range(series[0], series[-1] + HOUR, HOUR)
        return series.to_list()


class Packed(PackedColumn[str]):
    """A column's cells."""

    def count(self, value: str) -> int:
        return int((self.series == value).sum())

    def scaled(self, places: int) -> list[int] | None:
        """The cells times ten to `places`, if each is a bare number that then has no fraction and cannot overflow."""
        import polars as pl

        digits = 18 - places
        whole = self.series.cast(pl.Int64, strict=False) if "." not in self[0] else None
        if whole is not None and not whole.null_count() and _within(whole, 10**digits):
            scaled: pl.Series = whole * 10**places
            return scaled.to_list()
        if self.series.str.contains(rf"^-?[0-9]{{1,{digits}}}(?:\.[0-9]{{1,{places}}})?$").all():
            return self.series.cast(pl.Decimal(18, places)).to_physical().cast(pl.Int64).to_list()
        return None

    def instants(self, parse: Parse) -> Instants | None:
        """Each cell's value by `parse`, which is asked only about stamps that this process has not met."""
        # A column of another form is turned away before it can cost the stamps that are known.
        if not self or parse([self[0], self[-1]]) is None:
            return None
        known = _known_stamps.pop() if _known_stamps else _KnownStamps()
        found = known.read(self.series, parse)
        if found is not None and len(known.instants) <= _STAMPS_KEPT:
            _known_stamps.append(known)
        return None if found is None else Instants(found)

    def positions(self, others: Sequence[Any]) -> list[Sequence[int]]:
        """The rows of each distinct value of this column and the others, in the order of their first rows."""
        import polars as pl

        # Most tables keep each value's rows together, which a look at the changes of value shows sooner.
        blocks = [] if others else self.series.rle().head(_MOST_BLOCKS + 1).to_list()
        if 0 < len({block["value"] for block in blocks}) == len(blocks) <= _MOST_BLOCKS:
            ends = accumulate((block["len"] for block in blocks), initial=0)
            return [range(start, stop) for start, stop in pairwise(ends)]
        keys = {str(n): column.series for n, column in enumerate((self, *others))}
        found: list[Sequence[int]] = []
        for rows in pl.DataFrame(keys).with_row_index().group_by(list(keys), maintain_order=True).agg("index")["index"]:
            first = rows[0]
            last = rows[-1]
            found.append(range(first, last + 1) if last - first + 1 == len(rows) else Positions(rows))
        return found


def _within(numbers: "pl.Series", limit: int) -> bool:
    return -limit < cast(int, numbers.min()) and cast(int, numbers.max()) < limit


class _KnownStamps:
    """Each stamp that this process has met, numbered in the order in which they came, and its instant."""

    def __init__(self) -> None:
        import polars as pl

        self.numbering = pl.Categorical(pl.Categories.random())
        self.instants = pl.Series(dtype=pl.Int64)
        # polars forgets the numbers once no column uses them.
        self._in_use = pl.Series(dtype=self.numbering)

    def read(self, cells: "pl.Series", parse: Parse) -> "pl.Series | None":
        """After a None, the numbers and the instants are no longer in step."""
        import polars as pl

        numbers = cells.cast(self.numbering).to_physical()
        if cast(int, numbers.max()) >= len(self.instants):
            new = pl.DataFrame({"number": numbers, "cell": cells}).filter(numbers >= len(self.instants))
            new = new.unique("number").sort("number")
            if new["number"][-1] != len(self.instants) + new.height - 1:
                return None
            for part in new.iter_slices(_STAMPS_AT_ONCE):
                if (values := parse(part["cell"].to_list())) is None:
                    return None
                self.instants = pl.concat([self.instants, pl.Series(values, dtype=pl.Int64)], rechunk=True)
        return self.instants[numbers]


_known_stamps: list[_KnownStamps] = []


def packed_columns(body: str, separator: str, width: int, count: int) -> list[Sequence[str]] | None:
    """The columns of `count` lines with no quotes, unless some line has more or fewer cells than `width`."""
    import polars as pl

    data = body.encode(errors="replace")
    schema = dict.fromkeys(map(str, range(width)), pl.String)
    try:
        frame = pl.read_csv(data, has_header=False, separator=separator, quote_char=None, schema=schema)
    except pl.exceptions.PolarsError:
        return None
    # polars refuses a long line, but fills a short one with blanks.
    may_be_short = frame.to_series(width - 1).null_count()
    if frame.height != count or (may_be_short and data.count(separator.encode()) != count * (width - 1)):
        return None
    return [Packed(column.fill_null("") if column.null_count() else column) for column in frame.rechunk().get_columns()]
