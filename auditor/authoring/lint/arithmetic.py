"""Holds a schedule's figures to their own arithmetic, as rules/arithmetic.toml states it."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Literal

from auditor.audit.catalogue import rules_folder
from auditor.authoring.lint.remark import Remark, fault, note
from auditor.core.money import EXACT, number
from auditor.core.tomlfile import Table, read_toml, validate
from auditor.rulebook.schedule import Schedule


class _Ratio(Table):
    term: str
    of: str
    divided_by: int | str
    places: int


class _Ratios(Table):
    format: Literal[1]
    ratios: list[_Ratio]


@cache
def _ratios() -> list[_Ratio]:
    return validate(_Ratios, read_toml(rules_folder() / "arithmetic.toml", "arithmetic.toml"), "arithmetic.toml").ratios


def arithmetic_remarks(schedule: Schedule) -> Iterator[Remark]:
    """A figure that breaks its ratio fails, unless its `why` says that the schedule really prints it so."""
    for ratio in _ratios():
        suffix = ratio.term.removeprefix("*")
        for name in schedule.terms:
            if name == ratio.term or (suffix != ratio.term and name.endswith(suffix)):
                source = ratio.of.replace("*", name.removesuffix(suffix))
                names = [name, source, *([ratio.divided_by] if isinstance(ratio.divided_by, str) else [])]
                if all(each in schedule.terms for each in names):
                    starts = {step.start for each in names for step in schedule.terms[each].steps if step.start}
                    days = sorted({schedule.start, *(day for day in starts if day > schedule.start)})
                    yield from filter(None, (_checked(schedule, ratio, name, source, day) for day in days))


def _checked(schedule: Schedule, ratio: _Ratio, name: str, source: str, day: date) -> Remark | None:
    step, whole = schedule.terms[name].step_on(day), schedule.terms[source].on(day)
    by = ratio.divided_by
    divisor = schedule.terms[by].on(day) if isinstance(by, str) else Decimal(by)
    if not (isinstance(step.value, Decimal) and isinstance(whole, Decimal) and isinstance(divisor, Decimal)):
        return None
    if not divisor:
        return fault("arithmetic", schedule, f"terms.{by}", f"is zero, and {name} rests on it", "Correct the figure.")
    unit = Decimal(1).scaleb(-max(ratio.places, _places(step.value)))
    derived = EXACT.divide(whole, divisor)
    if abs(derived - step.value) * 2 <= unit:
        return None
    message = (
        f"is {step.value:,f}{f' from {day}' if day > schedule.start else ''}, but {source} ÷ {by} is"
        f" {number(whole)} ÷ {number(divisor)} = {derived.quantize(unit, context=EXACT):,f}"
    )
    if step.why and not step.printed:
        return note("irregular", schedule, f"terms.{name}", message, step.why)
    cure = 'Correct whichever is wrong. If the schedule really prints these figures, add why = "..." to this one.'
    return fault("arithmetic", schedule, f"terms.{name}", message, cure)


def _places(value: Decimal) -> int:
    """The places that a figure is written with. The zeros that end a whole number may be rounding, so do not count."""
    exponent = int(value.as_tuple().exponent)
    return -exponent if exponent < 0 else -int(value.normalize(EXACT).as_tuple().exponent)
