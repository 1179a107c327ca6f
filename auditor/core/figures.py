"""Unknown is a value: a figure is known, or bounded with a list of what to obtain."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from itertools import chain
from typing import NamedTuple

from auditor.core.money import number


class Need(NamedTuple):
    """A sentence on what is missing, and one on the record that would supply it."""

    missing: str
    obtain: str


def merged(groups: Iterable[Iterable[Need]]) -> tuple[Need, ...]:
    return tuple(dict.fromkeys(chain.from_iterable(groups)))


# Never changed once made, but not frozen: that would triple the cost of making one.
@dataclass(slots=True, unsafe_hash=True)
class Figure:
    """A value between `low` and `high`; None is no bound. It is known when the two meet.

    Most known figures have one object for both, which the arithmetic tests first, as a short cut.
    """

    low: Decimal | None
    high: Decimal | None
    needs: tuple[Need, ...] = ()

    @classmethod
    def exactly(cls, value: Decimal | int) -> "Figure":
        exact = Decimal(value)
        return cls(exact, exact)

    @classmethod
    def at_least(cls, low: Decimal | int, needs: Iterable[Need]) -> "Figure":
        """Exactly `low` where nothing is needed."""
        missing, exact = tuple(needs), Decimal(low)
        return cls(exact, None if missing else exact, missing)

    @classmethod
    def between(cls, low: Decimal | None, high: Decimal | None, needs: Iterable[Need] = ()) -> "Figure":
        """What is missing no longer matters once the bounds meet."""
        return cls(low, high, () if low is not None and low == high else tuple(needs))

    @classmethod
    def unknown(cls, *needs: Need) -> "Figure":
        return cls(None, None, needs)

    @property
    def value(self) -> Decimal | None:
        return self.low if self.low == self.high else None

    def through(self, rising: Callable[[Decimal], Decimal]) -> "Figure":
        """The figure after a function that never falls, such as rounding."""
        low = None if self.low is None else rising(self.low)
        high = low if self.high is self.low else None if self.high is None else rising(self.high)
        return Figure.between(low, high, self.needs)

    def down_to(self, low: Decimal | None, need: Need) -> "Figure":
        """The figure, which a further missing record could bring as low as `low`."""
        return Figure.between(low, self.high, merged(([need], self.needs)))

    def times(self, factor: Decimal) -> "Figure":
        if not factor:
            return Figure.exactly(0)
        product = self.through(lambda bound: bound * factor)
        return product if factor > 0 else Figure(product.high, product.low, product.needs)

    def __add__(self, other: "Figure") -> "Figure":
        low = None if self.low is None or other.low is None else self.low + other.low
        if self.low is self.high and other.low is other.high and low is not None:
            return Figure(low, low)
        high = None if self.high is None or other.high is None else self.high + other.high
        return Figure.between(low, high, merged((self.needs, other.needs)) if self.needs or other.needs else ())

    def __sub__(self, other: "Figure") -> "Figure":
        return self + other.times(Decimal(-1))

    def in_words(self, unit: str) -> str:
        """The figure in words, such as '17,100 kW' or 'at least 9,000 kW'."""
        if self.value is not None:
            return f"{number(self.value)} {unit}"
        if self.low is not None and self.high is not None:
            return f"between {number(self.low)} and {number(self.high)} {unit}"
        return f"at least {number(self.low)} {unit}" if self.low else f"an unknown number of {unit}"


_ZERO = Decimal(0)
NOTHING = Figure.exactly(_ZERO)


def total(figures: Iterable[Figure]) -> Figure:
    known, rest = _ZERO, None
    for figure in figures:
        if figure.low is not None and figure.low is figure.high:
            known += figure.low
        else:
            rest = figure if rest is None else rest + figure
    return Figure(known, known) if rest is None else Figure(known, known) + rest


def greatest(figures: Iterable[Figure]) -> Figure:
    """Only a figure that could still be the greatest passes on its needs."""
    given = list(figures)
    known = [figure.low for figure in given if figure.low is not None and figure.low is figure.high]
    if known and len(known) == len(given):
        return Figure.exactly(max(known))
    low = max((figure.low for figure in given if figure.low is not None), default=None)
    highs = [figure.high for figure in given if figure.high is not None]
    open_ones = (f.needs for f in given if f.high is None or low is None or f.high > low)
    return Figure.between(low, max(highs) if len(highs) == len(given) else None, merged(open_ones))


def least(figures: Iterable[Figure]) -> Figure:
    return greatest(figure.times(Decimal(-1)) for figure in figures).times(Decimal(-1))
