"""Holds a schedule's figures to their own arithmetic, as rules/arithmetic.toml states it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Literal

from auditor.audit.catalogue import rules_folder
from auditor.authoring.lint.remark import Remark, fault, note
from auditor.core.money import EXACT, number
from auditor.core.tomlfile import Table, read_toml, validate
from auditor.rulebook.schedule import Schedule, Term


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


@dataclass(frozen=True)
class RatioCheck:
    """`term` should be `source` ÷ `divisor`, which comes to `derived`. `divisor` is a term's name or a number."""

    term: str
    source: str
    divisor: int | str
    derived: Decimal
    holds: bool
    workings: str

    @property
    def names(self) -> list[str]:
        return [self.term, self.source, *([self.divisor] if isinstance(self.divisor, str) else [])]


def ratio_checks(figures: Mapping[str, Decimal]) -> Iterator[RatioCheck]:
    """Each ratio whose figures are all given. One that would divide by zero does not hold."""
    for ratio in _ratios():
        suffix = ratio.term.removeprefix("*")
        for name in figures:
            if name == ratio.term or (suffix != ratio.term and name.endswith(suffix)):
                source = ratio.of.replace("*", name.removesuffix(suffix))
                by = ratio.divided_by
                divisor = figures.get(by) if isinstance(by, str) else Decimal(by)
                if source in figures and divisor is not None:
                    exact = EXACT.divide(figures[source], divisor) if divisor else Decimal(0)
                    unit = Decimal(1).scaleb(-max(ratio.places, _places(figures[name])))
                    derived = exact.quantize(unit, context=EXACT)
                    holds = bool(divisor) and abs(exact - figures[name]) * 2 <= unit
                    workings = f"{source} ÷ {by} is {number(figures[source])} ÷ {number(divisor)} = {derived:,f}"
                    yield RatioCheck(name, source, by, derived, holds, workings)


def derivation_terms() -> set[str]:
    """The terms that show how a rate was derived, which are worth keeping even where no rule reads them."""
    return {name for ratio in _ratios() for name in (ratio.of, ratio.divided_by) if isinstance(name, str)}


def figures_on(terms: Mapping[str, Term], day: date) -> dict[str, Decimal]:
    """The confirmed terms that are numbers."""
    values = {name: term.on(day) for name, term in terms.items() if not term.unconfirmed}
    return {name: value for name, value in values.items() if isinstance(value, Decimal)}


def days_of_change(terms: Iterable[Term], start: date) -> list[date]:
    return sorted({start, *(step.start for term in terms for step in term.steps if step.start and step.start > start)})


def arithmetic_remarks(schedule: Schedule) -> Iterator[Remark]:
    """A figure that breaks its ratio fails, unless its `why` says that the schedule really prints it so."""
    for day in days_of_change(schedule.terms.values(), schedule.start):
        figures = figures_on(schedule.terms, day)
        for check in ratio_checks(figures):
            if not check.holds and day in days_of_change(map(schedule.terms.__getitem__, check.names), schedule.start):
                yield _broken(schedule, check, figures, day)


def _broken(schedule: Schedule, check: RatioCheck, figures: Mapping[str, Decimal], day: date) -> Remark:
    key = f"terms.{check.term}"
    if isinstance(check.divisor, str) and not figures[check.divisor]:
        message = f"is zero, and {check.term} rests on it"
        return fault("arithmetic", schedule, f"terms.{check.divisor}", message, "Correct the figure.")
    step = schedule.terms[check.term].step_on(day)
    message = f"is {figures[check.term]:,f}{f' from {day}' if day > schedule.start else ''}, but {check.workings}"
    if step.why and not step.printed:
        return note("irregular", schedule, key, message, step.why)
    cure = 'Correct whichever is wrong. If the schedule really prints these figures, add why = "..." to this one.'
    return fault("arithmetic", schedule, key, message, cure)


def _places(value: Decimal) -> int:
    """The places that a figure is written with. The zeros that end a whole number may be rounding, so do not count."""
    exponent = int(value.as_tuple().exponent)
    return -exponent if exponent < 0 else -int(value.normalize(EXACT).as_tuple().exponent)
