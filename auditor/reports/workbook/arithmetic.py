"""Reads the sum in an amount's workings, so that a workbook can hold it as a formula."""

import ast
import operator
import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import NamedTuple

_FIGURE = re.compile(r"\$?(\d[\d,]*(?:\.\d+)?)(?:%| [A-Za-z]+)?")
_SIGNS = str.maketrans({"×": "*", "÷": "/", "−": "-", " ": None})
_OPERATIONS: dict[type[ast.operator], Callable[[Decimal, Decimal], Decimal]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}


class Operand(NamedTuple):
    written: str
    value: Decimal


class Arithmetic(NamedTuple):
    """`shape` holds only signs, brackets, and {} for each operand."""

    shape: str
    operands: Sequence[Operand]
    value: Decimal


def arithmetic(workings: str) -> Arithmetic | None:
    """What stands before the equals sign. None unless that is figures and signs alone."""
    written = workings.partition(" = ")[0]
    operands = [
        Operand(each[0], Decimal(each[1].replace(",", "")) / (100 if each[0].endswith("%") else 1))
        for each in _FIGURE.finditer(written)
    ]
    shape = _FIGURE.sub("{}", written).translate(_SIGNS)
    if len(operands) < 2 or not re.fullmatch(r"(?:\{\}|[-+*/()])+", shape):
        return None

    def value(node: ast.expr) -> Decimal:
        match node:
            case ast.Constant(int(index)):
                return operands[index].value
            case ast.UnaryOp(ast.USub(), inner):
                return -value(inner)
            case ast.BinOp(left, sign, right) if type(sign) in _OPERATIONS:
                return _OPERATIONS[type(sign)](value(left), value(right))
        raise SyntaxError(written)

    try:
        numbered = shape.format(*(f" {index} " for index in range(len(operands))))
        return Arithmetic(shape, operands, value(ast.parse(numbered.strip(), mode="eval").body))
    except (SyntaxError, ArithmeticError):
        return None
