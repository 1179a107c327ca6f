"""Workings as data. An expression on named quantities is at once a value, its bounds and a formula.

`notation.py` writes one out: in figures, in names, or for a spreadsheet.
"""

import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from decimal import ROUND_CEILING, ROUND_HALF_UP, Decimal
from functools import reduce
from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar

from auditor.core import figures
from auditor.core.figures import Figure
from auditor.core.money import settled
from auditor.core.needs import Need

Operator = Literal["+", "−", "×", "÷", "negate", "greater", "lesser", "ceiling", "nearest"]
Basis: TypeAlias = str | Callable[[], str]
Operand: TypeAlias = "Expression | Decimal | int"
Row = TypeVar("Row")


class Expression:
    __slots__ = ("figure",)
    figure: Figure

    @property
    def value(self) -> Decimal | None:
        return self.figure.value

    def __add__(self, other: Operand) -> "Expression":
        return Operation("+", self, other)

    def __sub__(self, other: Operand) -> "Expression":
        return Operation("−", self, other)

    def __rsub__(self, other: Operand) -> "Expression":
        return Operation("−", other, self)

    def __mul__(self, other: Operand) -> "Expression":
        return Operation("×", self, other)

    def __truediv__(self, other: Operand) -> "Expression":
        return Operation("÷", self, other)

    def __neg__(self) -> "Expression":
        return Operation("negate", self)

    def named(self, name: str, unit: str = "", *, basis: Basis = "") -> "Quantity":
        """The result as a quantity of its own, whose workings are shown apart."""
        return Quantity(name, self.figure, unit, basis=basis, derivation=self)

    def quantities(self) -> Iterator["Quantity"]:
        """The named quantities that stand in it, from left to right. Their own derivations are not entered."""
        return iter(())

    def by_hour(self, count: int) -> Sequence[Decimal]:
        """Its value in each hour of a sum. Where it is only bounded, that is the least that it can be."""
        return [self.figure.low or Decimal(0)] * count


class Quantity(Expression):
    """A named figure. A unit that starts with "$" is money, and a figure in "%" counts as hundredths.

    `basis` says where the figure comes from; a function there is called only when the workings are printed.
    `derivation` is how it was worked out, and `depends_on` holds what went into it by other means than arithmetic.
    `term` is which of the schedule's terms it is. `stands_for` is the expected amount that it repeats, if any, so that
    a workbook can link the two.
    """

    __slots__ = ("_basis", "depends_on", "derivation", "name", "stands_for", "term", "unit")

    def __init__(
        self,
        name: str,
        value: Figure | Decimal | int,
        unit: str = "",
        *,
        basis: Basis = "",
        derivation: Expression | None = None,
        depends_on: tuple["Quantity", ...] = (),
        term: str | None = None,
        stands_for: object = None,
    ) -> None:
        self.name = name
        self.figure = value if isinstance(value, Figure) else Figure.exactly(value)
        self.unit = unit
        self._basis = basis
        self.derivation = derivation
        self.depends_on = depends_on
        self.term = term
        self.stands_for = stands_for

    @property
    def basis(self) -> str:
        if not isinstance(self._basis, str):
            self._basis = self._basis()
        return self._basis

    def with_figure(self, figure: Figure) -> "Quantity":
        """The same quantity, known more or less closely."""
        same = copy(self)
        same.figure = figure
        return same

    def could_rise(self, *needs: Need, to: Decimal | None = None) -> "Quantity":
        return self.with_figure(self.figure.could_rise(needs, to)) if needs else self

    def could_fall(self, *needs: Need, to: Decimal | None = Decimal(0)) -> "Quantity":
        return self.with_figure(self.figure.could_fall(needs, to)) if needs else self

    def in_words(self) -> str:
        return self.figure.in_words(self.unit)

    def quantities(self) -> Iterator["Quantity"]:
        yield self


def percent(name: str, value: Decimal, term: str | None = None) -> Quantity:
    return Quantity(name, value / 100, "%", term=term)


class Column(Expression):
    """A quantity with a value for each hour of a sum."""

    __slots__ = ("hours", "name", "value_in")

    def __init__(self, name: str, hours: Iterable[Row], value_in: Callable[[Row], Decimal]) -> None:
        self.name = name
        self.hours = hours
        self.value_in = value_in
        self.figure = Figure.unknown()

    def by_hour(self, count: int) -> Sequence[Decimal]:
        return list(map(self.value_in, self.hours))


class SumOverHours(Quantity):
    """An expression on columns, added up over `count` hours. The hours themselves are an exhibit."""

    __slots__ = ("count", "each_hour")

    def __init__(self, each_hour: Expression, count: int, figure: Figure, unit: str) -> None:
        super().__init__("sum over the hours", figure, unit)
        self.each_hour = each_hour
        self.count = count


class _Meaning(NamedTuple):
    on_figures: Callable[..., Figure]
    on_numbers: Callable[..., Any]


def _ceiling(value: Decimal) -> Decimal:
    return settled(value).to_integral_value(ROUND_CEILING)


def _nearest(value: Decimal) -> Decimal:
    return settled(value).to_integral_value(ROUND_HALF_UP)


_MEANINGS: dict[Operator, _Meaning] = {
    "+": _Meaning(operator.add, operator.add),
    "−": _Meaning(operator.sub, operator.sub),
    "×": _Meaning(operator.mul, operator.mul),
    "÷": _Meaning(operator.truediv, operator.truediv),
    "negate": _Meaning(operator.neg, operator.neg),
    "greater": _Meaning(lambda *each: figures.greatest(each), max),
    "lesser": _Meaning(lambda *each: figures.least(each), min),
    "ceiling": _Meaning(lambda figure: figure.through(_ceiling), _ceiling),
    "nearest": _Meaning(lambda figure: figure.through(_nearest), _nearest),
}


class Operation(Expression):
    __slots__ = ("operands", "operator")

    def __init__(self, operator: Operator, *operands: Operand) -> None:
        self.operator = operator
        self.operands = [each if isinstance(each, Expression) else Quantity("", each) for each in operands]
        self.figure = _MEANINGS[operator].on_figures(*[each.figure for each in self.operands])

    def quantities(self) -> Iterator[Quantity]:
        for operand in self.operands:
            yield from operand.quantities()

    def by_hour(self, count: int) -> Sequence[Decimal]:
        return list(map(_MEANINGS[self.operator].on_numbers, *[each.by_hour(count) for each in self.operands]))


def greater(first: Operand, second: Operand) -> Expression:
    return Operation("greater", first, second)


def lesser(first: Operand, second: Operand) -> Expression:
    return Operation("lesser", first, second)


def ceiling(value: Expression) -> Expression:
    return Operation("ceiling", value)


def nearest(value: Expression) -> Expression:
    """The nearest whole number; a half goes up."""
    return Operation("nearest", value)


def added(parts: Iterable[Expression]) -> Expression:
    terms = list(parts)
    return reduce(operator.add, terms) if terms else Quantity("", 0)
