"""Unknown is a value: a figure is known, or bounded with a list of what to obtain."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from auditor.core.money import number
from auditor.core.needs import Need, merged

_ZERO = Decimal(0)
_ENDLESS = Decimal("Infinity")


# Never changed once made, but not frozen: that would triple the cost of making one.
@dataclass(slots=True, unsafe_hash=True)
class Figure:
    """A value between `low` and `high`; None is no bound. It is known when the two meet.

    A figure that rests on a presumption has a `tolerance`: the wider bounds that hold if the presumption fails, with
    the records that would confirm it. All arithmetic carries the tolerance along.
    """

    low: Decimal | None
    high: Decimal | None
    needs: tuple[Need, ...] = ()
    tolerance: "Figure | None" = None

    @classmethod
    def exactly(cls, value: Decimal | int) -> "Figure":
        exact = Decimal(value)
        return cls(exact, exact)

    @classmethod
    def at_least(cls, low: Decimal | int, needs: Iterable[Need]) -> "Figure":
        """Exactly `low` where nothing is needed."""
        missing = tuple(needs)
        exact = Decimal(low)
        return cls(exact, None if missing else exact, missing)

    @classmethod
    def between(cls, low: Decimal | None, high: Decimal | None, needs: Iterable[Need] = ()) -> "Figure":
        """What is missing no longer matters once the bounds meet."""
        return cls(low, low) if low is not None and low == high else cls(low, high, tuple(needs))

    @classmethod
    def unknown(cls, *needs: Need) -> "Figure":
        return cls(None, None, needs)

    @property
    def value(self) -> Decimal | None:
        return self.low if self.low == self.high else None

    @property
    def widest(self) -> "Figure":
        """The bounds that hold with nothing presumed."""
        return self.tolerance or self

    def presuming(self, bounds: "Figure") -> "Figure":
        """The same figure, which could also lie anywhere within `bounds` until their needs are met."""
        own = self.widest
        other = bounds.widest
        low = None if own.low is None or other.low is None else min(own.low, other.low)
        high = None if own.high is None or other.high is None else max(own.high, other.high)
        if not other.needs or (low, high) == (self.low, self.high):
            return self
        return Figure(self.low, self.high, self.needs, Figure(low, high, merged((other.needs, own.needs))))

    def could_rise(self, needs: Iterable[Need], to: Decimal | None = None) -> "Figure":
        missing = tuple(needs)
        return self.presuming(Figure.between(self.low, to, missing)) if missing else self

    def could_fall(self, needs: Iterable[Need], to: Decimal | None = _ZERO) -> "Figure":
        missing = tuple(needs)
        return self.presuming(Figure.between(to, self.high, missing)) if missing else self

    def through(self, rising: Callable[[Decimal], Decimal]) -> "Figure":
        """The figure after a function that never falls, such as rounding."""

        def bounds(figure: Figure) -> Figure:
            low = None if figure.low is None else rising(figure.low)
            high = low if figure.high is figure.low else None if figure.high is None else rising(figure.high)
            return Figure.between(low, high, figure.needs)

        return _carrying(bounds, self) if self.tolerance else bounds(self)

    def times(self, factor: Decimal) -> "Figure":
        return self * Figure(factor, factor)

    def __add__(self, other: "Figure") -> "Figure":
        return _carrying(_sum, self, other)

    def __neg__(self) -> "Figure":
        return _carrying(_negative, self)

    def __sub__(self, other: "Figure") -> "Figure":
        return _carrying(_difference, self, other)

    def __mul__(self, other: "Figure") -> "Figure":
        return _carrying(_product, self, other)

    def __truediv__(self, other: "Figure") -> "Figure":
        return _carrying(_quotient, self, other)

    def in_words(self, unit: str) -> str:
        """Such as '17,100 kW' or 'at least 9,000 kW'."""
        if self.value is not None:
            return f"{number(self.value)} {unit}"
        if self.low is not None and self.high is not None:
            return f"between {number(self.low)} and {number(self.high)} {unit}"
        return f"at least {number(self.low)} {unit}" if self.low else f"an unknown number of {unit}"


NOTHING = Figure.exactly(_ZERO)


def total(figures: Iterable[Figure]) -> Figure:
    return _carrying(_sum, *figures)


def greatest(figures: Iterable[Figure]) -> Figure:
    """Only a figure that could still be the greatest passes on its needs."""
    return _carrying(_greatest, *figures)


def least(figures: Iterable[Figure]) -> Figure:
    return _carrying(_least, *figures)


def _carrying(operation: Callable[..., Figure], *figures: Figure) -> Figure:
    """The operation on the figures, and again on their tolerances if any has one."""
    result = operation(*figures)
    for figure in figures:
        if figure.tolerance:
            return result.presuming(operation(*[each.widest for each in figures]))
    return result


def _needs(figures: Sequence[Figure]) -> tuple[Need, ...]:
    groups = [figure.needs for figure in figures if figure.needs]
    return merged(groups) if groups else ()


def _sum(*figures: Figure) -> Figure:
    low: Decimal | None = _ZERO
    high: Decimal | None = _ZERO
    for figure in figures:
        low = None if low is None or figure.low is None else low + figure.low
        high = None if high is None or figure.high is None else high + figure.high
    return Figure(low, low) if low is not None and low == high else Figure(low, high, _needs(figures))


def _difference(first: Figure, second: Figure) -> Figure:
    low = None if first.low is None or second.high is None else _ZERO + first.low - second.high
    high = None if first.high is None or second.low is None else _ZERO + first.high - second.low
    return Figure(low, low) if low is not None and low == high else Figure(low, high, _needs((first, second)))


def _negative(figure: Figure) -> Figure:
    low = None if figure.high is None else -figure.high
    high = None if figure.low is None else -figure.low
    return Figure.between(low, high, figure.needs)


def _ends(figure: Figure) -> tuple[Decimal, Decimal]:
    return -_ENDLESS if figure.low is None else figure.low, _ENDLESS if figure.high is None else figure.high


def _spanning(corners: Sequence[Decimal], needs: tuple[Need, ...]) -> Figure:
    low = min(corners)
    high = max(corners)
    return Figure.between(low if low.is_finite() else None, high if high.is_finite() else None, needs)


def _product(first: Figure, second: Figure) -> Figure:
    if first.low is first.high and second.low is second.high and first.low is not None and second.low is not None:
        product = first.low * second.low
        return Figure(product, product)
    corners = [a * b if a and b else _ZERO for a in _ends(first) for b in _ends(second)]
    return _spanning(corners, _needs((first, second)))


def _quotient(first: Figure, second: Figure) -> Figure:
    needs = _needs((first, second))
    low, high = _ends(second)
    if low <= 0 <= high:
        return Figure.unknown(*needs)
    return _spanning([a / b if b.is_finite() else _ZERO for a in _ends(first) for b in (low, high)], needs)


def _greatest(*figures: Figure) -> Figure:
    if known := _known(figures):
        return Figure.exactly(max(known))
    low = max([figure.low for figure in figures if figure.low is not None], default=None)
    highs = [figure.high for figure in figures if figure.high is not None]
    open_ones = [f for f in figures if f.high is None or low is None or f.high > low]
    return Figure.between(low, max(highs) if len(highs) == len(figures) else None, _needs(open_ones))


def _least(*figures: Figure) -> Figure:
    if known := _known(figures):
        # The unary plus gives a zero no sign, as negating twice does.
        return Figure.exactly(+min(known))
    return _negative(_greatest(*map(_negative, figures)))


def _known(figures: Sequence[Figure]) -> list[Decimal]:
    """Their values if all are known, as they mostly are; otherwise none."""
    values = []
    for figure in figures:
        if figure.low is None or figure.low != figure.high:
            return []
        values.append(figure.low)
    return values
