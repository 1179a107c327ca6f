"""Writes an expression out: in figures for the workings, in names for the manual, or as a spreadsheet's formula."""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from auditor.core.figures import Figure
from auditor.core.money import dollars, number, price
from auditor.core.text import counted
from auditor.core.workings import Column, Expression, Operation, Operator, Quantity, SumOverHours

_BINDING: dict[Operator, int] = {"+": 1, "−": 1, "×": 2, "÷": 2, "negate": 3}
_CLOSED = 4

_PRINTED: dict[Operator, str] = {
    "+": "{} + {}",
    "−": "{} − {}",
    "×": "{} × {}",
    "÷": "{} ÷ {}",
    "negate": "−{}",
    "greater": "greater of ({}, {})",
    "lesser": "lesser of ({}, {})",
    "ceiling": "({}, rounded up)",
    "nearest": "({}, rounded)",
}
# The inner rounding removes a spreadsheet's binary error, which could tip a figure that lies on a step.
_SPREADSHEET: dict[Operator, str] = {
    "+": "{}+{}",
    "−": "{}-{}",
    "×": "{}*{}",
    "÷": "{}/{}",
    "negate": "-{}",
    "greater": "MAX({},{})",
    "lesser": "MIN({},{})",
    "ceiling": "ROUNDUP(ROUND({},8),0)",
    "nearest": "ROUND(ROUND({},8),0)",
}


class _Notation(NamedTuple):
    patterns: Mapping[Operator, str]
    quantity: Callable[[Quantity], str]

    def write(self, expression: Expression) -> str:
        if isinstance(expression, Column):
            return expression.name
        if isinstance(expression, Quantity):
            return self.quantity(expression)
        assert isinstance(expression, Operation)
        written = []
        for place, operand in enumerate(expression.operands):
            text = self.write(operand)
            written.append(f"({text})" if _needs_brackets(expression.operator, place, operand) else text)
        return self.patterns[expression.operator].format(*written)


def _needs_brackets(operator: Operator, place: int, operand: Expression) -> bool:
    if operator not in _BINDING or not isinstance(operand, Operation):
        return False
    inner = _BINDING.get(operand.operator, _CLOSED)
    return inner < _BINDING[operator] or (inner == _BINDING[operator] and place > 0 and operator in ("−", "÷"))


def in_figures(expression: Expression) -> str:
    """Such as '25,000 kW × $5.30'."""
    return _Notation(_PRINTED, _figure_of).write(expression)


def in_names(expression: Expression) -> str:
    """Such as 'billing demand × capacity rate'."""
    return _Notation(_PRINTED, _name_of).write(expression)


def for_spreadsheet(expression: Expression, cell_of: Callable[[Quantity], str]) -> str:
    """`cell_of` gives the cell, or the bracketed formula, that holds a named quantity. A sum over hours is one."""
    return _Notation(_SPREADSHEET, lambda each: cell_of(each) if each.name else f"{each.value:f}").write(expression)


def derived_quantities(expression: Expression) -> list[Quantity]:
    """Each quantity in it that has a derivation or a basis, and each that those rest on, once."""
    return list(dict.fromkeys(_derived(expression)))


def _derived(expression: Expression) -> Iterator[Quantity]:
    for quantity in expression.quantities():
        if quantity.derivation or quantity.basis:
            yield quantity
        if quantity.derivation:
            yield from _derived(quantity.derivation)
        for other in quantity.depends_on:
            yield from _derived(other)


def steps(expression: Expression) -> list[str]:
    """How each quantity in it came about, as clauses to follow the formula."""
    clauses = []
    for quantity in derived_quantities(expression):
        if quantity.derivation:
            clauses.append(f"{quantity.name} = {in_figures(quantity.derivation)}")
        if quantity.basis:
            clauses.append(quantity.basis)
    return list(dict.fromkeys(clauses))


def explained(quantity: Quantity) -> str:
    """Its figure, and how that came about."""
    return ": ".join(filter(None, (quantity.in_words(), "; ".join(steps(quantity)))))


def _name_of(quantity: Quantity) -> str:
    if isinstance(quantity, SumOverHours):
        return f"sum over the hours of [{in_names(quantity.each_hour)}]"
    return quantity.name or _figure_of(quantity)


def _figure_of(quantity: Quantity) -> str:
    if isinstance(quantity, SumOverHours):
        return f"sum over {counted(quantity.count, 'hour')} of [{in_figures(quantity.each_hour)}]"
    if quantity.value is None and quantity.unit[:1] in ("", "$", "%"):
        return f"an unknown {quantity.name}"
    return with_unit(quantity.figure, quantity.unit)


def with_unit(figure: Figure, unit: str) -> str:
    value = figure.value
    if value is None:
        return figure.in_words(unit)
    if unit == "%":
        return f"{number(value * 100)}%"
    if unit.startswith("$"):
        return dollars(value) if unit == "$" else price(value)
    return f"{number(value)} {unit}".rstrip()
